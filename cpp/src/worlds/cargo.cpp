#include "worlds/cargo.hpp"

#include <map>

namespace hadr::worlds {

Cargo::Cargo(const Player& player, const Plan& plan, const std::vector<bool>& counts) : player_(player) {
  const Problem& problem = player.itinerary().problem();
  std::map<std::tuple<int, int, int, double, double, const Curve*>, int> steps;
  std::map<std::pair<std::vector<int>, int>, int> known;
  for (std::size_t index = 0; index < plan.shipments.size(); ++index) {
    const Shipment& shipment = plan.shipments[index];
    chain_of.push_back(-1);
    if (!counts.empty() && !counts[index]) continue;
    const Demand& demand = problem.demand(shipment.demand);
    const Stock& stock = problem.stock(shipment.stock);
    Chain chain{};
    for (const Link& link : player.itinerary().links(shipment)) {
      const int place = link.trip == kNoTrip ? shipment.stock : link.stop;
      const bool is_last = link.onward == kNoTrip;
      const bool is_sure = !is_last && link.trip == kNoTrip && stock.passable == 1 &&
                           stock.available.sd() == 0 &&
                           stock.available.mean() + stock.handling <= plan.trips[link.onward].depart;
      if (is_sure) continue;
      std::vector<Step>& list = is_last ? endings : transfers;
      const auto [found, is_new] =
          steps.try_emplace({link.trip, place, link.onward, is_last * demand.deadline,
                             is_last * demand.lateness.zeta(), is_last ? demand.lateness.curve() : nullptr},
                            static_cast<int>(list.size()));
      if (is_new) list.push_back({link, shipment.stock, &demand});
      is_last ? void(chain.ending = found->second) : chain.transfers.push_back(found->second);
    }
    const auto [found, is_new] =
        known.try_emplace({chain.transfers, chain.ending}, static_cast<int>(chains.size()));
    if (is_new) chains.push_back(std::move(chain));
    chains[chain_of.back() = found->second].points += shipment.quantity * problem.points(shipment.demand);
    chains[found->second].quantity += shipment.quantity;
  }
}

Some Cargo::passable(const Played& played, const Step& step) const {
  return step.link.trip == kNoTrip ? player_.coming(played, step.link, step.stock).comes
                                   : played.stops[player_.stop_of(step.link)].open;
}

void Cargo::follow(const Played& played, Fates& fates) const {
  fates.aboard.clear(), fates.passable.clear();
  for (const Step& step : transfers) {
    const Coming cargo = player_.coming(played, step.link, step.stock);
    const Times& leaves = played.trips[step.link.onward].leaves;
    fates.aboard.push_back(cargo.comes & where([&](int world) {
                             return cargo.at[world] + cargo.handling <= leaves[world] + kTimeTolerance;
                           }));
    fates.passable.push_back(passable(played, step));
  }
  fates.kept.resize(endings.size());
  for (auto kept = fates.kept.begin(); const auto& [link, stock, demand] : endings) {
    const Coming cargo = player_.coming(played, link, stock);
    const double deadline = demand->deadline;
    kept->fill(1);
    for_each_world(
        cargo.comes & where([&](int world) { return cargo.at[world] > deadline; }),
        [&](int world) { (*kept)[world] = share_kept(demand->lateness, cargo.at[world] - deadline); });
    for_each_world(~cargo.comes, [&](int world) { (*kept)[world] = 0; });
    ++kept;
  }
}

Some Cargo::Fates::connected(const Chain& chain) const {
  Some worlds = ~Some{0};
  for (const int transfer : chain.transfers) worlds &= aboard[transfer];
  return worlds;
}

Times Cargo::points(const Fates& fates) const {
  Times sum;
  sum.fill(player_.itinerary().problem().anything_demanded() ? 0 : 100);
  for (const Chain& chain : chains) {
    const Times& kept = fates.kept[chain.ending];
    for (int world = 0; world < kBlock; ++world) sum[world] += chain.points * kept[world];
    for_each_world(~fates.connected(chain), [&](int world) { sum[world] -= chain.points * kept[world]; });
  }
  return sum;
}

}  // namespace hadr::worlds
