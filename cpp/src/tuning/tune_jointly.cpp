// The paper's problem for fixed dispatches, as it states it: R over times and quantities, under the linear
// limits on demand, stock, room and money. The variables are the departures, then each shipment as a share of
// its demand row. Each limit is scaled to read: row * x <= 1.
#include <armadillo>
#include <map>
#include <tuple>

#include "hadr/objective.hpp"
#include "model/fixed_costs.hpp"
#include "tuning/optimiser.hpp"
#include "tuning/tuning.hpp"

namespace hadr {
namespace {

// A column per shipment, for one unit of it.
arma::sp_mat limits_of(const Problem& problem, const Plan& plan) {
  double money = problem.data().budget;
  const Itinerary itinerary(problem, plan.trips);
  for (int trip = 0; const FixedCosts& fixed : fixed_costs(itinerary))
    money -= itinerary.course(trip++).cost + fixed.total();

  std::map<std::tuple<Rule, int, int>, arma::uword> rows;
  std::vector<arma::uword> places;
  std::vector<double> values;
  for (arma::uword column = 0; const Shipment& shipment : plan.shipments) {
    const auto& [stock_index, demand, quantity, chain] = shipment;
    const auto use = [&](Rule rule, int index, double per_unit, double limit, int stop = 0) {
      if (per_unit == 0 || limit == kNoLimit || limit <= 0) return;
      places.insert(places.end(), {rows.try_emplace({rule, index, stop}, rows.size()).first->second, column});
      values.push_back(per_unit / limit);
    };
    const Stock& stock = problem.stock(stock_index);
    const Commodity& commodity = problem.commodity(stock.commodity);
    use(Rule::demand_quantity, demand, 1, problem.demand(demand).quantity);
    use(Rule::stock_quantity, stock_index, 1, stock.quantity);
    use(Rule::budget, 0, stock.price, money);
    const std::vector<Link> links = itinerary.links(shipment);
    for (std::size_t k = 1; k < links.size(); ++k) {
      for (const LegLimit& limit : leg_limits(problem, itinerary.course(links[k].trip))) {
        if (!limit.holds(links[k - 1].boards, links[k].stop)) continue;
        use(Rule::max_weight, links[k].trip, commodity.weight, limit.weight, limit.stop);
        use(Rule::max_volume, links[k].trip, commodity.volume, limit.volume, limit.stop);
      }
    }
    ++column;
  }
  return {arma::umat(places.data(), 2, values.size()), arma::vec(values), rows.size(), plan.shipments.size()};
}

}  // namespace

std::vector<Trip> tune_jointly(const Problem& problem, const Plan& plan, std::span<const Interval> bounds,
                               double zeta, const Stop& stop) {
  const Objective objective(problem, plan, zeta);
  const std::size_t trips = plan.trips.size(), shipments = plan.shipments.size();
  std::vector<double> x = departs_of(plan), quantities = quantities_of(plan), by_depart(trips), demanded;
  std::vector<double> by_quantity(shipments);
  objective.value(x, quantities, by_depart, by_quantity);
  std::vector<Interval> box = smooth_bounds(problem, plan, bounds, zeta, by_depart);
  for (const Shipment& shipment : plan.shipments) {
    demanded.push_back(problem.demand(shipment.demand).quantity);
    x.push_back(shipment.quantity > 0 ? std::min(shipment.quantity / demanded.back(), 1.0) : 0);
    box.push_back({0, 1});
  }
  const auto set_quantities = [&](std::span<const double> point) {
    for (std::size_t index = 0; index < shipments; ++index) {
      quantities[index] = point[trips + index] * demanded[index];
    }
  };

  const arma::sp_mat limits = limits_of(problem, plan);
  const arma::vec used_up(quantities.data(), shipments, /*copy_aux_mem=*/false, /*strict=*/true);
  Optimiser optimiser(NLOPT_LD_SLSQP, box, stop);
  optimiser.constrain(limits.n_rows, [&](auto point, auto excess, auto gradients) {
    set_quantities(point);
    arma::vec(excess.data(), excess.size(), false, true) = limits * used_up - 1;
    if (gradients.empty()) return;
    std::ranges::fill(gradients, 0.0);
    for (auto entry = limits.begin(); entry != limits.end(); ++entry) {
      gradients[entry.row() * point.size() + trips + entry.col()] = *entry * demanded[entry.col()];
    }
  });
  optimiser.maximise(
      [&](std::span<const double> point, std::span<double> gradient) {
        set_quantities(point);
        const double value =
            objective.value(point.first(trips), quantities, gradient.first(trips), gradient.last(shipments));
        for (std::size_t index = 0; index < shipments; ++index) gradient[trips + index] *= demanded[index];
        return value;
      },
      x);

  std::vector<Trip> tuned = plan.trips;
  for (std::size_t trip = 0; trip < trips; ++trip) tuned[trip].depart = x[trip];
  return tuned;
}

}  // namespace hadr
