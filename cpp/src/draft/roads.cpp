#include "draft/roads.hpp"

#include <algorithm>
#include <bit>
#include <numbers>

namespace hadr::search {

int Roads::Star::draw(Random& random) const {
  if (table_.size() == 1) return kNone;
  for (;;) {
    if (const Road& road = table_[random.below(table_.size())]; road.exists()) return road.node;
  }
}

// `for_each_leg(visit)` calls `visit(node, other node, route)`. A path comes last, and replaces a road.
template <class ForEachLeg>
Roads::Tables Roads::tabulated(const Problem& problem, ForEachLeg for_each_leg,
                               std::span<const timing::Way> ways) {
  Tables tables{std::vector<int>(nodes_ + 1), {}};
  for_each_leg([&](int node, int, int) { ++tables.first[node]; });
  int size = 1;
  for (int& entry : tables.first) {
    const unsigned hashed = entry ? std::bit_ceil(3u * entry) : 0;
    entry = std::exchange(size, size + std::min<int>(hashed, nodes_ + 1));
  }
  tables.roads.resize(size);
  for_each_leg([&](int node, int other, int route) {
    const Star around = star(tables, node);
    unsigned slot = static_cast<unsigned>(other) & around.mask_;
    while (around.table_[slot].exists() && around.table_[slot].node != other)
      slot = (slot + 1) & around.mask_;
    Road& road = tables.roads[tables.first[node] + slot];
    const Road own{other, route, static_cast<float>(ways[route].hours), static_cast<float>(ways[route].cost)};
    has_alternatives_ |= road.exists();
    const auto rank = [&](const Road& one) {
      const double open = timing::usually_open(problem, one.route);
      return std::pair(one.hours / (open + 1e-9), one.cost);
    };
    if (!road.exists() || route >= routes_ || rank(own) < rank(road)) road = own;
  });
  for (int node = 0; node < nodes_; ++node) {
    if (star(tables, node).is_dense()) tables.roads[tables.first[node] + node] = {.hours = 0};
  }
  return tables;
}

Roads::Roads(const Problem& problem, int vehicle, std::span<const timing::Way> ways,
             std::span<const Joint> joints)
    : nodes_(static_cast<int>(problem.data().nodes.size())),
      routes_(static_cast<int>(problem.data().routes.size())) {
  const Vehicle& row = problem.vehicle(vehicle);
  const std::span<const int> backwards = row.roams() ? row.backwards : std::span<const int>();
  const auto each_leaving = [&](auto visit) {
    for (const int route : row.routes) visit(problem.route(route).origin, problem.route(route).to, route);
    for (const int route : backwards) visit(problem.route(route).to, problem.route(route).origin, route);
    for (const int route : row.homeward) visit(problem.route(route).origin, row.base, route);
    for (const auto& [from, to, way] : joints) visit(from, to, way);
  };
  leaving_ = tabulated(problem, each_leaving, ways);
  if (!std::ranges::equal(row.routes, backwards) || !row.homeward.empty()) {
    const auto each_entering = [&](auto visit) {
      each_leaving([&](int from, int to, int route) { visit(to, from, route); });
    };
    entering_ = tabulated(problem, each_entering, ways);
  }

  double hours = 0, cost = 0;
  for (const int route : row.routes) hours += ways[route].hours, cost += ways[route].cost;
  hours_per_cost_ = cost > 0 ? hours / cost : 0;

  if (row.speed == 0 || !row.roams()) return;
  hours_per_radian_ = static_cast<float>(kEarthRadius / row.speed);
  cost_per_hour_ = static_cast<float>(row.cost_per_hour);
  for (const Node& node : problem.data().nodes) {
    constexpr double kRadians = std::numbers::pi / 180;
    const auto [lat, lon] = node.position.value_or(Position());
    const double across = std::cos(lat * kRadians);
    const Point point = {across * std::cos(lon * kRadians), across * std::sin(lon * kRadians),
                         std::sin(lat * kRadians)};
    points_.push_back(node.position ? point : Point{2, 2, 2});
  }
}

bool Roads::are_shared(const Vehicle& one, const Vehicle& other) {
  const auto terms = [](const Vehicle& row) { return std::tuple(row.roams(), row.speed, row.cost_per_hour); };
  return terms(one) == terms(other) && one.routes == other.routes && one.backwards == other.backwards &&
         one.homeward == other.homeward;
}

std::vector<std::pair<double, int>> Roads::lined_up(std::span<const int> nodes) const {
  std::vector<std::pair<double, int>> widest;
  for (int axis = 0; axis < 3 && !points_.empty(); ++axis) {
    std::vector<std::pair<double, int>> line;
    for (const int node : nodes) {
      if (points_[node][0] <= 1) line.emplace_back(hours_per_radian_ * points_[node][axis], node);
    }
    std::ranges::sort(line);
    const auto width = [](const auto& some) { return some.empty() ? -1 : some.back().first - some[0].first; };
    if (width(line) > width(widest)) widest = std::move(line);
  }
  return widest;
}

}  // namespace hadr::search
