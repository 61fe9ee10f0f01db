#include "search/loading.hpp"

#include <algorithm>
#include <map>

#include "rounds/loading.hpp"
#include "rounds/steps.hpp"
#include "search/column_generation.hpp"
#include "search/merit.hpp"
#include "search/pack_dive.hpp"
#include "search/rolling_horizon.hpp"

namespace hadr::search {
namespace {

// The hold of direct trips, for pack_dive.hpp. It takes only what is left, so the plan is exactly feasible.
class Hold {
 public:
  Hold(const Problem& problem, const std::vector<Trip>& trips)
      : problem_(problem), trips_(trips), left_(cargo_part(problem, trips)) {}

  const Part& left() const { return left_; }
  double pack(const Shipment& shipment) const { return goods(shipment).pack; }

  bool is_owed(const Shipment& shipment) const { return left_.demand[shipment.demand].owed > 0; }

  double stow(Shipment shipment, double wanted) {
    shipment.quantity = packs_to_stow(goods(shipment), wanted, most_that_fits(problem_, left_, shipment));
    if (shipment.quantity <= 0) return 0;
    take(problem_, left_, trips_, shipment);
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

// Among equal loads the cheapest is best, then the earliest. These prices cost under 1e-7 points each.
Aim with_tie_breaks(const Problem& problem, Aim aim) {
  double stock_value = 0;
  for (const Stock& row : problem.data().stock) stock_value += row.price * row.quantity;
  if (stock_value > 0) aim.money = std::max(aim.money, 1e-7 / stock_value);
  aim.haste = std::max(aim.haste, 3e-8 / std::max(problem.latest_deadline(), 1.0));
  return aim;
}

std::vector<Shipment> best_cargo(const Problem& problem, const Plan& draft, const Part& left, const Aim& aim,
                                 const Stop& stop) {
  if (is_long(draft.trips)) return load_by_windows(problem, left, aim, draft.shipments, stop);
  return ColumnGeneration(problem, left, aim, draft.shipments, stop).shipments();
}

}  // namespace

double cost_of_goods(const Problem& problem, const Plan& plan) {
  double cost = 0;
  for (const Shipment& shipment : plan.shipments)
    cost += problem.stock(shipment.stock).price * shipment.quantity;
  return cost;
}

Plan load_loosely(const Problem& problem, const Plan& draft, const Aim& aim, const Stop& stop) {
  Part part = cargo_part(problem, draft.trips);
  part.budget = std::max(part.budget, cost_of_goods(problem, draft));
  Plan loaded{draft.trips, best_cargo(problem, draft, part, aim, stop)};
  return stop.requested() ? draft : loaded;
}

Plan load_packs(const Problem& problem, const Plan& draft, const Aim& aim, const Stop& stop) {
  const Aim exact = with_tie_breaks(problem, aim);
  if (rounds::needs_router(problem, draft.trips)) return rounds::load_rounds(problem, draft, exact, stop);
  Hold hold(problem, draft.trips);
  const auto solve = [&](const std::vector<Shipment>& hints) {
    return best_cargo(problem, {draft.trips, hints}, hold.left(), exact, stop);
  };
  dive_to_packs(hold, draft.shipments, solve, stop);
  if (draft.shipments.empty() || aim.zeta > 0) return hold.plan();

  Hold rounded(problem, draft.trips);
  for (const Shipment& shipment : draft.shipments) rounded.stow(shipment, shipment.quantity);
  Plan before = rounded.plan(), after = hold.plan();
  return is_better(problem, before, after, aim) ? before : after;
}

}  // namespace hadr::search
