// All that the search looks up about a problem. It never changes, so threads share it.
#pragma once

#include <deque>
#include <ranges>
#include <vector>

#include "draft/parameters.hpp"
#include "draft/paths.hpp"
#include "hadr/stop.hpp"
#include "laws/curve.hpp"
#include "model/tiers.hpp"

namespace hadr::search {

using Numbers = std::ranges::iota_view<int, int>;

// A demand row, or a tier of one that is not sure. Needs are numbered by node, and within a node the most
// urgent first.
struct Need {
  int node, commodity;
  double points, weight, volume;  // of one unit
  double pack, least;             // a smaller quantity than the least is nothing
  double deadline, zeta, opens;
  double last_chance;  // cargo that comes later is worth next to nothing
  double quantity;
  double owed;  // the quantity times chance that its `min_share` asks for
  Features features;
  const Lateness* lateness;
  bool is_eased;  // that is not its own
  int demand;
  int first_local, end_local;  // the supplies that lie at its node
};

// A stock row. Supplies are numbered by commodity, and then by node.
struct Supply {
  int node, stock;
  double quantity, price, passable;
  timing::Cumulants ready;     // when it can leave
  const Curve* available;      // null if it is ready from the start
  bool is_for_pickup = false;  // the search sends trips there to pick it up
  double bonus = 0;  // for a unit: its mean points, times the share of the operation by which it is late
};

// When a trip leaves, as its cargo sees that.
//
// With flexible orders it waits for cargo that is late, and leaves sooner after cargo that is early. So the
// two legs share one margin, where a timetable keeps one for each. A draft counts the hours that this saves
// as if the trip were there for so much longer, which keeps a chance a product of one factor for each trip.
struct Leaving {
  double depart = 0;
  float sd = 0;         // of its first leg
  float most_wait = 0;  // before its window ends

  bool operator==(const Leaving&) const = default;

  // For cargo whose time has this variance.
  double by(float variance) const {
    if (most_wait == 0) return depart;
    const float saved = std::sqrt(variance) + sd - std::sqrt(variance + sd * sd);
    return depart + std::min<double>(most_wait, kPooledMargin * saved);
  }
};

// A vehicles row.
struct Fleet {
  timing::Rules rules;
  int first_unit;
  std::vector<int> ends = {};     // sorted
  std::vector<int> origins = {};  // where its trips may find cargo
  const Roads* roads = nullptr;

  bool may_end_at(int node) const { return std::ranges::binary_search(ends, node); }
};

struct FleetUnit {
  int vehicle, number, node, max_trips;
  timing::Free free;
};

class HADR_API Network {
 public:
  // For trips whose stops stay as they are. Late cargo is valued as if no late tolerance were below `zeta`.
  // The problem must outlive it.
  explicit Network(const Problem& problem, double zeta = 0, std::span<const double> tiers = kTiers);
  // With the roads, for a search. After a stop, nodes have no neighbours.
  Network(const Problem& problem, const Stop& stop);
  Network(const Network&) = delete;

  Numbers needs_at(int node) const { return {first_need_[node], first_need_[node + 1]}; }
  // Those whose last chance is not before a time.
  Numbers needs_at(int node, double time) const {
    const Numbers all = needs_at(node);
    const auto has_passed = [&](int need) { return needs[need].last_chance < time; };
    return {std::ranges::partition_point(all, has_passed), all.end()};
  }
  Numbers supplies_at(int node, int commodity) const {
    const auto all = std::span(supply_nodes_).first(first_supply_[commodity + 1]);
    const auto found = std::ranges::equal_range(all.subspan(first_supply_[commodity]), node);
    return {static_cast<int>(found.begin() - all.begin()), static_cast<int>(found.end() - all.begin())};
  }

  // Calls `visit(supply)` for each of those that is for pick-up.
  template <class Visit>
  void for_each_pickup(int node, int commodity, Visit visit) const {
    if (!is_pickup_place(node)) return;
    for (const int supply : supplies_at(node, commodity)) {
      if (supplies[supply].is_for_pickup) visit(supply);
    }
  }
  bool is_pickup_place(int node) const { return has_pickups && is_pickup_place_[node]; }

  // That the supply is there for a trip which leaves then.
  double ready_by(int supply, const Leaving& trip) const {
    const Supply& row = supplies[supply];
    if (!row.available) return row.passable;
    return row.passable * (*row.available)(trip.by(row.ready.variance) - problem.stock(row.stock).handling);
  }
  // That it serves a need at its own node in time.
  double chance_in_place(int supply, int need) const {
    return local_chances_[first_local_chance_[need] + supply - needs[need].first_local];
  }
  timing::Travel travel_on(std::span<const Leg> legs) const;
  // Of a Way or a Road. Null if it is one route.
  const Path* path_of(int route) const {
    const auto routes = std::ssize(problem.data().routes);
    return route < routes ? nullptr : &paths_[route - routes];
  }
  // Calls `visit(route, mean hours)` for each leg of a Way or a Road that takes so many hours in all.
  template <class Visit>
  void for_each_leg(int route, double hours, Visit visit) const {
    const Path* path = path_of(route);
    if (!path) return visit(route, hours);
    for (const Pass& place : path->places) visit(place.route, problem.route(place.route).travel.mean());
  }
  // For a trip that has taken the route `out` to its only stop. It does not exist if the trip `retraces`.
  Road way_home(const Fleet& fleet, int stop, int origin, int out) const;

  const Problem& problem;
  std::vector<Need> needs;
  std::vector<Supply> supplies;
  std::vector<int> need_of, supply_of;  // per row of the problem. its first tier, or kNone for nothing
  std::vector<Fleet> fleets;
  std::vector<FleetUnit> units;
  std::vector<int> destinations;  // the nodes with needs

  // Only with pick-ups, and per commodity.
  std::vector<std::vector<int>> pickups;  // its supplies that are for pick-up
  std::vector<char> is_at_origins;        // some of it lies, or may be brought, where a trip may start
  std::vector<double> hub_costs;          // per node, if any has a `fixed_cost`

  int tiers = 1;  // the most needs for one row
  bool reacts = problem.reacts(), has_risks = problem.has_risks();
  bool is_random = true;       // or else a walk may be Certain
  bool has_limits = true;      // some way `is_limited`, or there are pick-ups or a `max_hours`
  bool has_transfers = false;  // a trip may bring cargo to where another starts
  bool has_prices = false, has_late_supplies = false, has_opening_needs = false, has_tolerances = false;
  bool has_pickups = false, has_random_pickups = false;
  bool has_hire = false, has_hubs = false;     // that cost money to use
  bool has_slots = false, has_stores = false;  // some node has `arrivals_per_hour`, or a `max_weight`
  bool has_rounds = false, has_repeats = false, has_other_ends = false, has_other_origins = false;

  // Only with the roads.
  bool has_alternatives = false;
  bool has_ending_risks = false;
  bool has_waiting_cargo = false;             // it can pay to leave later than the rules allow
  std::vector<timing::Way> ways;              // per route, and then per path
  std::vector<float> closings;                // likewise, with pick-ups: when a trip must have started on it
  std::vector<timing::Travel> travels;        // likewise, if anything is random
  std::vector<std::vector<int>> vehicles_to;  // per node, those that have a way into it
  std::vector<std::vector<int>> vehicles_from;  // per node, those that may take cargo on from there
  std::vector<std::vector<int>> neighbours;     // per node, the nearest destinations and pick-up places first
  std::vector<double> remoteness;               // per node, the length from some base

 private:
  void add_supplies();
  void add_needs(double zeta, std::span<const double> ends);
  void add_bonuses();
  void add_fleet(int vehicle);
  void add_pickups();
  void add_places();
  void add_roads();
  const Roads& make_roads(int vehicle);
  void add_neighbours(const Stop& stop);

  std::vector<int> first_need_, first_supply_, supply_nodes_, first_local_chance_;
  std::vector<double> local_chances_;
  std::vector<char> is_pickup_place_;
  Lateness eased_;
  std::deque<Roads> roads_;
  std::vector<Path> paths_;
};

}  // namespace hadr::search
