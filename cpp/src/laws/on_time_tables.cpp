// Cargo keeps its worth if X <= slack + L, for the random grace L of on_time.hpp. So V is the distribution
// function of the sum of X and -L, and that of -L is psi(-y).
#include "laws/on_time_tables.hpp"

#include "laws/distribution.hpp"
#include "laws/lattice_sum.hpp"
#include "laws/sum.hpp"

namespace hadr {

const Curve* OnTimeTables::of(const TravelTime& hours, const Lateness& lateness) {
  auto grace = std::ranges::find(graces_, lateness, &std::pair<Lateness, Curve>::first);
  if (grace == graces_.end()) {
    std::vector<double> knots =
        lateness.curve() ? lateness.curve()->knots() : std::vector{0.0, lateness.reach()};
    for (double& knot : knots) knot = -knot;
    std::ranges::reverse(knots);
    grace = graces_.emplace(grace, lateness,
                            Curve([&](double y) { return lateness(-y); }, knots, 10 * kCdfTolerance));
  }
  std::optional<Curve> table = lattice_sum(curve_of(hours), 0, grace->second);
  return table ? &tables_.emplace_back(std::move(*table)) : nullptr;
}

}  // namespace hadr
