// Where needs fill whole loads, a dive gives the search a better start than it would find by itself. Dives
// know only direct trips, without working days.
#pragma once

#include <optional>

#include "hadr/plan.hpp"

namespace hadr::search {

// Whether a search of so many moves from this plan should dive.
HADR_API bool suits_dives(const Plan& plan, double moves);

// A problem with only direct trips, that is the given one or much like it. Unloading is part of a travel
// time, and so are the nights in a drive that takes more than a day. Opening times are left out, so its trips
// are starts for an Annealer, and need not be feasible. The given problem must outlive it.
class HADR_API DirectProblem {
 public:
  explicit DirectProblem(const Problem& whole);

  const Problem& problem() const { return direct_ ? *direct_ : whole_; }
  // Its trips in the terms of the given problem.
  std::vector<Trip> in_whole(std::vector<Trip> trips) const;
  // The other way round, without the trips that are not direct.
  std::vector<Trip> in_direct(const std::vector<Trip>& trips) const;

 private:
  const Problem& whole_;
  std::vector<int> routes_;  // for each of its own, the one that it stands for
  std::optional<Problem> direct_;
};

}  // namespace hadr::search
