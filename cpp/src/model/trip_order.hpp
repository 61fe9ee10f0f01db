#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "hadr/plan.hpp"

namespace hadr {

// The indices of the trips in order of departure. Ties go by `ranks`, one per trip, and then by index.
inline std::vector<int> by_departure(const std::vector<Trip>& trips, std::span<const int> ranks = {}) {
  std::vector<int> order(trips.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(
      order, {}, [&](int trip) { return std::pair(trips[trip].depart, ranks.empty() ? 0 : ranks[trip]); });
  return order;
}

}  // namespace hadr
