// The legs that one kind of vehicle can drive or fly, laid out for the router's inner loop.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "hadr/problem.hpp"
#include "rounds/moments.hpp"

namespace hadr::rounds {

inline constexpr int kNone = -1;

// What the router keeps of a Leg.
struct Arc {
  int from = kNone, to = kNone, route = kNone;
  int alternatives = 0;  // routes between the two nodes, this one included
  double planned = 0, variance = 0, cost = 0, passable = 1;
  Moments travel = {};
  const Route* limits = nullptr;  // its route, if that has a window, a most weight or most trips
};

// The quickest arc between two nodes in 20 bytes, for pricing insertions.
struct Estimate {
  static constexpr float kNoWay = 1e30f;

  float hours = kNoWay, variance = 0, cost = 0, passable = 1;
  int first_arc = kNone;

  bool exists() const { return hours < kNoWay; }
};

class Roads {
 public:
  Roads(const Problem& problem, int vehicle);

  // Whether two vehicles have the same roads.
  static bool are_shared(const Vehicle& one, const Vehicle& other);

  // These read the table of `node` alone, which therefore stays in the cache while it is being inserted.
  Estimate leaving(int node, int to) const { return or_flight(leaving_[node].find(to), node, to); }
  Estimate entering(int node, int from) const { return or_flight(entering_[node].find(from), node, from); }

  // The arcs between two nodes are numbered from the quickest. It has no `alternatives` if there is none.
  Arc arc(int from, int to, int number) const;
  // Those that start at the node, but for flights.
  std::span<const Arc> arcs_from(int node) const {
    return std::span(arcs_).subspan(first_arc_[node], first_arc_[node + 1] - first_arc_[node]);
  }
  // One measure of how far a leg is, in hours. Its time and its cost count alike on an average leg.
  double length(double hours, double cost) const { return hours + hours_per_cost_ * cost; }
  double length(const Estimate& way) const { return length(way.hours, way.cost); }
  bool flies_at(int node) const { return !points_.empty() && points_[node][0] <= 1; }
  bool reaches(int node) const { return flies_at(node) || !entering_[node].estimates.empty(); }

 private:
  // By the other node: directly where there are many, and else by bisection.
  struct Table {
    std::vector<int> nodes;  // empty if `estimates` has an entry for every node
    std::vector<Estimate> estimates;

    Estimate find(int node) const {
      if (nodes.empty()) return estimates.empty() ? Estimate() : estimates[node];
      const auto found = std::ranges::lower_bound(nodes, node);
      return found != nodes.end() && *found == node ? estimates[found - nodes.begin()] : Estimate();
    }
    void spread_out(int node_count);
  };

  // The angle between two points of the unit sphere is 2 asin(chord / 2), here by its series.
  Estimate or_flight(const Estimate& road, int one, int other) const {
    if (road.exists() || !flies_at(one) || !flies_at(other)) return road;
    const auto &a = points_[one], &b = points_[other];
    const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2], square = x * x + y * y + z * z;
    const auto hours = static_cast<float>(hours_per_radian_ * std::sqrt(square) * (1 + square / 24));
    return {hours, variance_per_square_ * hours * hours, cost_per_hour_ * hours};
  }

  const Problem& problem_;
  int vehicle_;
  std::vector<Arc> arcs_;       // by `from`, `to` and hours
  std::vector<int> first_arc_;  // per node
  std::vector<Table> leaving_, entering_;
  std::vector<std::array<double, 3>> points_;  // on the unit sphere, or off it for a node with no position
  double hours_per_radian_ = 0, hours_per_cost_ = 0;
  float variance_per_square_ = 0, cost_per_hour_ = 0;
};

}  // namespace hadr::rounds
