// The steps of the search. Each takes feasible trips and gives a feasible plan, also when it is stopped, and
// the same plan for the same arguments when it is not.
#pragma once

#include <cstdint>
#include <vector>

#include "hadr/export.h"
#include "hadr/plan.hpp"
#include "hadr/stop.hpp"

namespace hadr {

// What a step aims at besides reliability.
struct Aim {
  double money = 0;       // points that a unit of money is worth
  double haste = 0;       // points that an hour of Score::arrival is worth
  double zeta = 0;        // late cargo is valued as if no late tolerance were below this
  double fairness = 1e4;  // points of reliability that a point of shortfall is worth
};

// The best cargo for these trips, in whole packs. The trips stay as they are, empty or not.
HADR_API Plan load(const Problem& problem, const std::vector<Trip>& trips, const Aim& aim = {},
                   const Stop& stop = Stop());

// A greedy plan, at once, around trips that are to be kept.
HADR_API Plan first_plan(const Problem& problem, const std::vector<Trip>& kept = {},
                         const Stop& stop = Stop());

// Tries `moves` changes to the trips, and gives a plan that is no worse.
HADR_API Plan improve(const Problem& problem, const Plan& plan, std::uint64_t seed, std::int64_t moves,
                      const Stop& stop = Stop());

// For a problem whose stock, need, units or routes have changed since `old` was made, which therefore need
// not be feasible. No unit leaves before `now`. The old trips are put off until their units are free, and
// dropped if they cannot go or are of no more use, so those that have left need not be taken out. Then it
// tries `moves` changes.
HADR_API Plan decide(const Problem& problem, const Plan& old, double now, std::uint64_t seed,
                     std::int64_t moves, const Stop& stop = Stop());

// Tunes times and cargo, drops what adds nothing and leaves as early as costs nothing. Never worse.
HADR_API Plan polish(const Problem& problem, const Plan& plan, const Aim& aim = {},
                     const Stop& stop = Stop());

}  // namespace hadr
