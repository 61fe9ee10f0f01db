#include "cargo/loading.hpp"

#include <map>
#include <set>

#include "cargo/column_generation.hpp"
#include "cargo/greedy.hpp"
#include "cargo/hedging.hpp"
#include "cargo/parameters.hpp"
#include "draft/conversion.hpp"
#include "draft/orders.hpp"
#include "require.hpp"

namespace hadr {
namespace search {
namespace {

// Among equal loads the cheapest is best, then the earliest. These prices cost under 1e-7 points each.
Prices with_tie_breaks(const Problem& problem, const Aim& aim) {
  double stock_value = 0;
  for (const Stock& row : problem.data().stock) stock_value += row.price * row.quantity;
  return {.money = std::max(aim.money, stock_value > 0 ? 1e-7 / stock_value : 0),
          .haste = std::max(aim.haste, 3e-8 / std::max(problem.latest_deadline(), 1.0)),
          .fairness = aim.fairness};
}

// The stock that lies in place, and then the trips in the order of departure.
std::vector<int> all_ids(const Draft& draft) {
  std::vector<int> ids;
  for (int id = 0; id < draft.ids(); ++id) {
    if (draft[id].is_active && !draft[id].is_closed) ids.push_back(id);
  }
  std::ranges::stable_sort(ids, {},
                           [&](int id) { return std::pair(draft[id].vehicle != kNone, draft[id].depart); });
  return ids;
}

// Its units make so many trips each that one cargo program for all of them would be slow.
bool is_long(const Draft& draft) {
  std::set<int> units;
  for (const int id : draft.trips()) units.insert(draft[id].unit);
  return std::ssize(draft.trips()) >=
         std::max<std::ptrdiff_t>(2 * kTripsPerWindow, kLongDuty * std::ssize(units));
}

// Takes the whole packs, then rounds up the rests of at least `least_rest` of a pack where they fit: those
// for needs that are owed a share first, then the largest. Gives false if no pack was split.
bool stow_packs(Draft& draft, const std::vector<Lot>& lots, double least_rest) {
  std::multimap<double, const Chain*, std::greater<>> rests;
  for (const auto& [chain, quantity] : lots) {
    const double pack = draft.network().needs[chain.need].pack;
    if (pack == 0) continue;
    // One that Clp leaves just short of a pack counts as whole.
    const double rest = (quantity - load_chain(draft, chain, quantity + 1e-6 * pack)) / pack;
    if (rest > 1e-6) rests.emplace(rest + (draft.owed(chain.need) > 0), &chain);
  }
  for (const auto& [urgency, chain] : rests) {
    if (urgency >= least_rest) load_chain(draft, *chain, draft.network().needs[chain->need].pack);
  }
  return !rests.empty();
}

void stow_loose(Draft& draft, const std::vector<Lot>& lots) {
  for (const auto& [chain, quantity] : lots) {
    if (draft.splits_packs || draft.network().needs[chain.need].pack == 0) load_chain(draft, chain, quantity);
  }
}

// Whole packs by a dive: fix the whole packs of the best loose cargo, and solve again for what is left. Cargo
// without packs is fixed from the second step on, once it has made room for the packs that were rounded up.
void add_best_cargo(Draft& draft, std::span<const int> ids, std::vector<Lot> lots, const Reach& reach,
                    const Stop& stop) {
  lots = best_lots(draft, ids, lots, reach, stop);
  if (draft.splits_packs || !stow_packs(draft, lots, 0.5) || stop.requested()) return stow_loose(draft, lots);
  for (int step = 1; step < kMostPackSteps; ++step) {
    lots = best_lots(draft, ids, lots, reach, stop);
    stow_loose(draft, lots);
    if (!stow_packs(draft, lots, 0) || stop.requested()) return;
  }
}

bool reload(Draft& draft, std::span<const int> ids, const Reach& reach, const Stop& stop) {
  if (stop.requested()) return false;
  const double before = draft.merit();
  std::vector<Lot> hints;
  for (const int id : ids) {
    for (const Flow& flow : draft[id].flows) hints.push_back({chain_of(id, draft[id], flow), flow.quantity});
    draft.take_off_all(id);
  }
  add_best_cargo(draft, ids, std::move(hints), reach, stop);
  return draft.merit() >= before - 1e-12;
}

// Where a commodity is scarce, the points of the last need that its stock would reach.
std::vector<double> least_points(const Network& network) {
  std::vector<double> left(network.problem.data().commodities.size()), least(left.size());
  for (const Stock& row : network.problem.data().stock) left[row.commodity] += row.quantity;
  std::vector<const Need*> needs;
  for (const Need& need : network.needs) needs.push_back(&need);
  std::ranges::stable_sort(needs, std::greater(), &Need::points);
  for (const Need* need : needs) {
    if (left[need->commodity] > 0 && (left[need->commodity] -= need->quantity) <= 0)
      least[need->commodity] = need->points;
  }
  return least;
}

void fill_greedily(Draft& draft, const std::vector<double>& least_points, const Stop& stop) {
  Greedy greedy(draft);
  greedy.least_points = least_points;
  for (const int id : all_ids(draft)) {
    if (draft[id].vehicle == kNone) {
      greedy.fill_in_place(draft[id].origin, !least_points.empty());
    } else if (!stop.requested()) {
      greedy.fill(id);
    }
    draft.commit();
  }
}

// A rolling horizon: the program is solved for one window of trips after another. Unless it `looks_ahead`, a
// window serves only the needs that are due before the next trip leaves.
void reload_by_windows(Draft& draft, bool looks_ahead, const std::function<void(bool)>& end_step,
                       const Stop& stop) {
  const std::vector<int> ids = all_ids(draft);
  const auto local = std::ranges::count(ids, kNone, [&](int id) { return draft[id].vehicle; });
  for (auto first = local, end = local; end < std::ssize(ids); first += kTripsPerWindow / 2) {
    end = std::min(first + kTripsPerWindow, std::ssize(ids));
    std::vector<int> window(ids.begin(), ids.begin() + local);
    window.insert(window.end(), ids.begin() + first, ids.begin() + end);
    const double due_by = looks_ahead || end == std::ssize(ids) ? kNoLimit : draft[ids[end]].depart;
    end_step(reload(draft, window, {.due_by = due_by}, stop));
  }
}

auto keep_if_no_worse(Draft& draft) {
  return [&draft](bool is_no_worse) { is_no_worse ? draft.commit() : draft.rollback(); };
}

// Earlier trips must not use up the stock that later needs of more worth are waiting for. And in a long plan,
// they must not give their room to later needs while those of their own day are open.
void fill_first(Draft& draft, const Stop& stop) {
  const bool is_bare = draft.totals().points == 0;
  const std::vector<double> least = least_points(draft.network());
  std::vector<double> above = least;
  for (double& points : above) points = points > 0 ? points * (1 + 1e-9) : kNoLimit;
  fill_greedily(draft, above, stop);
  if (is_bare && is_long(draft)) reload_by_windows(draft, false, keep_if_no_worse(draft), stop);
  fill_greedily(draft, least, stop);
  fill_greedily(draft, {}, stop);
}

}  // namespace

void reload(Draft& draft, const std::function<void(bool)>& end_step, const Stop& stop) {
  if (is_long(draft)) return reload_by_windows(draft, true, end_step, stop);
  end_step(reload(draft, all_ids(draft), {.is_thorough = true}, stop));
}

void reload(Draft& draft, const Stop& stop) { reload(draft, keep_if_no_worse(draft), stop); }

Plan load_packs(const Problem& problem, const Plan& given, const Aim& aim, const Stop& stop) {
  const Network network(problem, aim.zeta);
  Draft draft(network, with_tie_breaks(problem, aim), Draft::Laws::exact);
  const std::vector<int> ids = pin_trips(draft, given);
  fill_first(draft, stop);
  reload(draft, stop);
  Plan plan = plan_of(network, draft.all(), ids);
  plan.awaits = merged_awaits(problem, given, plan.awaits);
  if (!problem.hedges() || stop.requested() || !violations(problem, plan).empty()) return plan;
  return hedged(problem, plan, aim, kWorkOnHedging, stop);
}

Plan load_around(const Problem& problem, const Plan& settled, const Stop& stop,
                 const std::vector<int>& closed, bool picks_up) {
  Network network(problem);
  network.has_pickups &= picks_up;
  Draft draft(network, with_tie_breaks(problem, {}), Draft::Laws::exact);
  const std::vector<int> ids = pin_trips(draft, settled);
  for (const int trip : closed) {
    if (has(ids, trip)) draft.edit(ids[trip]).is_closed = true;
  }
  add_best_cargo(draft, all_ids(draft), {}, {.is_thorough = !is_long(draft)}, stop);

  // The settled shipments keep their places.
  std::map<std::tuple<int, int, std::vector<int>>, double> more;
  const Plan full = plan_of(network, draft.all(), ids);
  for (const auto& [stock, demand, quantity, trips] : full.shipments) more[{demand, stock, trips}] = quantity;
  for (const auto& [stock, demand, quantity, trips] : settled.shipments)
    more[{demand, stock, trips}] -= quantity;
  const auto is_some = [&](int demand, double quantity) {
    return quantity > 1e-9 * problem.demand(demand).quantity;
  };
  Plan plan = settled;
  plan.awaits = merged_awaits(problem, settled, full.awaits);
  for (auto& [stock, demand, quantity, trips] : plan.shipments) {
    const double added = std::exchange(more[{demand, stock, trips}], 0);
    if (is_some(demand, added)) quantity += added;
  }
  for (const auto& [key, quantity] : more) {
    const auto& [demand, stock, trips] = key;
    if (is_some(demand, quantity)) plan.shipments.push_back({stock, demand, quantity, trips});
  }
  return plan;
}

}  // namespace search

Plan load(const Problem& problem, const std::vector<Trip>& trips, const Aim& aim, const Stop& stop) {
  for (const Violation& violation : violations(problem, {trips})) {
    require(violation.rule != Rule::no_route && violation.rule != Rule::receiving_hours,
            "each trip must be on a route that is open to its vehicle, and call where it is open");
  }
  return search::load_packs(problem, {trips}, aim, stop);
}

}  // namespace hadr
