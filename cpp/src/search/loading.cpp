#include "search/loading.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "search/master.hpp"
#include "search/merit.hpp"

namespace hadr::search {
namespace {

constexpr int kMostDives = 20;

// Collects shipments, each cut down to whole packs and to what is left, so that the plan is exactly feasible.
class Hold {
 public:
  Hold(const Problem& problem, const std::vector<Trip>& trips)
      : problem_(problem), trips_(trips), left_(cargo_part(problem, trips)) {}

  const Part& left() const { return left_; }
  double pack(const Shipment& shipment) const { return goods(shipment).pack; }

  // Gives the quantity taken. One that Clp leaves a hair short of a pack counts as whole.
  double stow(Shipment shipment) {
    const double wanted = whole_packs(goods(shipment), shipment.quantity + 1e-6 * pack(shipment));
    shipment.quantity = std::min(wanted, most_that_fits(problem_, left_, shipment));
    if (shipment.quantity <= 0) return 0;
    take(problem_, left_, shipment, chance_of(problem_, trips_, shipment));
    quantities_[{shipment.demand, shipment.stock, shipment.trips}] += shipment.quantity;
    return shipment.quantity;
  }

  Plan plan() const {
    Plan plan{trips_};
    for (const auto& [key, quantity] : quantities_) {
      const auto& [demand, stock, trips] = key;
      plan.shipments.push_back({stock, demand, quantity, trips});
    }
    return plan;
  }

 private:
  const Commodity& goods(const Shipment& shipment) const {
    return problem_.commodity(problem_.stock(shipment.stock).commodity);
  }

  const Problem& problem_;
  const std::vector<Trip>& trips_;
  Part left_;
  std::map<std::tuple<int, int, std::vector<int>>, double> quantities_;
};

// Takes the whole packs, then rounds up the rests of at least `least_rest` of a pack where they fit: those
// for rows that are owed a share first, then the largest. Gives false if no pack was split.
bool stow_packs(Hold& hold, const std::vector<Shipment>& shipments, double least_rest) {
  std::multimap<double, Shipment, std::greater<>> rests;
  for (Shipment shipment : shipments) {
    const double pack = hold.pack(shipment);
    if (pack == 0) continue;
    const double rest = (shipment.quantity - hold.stow(shipment)) / pack;
    shipment.quantity = pack;
    if (rest > 1e-6) rests.emplace(rest + (hold.left().demand[shipment.demand].owed > 0), shipment);
  }
  for (const auto& [urgency, shipment] : rests) {
    if (urgency >= least_rest) hold.stow(shipment);
  }
  return !rests.empty();
}

void stow_loose(Hold& hold, const std::vector<Shipment>& shipments) {
  for (const Shipment& shipment : shipments) {
    if (hold.pack(shipment) == 0) hold.stow(shipment);
  }
}

// Among equal loads the cheapest is best, then the earliest. These prices cost under 1e-7 points each.
Aim with_tie_breaks(const Problem& problem, Aim aim) {
  double stock_value = 0;
  for (const Stock& row : problem.data().stock) stock_value += row.price * row.quantity;
  if (stock_value > 0) aim.money = std::max(aim.money, 1e-7 / stock_value);
  aim.haste = std::max(aim.haste, 3e-8 / std::max(problem.latest_deadline(), 1.0));
  return aim;
}

}  // namespace

Plan load_loosely(const Problem& problem, const Plan& draft, const Aim& aim, const Stop& stop) {
  const Part part = cargo_part(problem, draft.trips);
  Plan loaded{draft.trips, Master(problem, part, aim, draft.shipments, stop).shipments()};
  return stop.requested() ? draft : loaded;
}

// A dive: each round fixes the packs of the best loose cargo and solves again for what is left. Cargo without
// packs is fixed from the second round on, once it has made room for the packs that were rounded up.
Plan load_packs(const Problem& problem, const Plan& draft, const Aim& aim, const Stop& stop) {
  const Aim exact = with_tie_breaks(problem, aim);
  Hold hold(problem, draft.trips);
  std::vector<Shipment> shipments = draft.shipments;
  for (int dive = 0; dive < kMostDives && !stop.requested(); ++dive) {
    shipments = Master(problem, hold.left(), exact, shipments, stop).shipments();
    if (dive > 0) stow_loose(hold, shipments);
    if (stow_packs(hold, shipments, dive == 0 ? 0.5 : 0)) continue;
    if (dive == 0) stow_loose(hold, shipments);
    break;
  }
  if (draft.shipments.empty() || aim.zeta > 0) return hold.plan();

  Hold rounded(problem, draft.trips);
  for (const Shipment& shipment : draft.shipments) rounded.stow(shipment);
  Plan before = rounded.plan(), after = hold.plan();
  return is_better(problem, before, after, aim) ? before : after;
}

CargoPrices cargo_prices(const Problem& problem, const Plan& plan) {
  const Part part = cargo_part(problem, plan.trips);
  const Master master(problem, part, {}, plan.shipments, Stop());
  const CargoProgram& program = master.program();
  const Timetable& timetable = program.timetable();
  CargoPrices prices;
  prices.stock.resize(part.stock.size());
  prices.demand.resize(part.demand.size());
  for (int supply = 0; const auto& [stock, quantity] : timetable.supplies()) {
    prices.stock[stock] = master.dual(program.supply_row(supply++)) / quantity;
  }
  for (int need = 0; const auto& [demand, quantity, owed] : timetable.needs()) {
    prices.demand[demand] = master.dual(program.need_row(need++)) / quantity;
  }
  for (int slot = 0; slot < timetable.slots(); ++slot) {
    prices.weight.push_back(master.dual(program.weight_row(slot)) * timetable.leg(slot).per_room.weight);
    prices.volume.push_back(master.dual(program.volume_row(slot)) * timetable.leg(slot).per_room.volume);
  }
  prices.money = master.dual(program.budget_row()) / program.money_scale();
  return prices;
}

}  // namespace hadr::search
