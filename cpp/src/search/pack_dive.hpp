// Whole packs by a dive: fix the whole packs of the best loose cargo, and solve again for what is left.
//
// Direct trips and rounds each have their own kind of `Cargo`, which has a `quantity`, and their own `Hold`:
//
//   hold.pack(cargo)            the size of its packs, or 0
//   hold.is_owed(cargo)         its demand row still lacks some of its `min_share`
//   hold.stow(cargo, quantity)  takes the whole packs of `quantity` that fit, and gives the quantity taken
#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <vector>

#include "hadr/stop.hpp"
#include "model/packs.hpp"
#include "search/parameters.hpp"

namespace hadr::search {

// The whole packs of `wanted`, up to `most`. One that Clp leaves just short of a pack counts as whole.
inline double packs_to_stow(const Commodity& goods, double wanted, double most) {
  return std::min(whole_packs(goods, wanted + 1e-6 * goods.pack), whole_packs(goods, most));
}

// Takes the whole packs, then rounds up the rests of at least `least_rest` of a pack where they fit: those
// for rows that are owed a share first, then the largest. Gives false if no pack was split.
template <class Hold, class Cargo>
bool stow_packs(Hold& hold, const std::vector<Cargo>& all, double least_rest) {
  std::multimap<double, const Cargo*, std::greater<>> rests;
  for (const Cargo& cargo : all) {
    const double pack = hold.pack(cargo);
    const double rest = pack > 0 ? (cargo.quantity - hold.stow(cargo, cargo.quantity)) / pack : 0;
    if (rest > 1e-6) rests.emplace(rest + hold.is_owed(cargo), &cargo);
  }
  for (const auto& [urgency, cargo] : rests) {
    if (urgency >= least_rest) hold.stow(*cargo, hold.pack(*cargo));
  }
  return !rests.empty();
}

template <class Hold, class Cargo>
void stow_loose(Hold& hold, const std::vector<Cargo>& all) {
  for (const Cargo& cargo : all) {
    if (hold.pack(cargo) == 0) hold.stow(cargo, cargo.quantity);
  }
}

// `solve(hints)` gives the best loose cargo for what the hold has left. Cargo without packs is fixed from the
// second step on, once it has made room for the packs that were rounded up.
template <class Hold, class Cargo, class Solve>
void dive_to_packs(Hold& hold, std::vector<Cargo> cargo, Solve solve, const Stop& stop) {
  if (stop.requested()) return;
  cargo = solve(cargo);
  if (!stow_packs(hold, cargo, 0.5) || stop.requested()) return stow_loose(hold, cargo);
  for (int step = 1; step < polishing::kMostPackSteps; ++step) {
    cargo = solve(cargo);
    stow_loose(hold, cargo);
    if (!stow_packs(hold, cargo, 0) || stop.requested()) return;
  }
}

}  // namespace hadr::search
