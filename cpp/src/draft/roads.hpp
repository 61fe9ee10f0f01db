// The legs that one kind of vehicle can drive or fly, laid out for the search's inner loop.
#pragma once

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "hadr/problem.hpp"
#include "random.hpp"
#include "timing/walk.hpp"

namespace hadr::search {

inline constexpr int kNone = -1;

// The quickest way between two nodes, in single precision. One that a risk may block counts as longer.
struct Road {
  static constexpr float kNoWay = 1e30f;

  int node = kNone;   // at its other end
  int route = kNone;  // or a number past the routes, for a Path
  float hours = kNoWay, cost = 0;

  bool exists() const { return route != kNone; }
};

class Roads {
  using Point = std::array<double, 3>;  // on the unit sphere, or off it for a node with no position

 public:
  // The roads that leave one node, or that enter it. They are a hash table by the other node, which is that
  // node's number where the roads are many.
  class Star {
   public:
    Road operator[](int other) const {
      unsigned slot = static_cast<unsigned>(other) & mask_;
      while (table_[slot].node != other && table_[slot].node != kNone) slot = (slot + 1) & mask_;
      return table_[slot].exists() || !point_ ? table_[slot] : roads_->flight(*point_, other);
    }
    // With unused entries, and without flights.
    std::span<const Road> table() const { return table_; }
    // Its table has an entry for each node, in order. That of its own node takes no time.
    bool is_dense() const { return mask_ == ~0u && !flies(); }
    bool flies() const { return point_ != nullptr; }
    bool is_empty() const { return table_.size() == 1 && !flies(); }
    // The other node of a random road, or kNone.
    int draw(Random& random) const;

   private:
    friend class Roads;
    std::span<const Road> table_;
    unsigned mask_;
    const Point* point_;
    const Roads* roads_;
  };

  // A way that is not one of the problem's routes.
  struct Joint {
    int from, to, way;
  };

  // `ways` has an entry for each of the problem's routes, and then for the joints.
  Roads(const Problem& problem, int vehicle, std::span<const timing::Way> ways,
        std::span<const Joint> joints = {});

  static bool are_shared(const Vehicle& one, const Vehicle& other);

  Star leaving(int node) const { return star(leaving_, node); }
  Star entering(int node) const { return star(is_symmetric() ? leaving_ : entering_, node); }
  bool is_symmetric() const { return entering_.first.empty(); }
  // Some two nodes are joined by several routes.
  bool has_alternatives() const { return has_alternatives_; }

  // One measure of how far a leg is, in hours. Its time and its cost count alike on an average leg.
  double length(const Road& road) const { return road.hours + hours_per_cost_ * road.cost; }
  // The nodes that it can fly to, in the order of a coordinate along which they are widely spread. Two nodes
  // are at least so many hours apart as their coordinates differ.
  std::vector<std::pair<double, int>> lined_up(std::span<const int> nodes) const;

 private:
  struct Tables {
    std::vector<int> first;  // per node, and one more. All nodes without roads share the entry 0
    std::vector<Road> roads;
  };

  Star star(const Tables& tables, int node) const {
    const int first = tables.first[node], size = tables.first[node + 1] - first;
    Star star;
    star.table_ = size ? std::span(tables.roads).subspan(first, size) : std::span(tables.roads).first(1);
    star.mask_ = size == nodes_ + 1 ? ~0u : static_cast<unsigned>(star.table_.size()) - 1;
    star.point_ = !points_.empty() && points_[node][0] <= 1 ? &points_[node] : nullptr;
    star.roads_ = this;
    return star;
  }

  // The angle between two points of the unit sphere is 2 asin(chord / 2), here by its series.
  Road flight(const Point& point, int other) const {
    const Point& to = points_[other];
    if (to[0] > 1 || &to == &point) return {};
    const double x = point[0] - to[0], y = point[1] - to[1], z = point[2] - to[2];
    const auto square = static_cast<float>(x * x + y * y + z * z);
    const float hours = hours_per_radian_ * std::sqrt(square) * (1 + square * (1.0f / 24));
    return {other, kFlight, hours, cost_per_hour_ * hours};
  }

  template <class ForEachLeg>
  Tables tabulated(const Problem& problem, ForEachLeg for_each_leg, std::span<const timing::Way> ways);

  int nodes_, routes_;
  Tables leaving_, entering_;
  std::vector<Point> points_;
  float hours_per_radian_ = 0, cost_per_hour_ = 0;
  double hours_per_cost_ = 0;
  bool has_alternatives_ = false;
};

}  // namespace hadr::search
