// A need that is not sure, as a linear program can state it: in tiers, each worth the chance that the need
// reaches it.
#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "laws/need_law.hpp"

namespace hadr {

struct Tier {
  double quantity;
  double share;  // of the row's worth, that a unit in it has
};

// The quantiles of the need at which tiers end.
inline constexpr std::array kTiers = {0.15, 0.4, 0.65, 0.87, 0.995};
inline constexpr std::array kOneTier = {0.9999};

// Each is whole packs. The first holds what `min_share` asks for, with some to spare for what is lost.
inline std::vector<Tier> tiers_of(const Problem& problem, int demand, std::span<const double> ends = kTiers) {
  const Demand& row = problem.demand(demand);
  const NeedLaw* law = problem.need_law(demand);
  if (!law) return {{row.quantity, 1}};
  const double pack = problem.commodity(row.commodity).pack;
  std::vector<Tier> tiers;
  for (double from = 0; const double end : ends) {
    double to = row.quantity * std::max(law->quantile(end), 1.25 * row.min_share / 100);
    if (pack > 0) to = pack * (end == ends.back() ? std::ceil(to / pack) : std::round(to / pack));
    if (to - from < 1e-6 * row.quantity) continue;
    const double met = row.quantity * (law->met(to / row.quantity) - law->met(from / row.quantity));
    tiers.push_back({to - from, met / (to - from)});
    from = to;
  }
  return tiers;
}

}  // namespace hadr
