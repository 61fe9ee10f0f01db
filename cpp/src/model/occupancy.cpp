#include "model/occupancy.hpp"

#include <algorithm>

namespace hadr {

// Each run of `per_hour` others within an hour rules out the times that would join it.
double first_slot(std::span<const double> others, int per_hour, double start) {
  constexpr double kHour = 1 - kTimeTolerance / 2;
  for (std::size_t last = per_hour - 1; last < others.size() && others[last] - start < kHour; ++last) {
    const double first = others[last + 1 - per_hour];
    if (std::max(others[last], start) - std::min(first, start) < kHour) start = first + 1;
  }
  return start;
}

Peak peak_of(std::vector<Stay> stays, Interval during) {
  std::erase_if(stays, [&](const Stay& stay) {
    return std::min(stay.until, during.last) <= std::max(stay.from, during.first) + kTimeTolerance;
  });
  std::vector<Stay> leaving = stays;
  std::ranges::stable_sort(stays, {}, &Stay::from);
  std::ranges::sort(leaving, {}, &Stay::until);
  Peak peak;
  double weight = 0;
  for (auto gone = leaving.begin(); const Stay& stay : stays) {
    for (; gone != leaving.end() && gone->until <= stay.from + kTimeTolerance; ++gone) weight -= gone->weight;
    if ((weight += stay.weight) > peak.weight) peak = {weight, stay.from, stay.index};
  }
  return peak;
}

}  // namespace hadr
