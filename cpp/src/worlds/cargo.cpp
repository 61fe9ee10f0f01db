#include "worlds/cargo.hpp"

#include <map>

namespace hadr::worlds {
namespace {

void add_kept(const Cargo::Fates& fates, const Cargo::Chain& chain, double times, Times& sum) {
  const Times& kept = fates.kept[chain.ending];
  const Some missed = ~fates.connected(chain);
  if (missed == 0) {
    for (int world = 0; world < kBlock; ++world) sum[world] += times * kept[world];
  } else {
    for_each_world(~missed, [&](int world) { sum[world] += times * kept[world]; });
  }
}

}  // namespace

Cargo::Cargo(const Player& player, const Plan& plan, const std::vector<bool>& counts)
    : problem_(player.itinerary().problem()), player_(player) {
  const Problem& problem = problem_;
  std::vector<double> shipped(problem.data().demand.size());
  for (std::size_t index = 0; index < plan.shipments.size(); ++index) {
    if (counts.empty() || counts[index])
      shipped[plan.shipments[index].demand] += plan.shipments[index].quantity;
  }
  row_of.assign(shipped.size(), -1);
  for (int demand = 0; demand < std::ssize(shipped); ++demand) {
    if (!problem.need_law(demand) && shipped[demand] <= problem.demand(demand).quantity * (1 + 1e-9))
      continue;
    row_of[demand] = static_cast<int>(rows.size());
    rows.push_back({demand});
  }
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
                           stock.available.mean() + stock.handling <= player.itinerary().due(link);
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
    Chain& own = chains[chain_of.back() = found->second];
    own.quantity += shipment.quantity;
    const double points = shipment.quantity * problem.points(shipment.demand), all = shipped[shipment.demand];
    if (const int row = row_of[shipment.demand]; row < 0) {
      own.points += points, own.about_points += points;
    } else if (shipment.quantity > 0) {
      rows[row].parts.emplace_back(found->second, shipment.quantity);
      own.about_points += points * need_met(problem, shipment.demand, all) / all;
    }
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
    const double due = player_.itinerary().due(step.link);
    fates.aboard.push_back(cargo.comes & where([&](int world) {
                             return cargo.at[world] + cargo.handling <=
                                    std::max(leaves[world], due) + kTimeTolerance;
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
  fates.received.assign(rows.size(), {});
  for (auto received = fates.received.begin(); const Row& row : rows) {
    for (const auto& [chain, quantity] : row.parts) add_kept(fates, chains[chain], quantity, *received);
    ++received;
  }
}

Some Cargo::Fates::connected(const Chain& chain) const {
  Some worlds = ~Some{0};
  for (const int transfer : chain.transfers) worlds &= aboard[transfer];
  return worlds;
}

Times Cargo::points_of_chains(const Fates& fates) const {
  Times sum;
  sum.fill(problem_.anything_demanded() ? 0 : 100);
  for (const Chain& chain : chains) {
    if (chain.points != 0) add_kept(fates, chain, chain.points, sum);
  }
  return sum;
}

Times Cargo::points(const Fates& fates) const {
  Times sum = points_of_chains(fates);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const double points = problem_.points(rows[row].demand);
    for_each_met(problem_, rows[row].demand, fates.received[row],
                 [&](int world, double met) { sum[world] += points * met; });
  }
  return sum;
}

Times Cargo::points(const Fates& fates, std::uint64_t seed, std::uint64_t block) const {
  Times sum = points_of_chains(fates);
  add_points(fates.received, seed, block, sum);
  return sum;
}

void Cargo::add_points(std::span<const Times> received, std::uint64_t seed, std::uint64_t block,
                       Times& sum) const {
  Times need;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (rows[row].parts.empty()) continue;
    const int demand = rows[row].demand;
    problem_.need_law(demand) ? draw_need(problem_, demand, seed, block, need)
                              : need.fill(problem_.demand(demand).quantity);
    const double points = problem_.points(demand);
    for (int world = 0; world < kBlock; ++world)
      sum[world] += points * std::min(need[world], received[row][world]);
  }
}

}  // namespace hadr::worlds
