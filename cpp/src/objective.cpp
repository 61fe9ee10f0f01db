// R = sum over shipments of points * quantity * delivers * connects * ... * connects * ready.
//
// Shipments that end in the same way share their factors, so the sum is nested like Horner's rule. A tree has
// a delivery at each root, a connection at each level below it, and the readiness of stock at each leaf:
//
//   R = sum over roots of earned(root),    earned(branch) = factor * (sum of earned over its children).
//
// R is linear in each factor. With `above` the product of the factors over a branch and `below` the sum under
// it, dR / dfactor = above * below. The first is known on the way down and the second on the way back, so one
// walk gives R and its gradient, with no scratch memory and no division by a chance that may be 0.
#include "hadr/objective.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "chance.hpp"
#include "eased_delivery.hpp"
#include "require.hpp"

namespace hadr {
namespace {

constexpr int kNone = -1;

// A factor of the span departs[later] - departs[earlier], in which a trip that is kNone counts as hour 0.
struct Branch {
  Factor factor;
  int earlier;
  int later;
  int eased = kNone;  // which EasedDelivery stands in for the factor's curve
  int end = 0;        // its children follow it, up to this branch
  int first_term = 0, last_term = 0;
};

struct Term {
  int shipment;
  double points;  // per unit that arrives
};

template <class Row>
bool has(const std::vector<Row>& table, int index) {
  return index >= 0 && static_cast<std::size_t>(index) < table.size();
}

bool leads_to_its_demand(const Problem& problem, const Plan& plan, const Shipment& shipment) {
  const ProblemData& data = problem.data();
  if (!has(data.stock, shipment.stock) || !has(data.demand, shipment.demand)) return false;
  int node = problem.stock(shipment.stock).node;
  for (const int trip : shipment.trips) {
    if (!has(plan.trips, trip) || !has(data.routes, plan.trips[trip].route)) return false;
    const Route& route = problem.route(plan.trips[trip].route);
    if (route.origin != node) return false;
    node = route.to;
  }
  const Demand& demand = problem.demand(shipment.demand);
  return node == demand.node && problem.stock(shipment.stock).commodity == demand.commodity;
}

void require_size(const char* name, std::size_t size, std::size_t expected) {
  require(size == expected, name, " has ", size, " entries, but must have ", expected);
}

// A shipment's way from root to leaf: its last trip, its demand row, its other trips from last to first, and
// its stock row. Rows that give the same factor go under one name, and a stock row's is negative.
class Ways {
 public:
  Ways(const Problem& problem, double zeta) : problem_(problem), zeta_(zeta) {}

  std::vector<int> of(const Shipment& shipment) {
    std::vector<int> way(shipment.trips.rbegin(), shipment.trips.rend());
    way.insert(way.begin() + 1, first_like_demand(shipment.demand));
    way.push_back(~first_like_stock(shipment.stock));
    return way;
  }

 private:
  int first_like_demand(int demand) {
    const Demand& row = problem_.demand(demand);
    const Lateness lateness = eased(row.lateness, zeta_);
    return demand_.try_emplace({row.deadline, lateness.zeta(), lateness.curve()}, demand).first->second;
  }

  int first_like_stock(int stock) {
    const Stock& row = problem_.stock(stock);
    const TravelTime& law = row.available;
    return stock_.try_emplace({law.family(), law.parameters(), row.passable, row.handling}, stock)
        .first->second;
  }

  const Problem& problem_;
  double zeta_;
  std::map<std::tuple<double, double, const Curve*>, int> demand_;
  std::map<std::tuple<TravelTime::Family, std::vector<double>, double, double>, int> stock_;
};

}  // namespace

class Objective::Tree {
 public:
  Tree(const Problem& problem, const Plan& plan, double zeta);

  // R, after telling `visit` of each branch and each shipment.
  template <class Visitor>
  double walk(std::span<const double> departs, std::span<const double> quantities, Visitor visit) const {
    require_size("departs", departs.size(), trips);
    require_size("quantities", quantities.size(), shipments);
    double total = nothing_demanded_ ? 100 : 0;
    for (const auto& [shipment, points] : in_place_) {
      total += points * quantities[shipment];
      visit.shipment(shipment, points);
    }
    return total + earned(0, static_cast<int>(branches_.size()), 1, departs.data(), quantities.data(), visit);
  }

  const std::size_t trips, shipments;

 private:
  struct Leaf {
    std::vector<int> way;
    Term term;
  };

  void grow(const Problem& problem, const Plan& plan, double zeta, std::span<const Leaf> leaves,
            std::size_t depth, int onward);
  Branch delivery(const Problem& problem, int trip, int route, int demand, double zeta);

  template <bool kSloped>
  ValueAndSlope factor_of(const Branch& branch, const double* departs) const {
    const double span = (branch.later == kNone ? 0 : departs[branch.later]) -
                        (branch.earlier == kNone ? 0 : departs[branch.earlier]);
    if (branch.eased == kNone) return {branch.factor(span), kSloped ? branch.factor.slope(span) : 0};
    const auto [value, slope] = eased_[branch.eased](span - branch.factor.offset);
    return {branch.factor.scale * value, branch.factor.scale * slope};
  }

  // The sum over the siblings from `first` up to `end`.
  template <class Visitor>
  double earned(int first, int end, double above, const double* departs, const double* quantities,
                Visitor& visit) const {
    double sum = 0;
    for (int index = first; index < end; index = branches_[index].end) {
      const Branch& branch = branches_[index];
      const auto [factor, slope] = factor_of<Visitor::kSloped>(branch, departs);
      double below = 0;
      if (branch.end > index + 1) {
        below = earned(index + 1, branch.end, above * factor, departs, quantities, visit);
      }
      for (int term = branch.first_term; term < branch.last_term; ++term) {
        const auto& [shipment, points] = terms_[term];
        below += points * quantities[shipment];
        visit.shipment(shipment, points * above * factor);
      }
      visit.branch(branch, above * below * factor, above * below * slope);
      sum += factor * below;
    }
    return sum;
  }

  bool nothing_demanded_;
  std::vector<Branch> branches_;  // each before its children
  std::vector<Term> terms_;
  std::vector<Term> in_place_;  // with the chance, which no departure changes, in their points
  std::vector<EasedDelivery> eased_;
  std::vector<TravelTime> laws_;  // they own the curves
};

Objective::Tree::Tree(const Problem& problem, const Plan& plan, double zeta)
    : trips(plan.trips.size()),
      shipments(plan.shipments.size()),
      nothing_demanded_(!problem.anything_demanded()) {
  require_within(zeta, 0, kMostHours, "zeta");
  Ways ways(problem, zeta);
  std::vector<Leaf> leaves;
  for (int index = 0; const Shipment& shipment : plan.shipments) {
    require(leads_to_its_demand(problem, plan, shipment), "shipment ", index,
            ": its trips do not lead from its stock to a demand for that commodity");
    const Term term = {index++, problem.points(shipment.demand)};
    if (shipment.trips.empty()) {
      const Stock& stock = problem.stock(shipment.stock);
      const Demand& demand = problem.demand(shipment.demand);
      const double on_time = stock.available.on_time(demand.deadline, eased(demand.lateness, zeta));
      in_place_.push_back({term.shipment, term.points * stock.passable * on_time});
    } else {
      leaves.push_back({ways.of(shipment), term});
    }
  }
  std::ranges::stable_sort(leaves, {}, &Leaf::way);
  grow(problem, plan, zeta, leaves, 1, kNone);
}

// Adds a branch for each run of `leaves` whose ways agree up to `depth`. `onward` is the trip that they meet.
void Objective::Tree::grow(const Problem& problem, const Plan& plan, double zeta,
                           std::span<const Leaf> leaves, std::size_t depth, int onward) {
  while (!leaves.empty()) {
    const std::vector<int>& way = leaves.front().way;
    const auto other = std::ranges::find_if(
        leaves, [&](const Leaf& leaf) { return leaf.way[0] != way[0] || leaf.way[depth] != way[depth]; });
    const std::span<const Leaf> run(leaves.begin(), other);
    leaves = leaves.subspan(run.size());

    const std::size_t index = branches_.size();
    if (way[depth] < 0) {
      laws_.push_back(problem.stock(~way[depth]).available);
      branches_.push_back({ready(problem, ~way[depth]), kNone, onward});
      branches_[index].first_term = static_cast<int>(terms_.size());
      for (const Leaf& leaf : run) terms_.push_back(leaf.term);
      branches_[index].last_term = static_cast<int>(terms_.size());
    } else {
      const int trip = onward == kNone ? way[0] : way[depth], route = plan.trips[trip].route;
      laws_.push_back(problem.route(route).travel);
      branches_.push_back(onward == kNone ? delivery(problem, trip, route, way[1], zeta)
                                          : Branch{connects(problem, route), trip, onward});
      grow(problem, plan, zeta, run, depth + 1, trip);
    }
    branches_[index].end = static_cast<int>(branches_.size());
  }
}

Branch Objective::Tree::delivery(const Problem& problem, int trip, int route, int demand, double zeta) {
  const Demand& need = problem.demand(demand);
  if (eased(need.lateness, zeta) == need.lateness) return {delivers(problem, route, demand), trip, kNone};
  const Route& row = problem.route(route);
  eased_.emplace_back(row.travel, zeta);
  return {{nullptr, row.passable, -need.deadline}, trip, kNone, static_cast<int>(eased_.size()) - 1};
}

namespace {

struct ValueOnly {
  static constexpr bool kSloped = false;
  void shipment(int, double) {}
  void branch(const Branch&, double, double) {}
};

struct Subgradient {
  static constexpr bool kSloped = true;
  std::span<double> by_depart, by_quantity;

  void shipment(int index, double points_per_unit) { by_quantity[index] = points_per_unit; }
  void branch(const Branch& branch, double, double points_per_hour) {
    if (branch.later != kNone) by_depart[branch.later] += points_per_hour;
    if (branch.earlier != kNone) by_depart[branch.earlier] -= points_per_hour;
  }
};

// Each trip of a chain is the earlier one of exactly one of its factors.
struct Contributions : ValueOnly {
  std::span<double> by_trip;

  void branch(const Branch& branch, double points, double) {
    if (branch.earlier != kNone) by_trip[branch.earlier] += points;
  }
};

}  // namespace

Objective::Objective(const Problem& problem, const Plan& plan, double zeta)
    : tree_(std::make_shared<const Tree>(problem, plan, zeta)) {}

std::size_t Objective::trips() const { return tree_->trips; }
std::size_t Objective::shipments() const { return tree_->shipments; }

double Objective::value(std::span<const double> departs, std::span<const double> quantities) const {
  return tree_->walk(departs, quantities, ValueOnly{});
}

double Objective::value(std::span<const double> departs, std::span<const double> quantities,
                        std::span<double> by_depart, std::span<double> by_quantity) const {
  require_size("by_depart", by_depart.size(), trips());
  require_size("by_quantity", by_quantity.size(), shipments());
  std::ranges::fill(by_depart, 0.0);
  return tree_->walk(departs, quantities, Subgradient{by_depart, by_quantity});
}

void Objective::contributions(std::span<const double> departs, std::span<const double> quantities,
                              std::span<double> by_trip) const {
  require_size("by_trip", by_trip.size(), trips());
  std::ranges::fill(by_trip, 0.0);
  tree_->walk(departs, quantities, Contributions{{}, by_trip});
}

}  // namespace hadr
