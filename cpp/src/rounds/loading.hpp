// The best cargo for trips with any stops, in whole packs.
#pragma once

#include <functional>

#include "hadr/search.hpp"

namespace hadr::rounds {

// The links of a chain that begin with a trip and the number of one of its stops. Roads may be closed.
struct Chances {
  std::function<double(int trip, int stop, double depart)> connects;
  std::function<double(int trip, int stop, int demand)> delivers;
  double share_margin = 1;  // times each `min_share` is aimed at, where these chances are not exact
};

// In whole packs, and no worse than the draft's own cargo, also when it is stopped. The trips stay as they
// are.
Plan load_rounds(const Problem& problem, const Plan& draft, const Aim& aim, const Chances& chances,
                 const Stop& stop);
// The same with exact chances.
Plan load_rounds(const Problem& problem, const Plan& draft, const Aim& aim, const Stop& stop);

}  // namespace hadr::rounds
