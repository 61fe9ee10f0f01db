#include "rounds/roads.hpp"

#include <numbers>
#include <numeric>
#include <tuple>

#include "model/course.hpp"

namespace hadr::rounds {
namespace {

constexpr int kMostNodesPerEntry = 12;  // a fuller table gets an entry for every node

Arc arc_of(const Problem& problem, const Leg& leg) {
  Arc arc{leg.from, leg.to, leg.route, 1, leg.planned, leg.variance, leg.cost, leg.passable};
  if (leg.route == kFlight) {
    arc.travel = lognormal_moments(leg.mean, leg.sd);
    return arc;
  }
  const Route& route = problem.route(leg.route);
  arc.travel = moments_of(route.travel);
  if (route.opens > 0 || std::min(route.closes, route.max_weight) < kNoLimit ||
      route.max_trips < kAnyNumber) {
    arc.limits = &route;
  }
  return arc;
}

std::array<double, 3> point_of(const Node& node) {
  if (!node.position) return {2, 0, 0};
  const double lat = node.position->lat * std::numbers::pi / 180,
               lon = node.position->lon * std::numbers::pi / 180;
  return {std::cos(lat) * std::cos(lon), std::cos(lat) * std::sin(lon), std::sin(lat)};
}

double hours_per_cost(std::span<const Arc> arcs) {
  double hours = 0, cost = 0;
  for (const Arc& arc : arcs) {
    if (std::isfinite(arc.planned + arc.cost)) hours += arc.planned, cost += arc.cost;
  }
  return cost > 0 ? std::max(hours, kTimeTolerance) / cost : 0;
}

}  // namespace

void Roads::Table::spread_out(int node_count) {
  if (std::ssize(nodes) * kMostNodesPerEntry < node_count) return;
  std::vector<Estimate> all(node_count);
  for (std::size_t k = 0; k < nodes.size(); ++k) all[nodes[k]] = estimates[k];
  *this = {{}, std::move(all)};
}

Roads::Roads(const Problem& problem, int vehicle) : problem_(problem), vehicle_(vehicle) {
  const Vehicle& row = problem.vehicle(vehicle);
  const std::vector<Node>& nodes = problem.data().nodes;
  const auto add = [&](int from, int to, int route) {
    if (from != to) arcs_.push_back(arc_of(problem, leg_of(problem, vehicle, from, to, route)));
  };
  for (const int route : row.routes) add(problem.route(route).origin, problem.route(route).to, route);
  if (row.roams()) {
    for (const int route : row.backwards) add(problem.route(route).to, problem.route(route).origin, route);
  }
  std::ranges::sort(arcs_, {},
                    [](const Arc& arc) { return std::tie(arc.from, arc.to, arc.planned, arc.route); });

  hours_per_cost_ = hours_per_cost(arcs_);
  first_arc_.resize(nodes.size() + 1);
  leaving_.resize(nodes.size());
  entering_.resize(nodes.size());
  for (int first = 0, end = 0; first < std::ssize(arcs_); first = end) {
    const Arc& arc = arcs_[first];
    while (end < std::ssize(arcs_) && arcs_[end].from == arc.from && arcs_[end].to == arc.to) ++end;
    for (int k = first; k < end; ++k) arcs_[k].alternatives = end - first;
    first_arc_[arc.from + 1] += end - first;
    const Estimate estimate{static_cast<float>(arc.planned), static_cast<float>(arc.variance),
                            static_cast<float>(std::min(arc.cost, 1e30)), static_cast<float>(arc.passable),
                            first};
    for (const auto& [table, other] :
         {std::pair(&leaving_[arc.from], arc.to), {&entering_[arc.to], arc.from}}) {
      table->nodes.push_back(other);
      table->estimates.push_back(estimate);
    }
  }
  std::partial_sum(first_arc_.begin(), first_arc_.end(), first_arc_.begin());
  for (Table& table : leaving_) table.spread_out(static_cast<int>(nodes.size()));
  for (Table& table : entering_) table.spread_out(static_cast<int>(nodes.size()));

  if (!row.roams() || row.speed == 0) return;
  for (const Node& node : nodes) points_.push_back(point_of(node));
  hours_per_radian_ = kEarthRadius / row.speed;
  variance_per_square_ = static_cast<float>(problem.data().spread * problem.data().spread);
  cost_per_hour_ = static_cast<float>(row.cost_per_hour);
}

bool Roads::are_shared(const Vehicle& one, const Vehicle& other) {
  return one.roams() == other.roams() && one.speed == other.speed &&
         one.cost_per_hour == other.cost_per_hour && one.routes == other.routes &&
         one.backwards == other.backwards;
}

Arc Roads::arc(int from, int to, int number) const {
  if (const int first = leaving_[from].find(to).first_arc; first != kNone) {
    return arcs_[first + (number ? number % arcs_[first].alternatives : 0)];
  }
  if (from == to || !flies_at(from) || !flies_at(to)) return {};
  return arc_of(problem_, leg_of(problem_, vehicle_, from, to, kFlight));
}

}  // namespace hadr::rounds
