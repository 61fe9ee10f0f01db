// All that the router looks up about a problem. It never changes, so threads share it.
#pragma once

#include <deque>
#include <span>
#include <vector>

#include "hadr/stop.hpp"
#include "laws/curve.hpp"
#include "model/daily_hours.hpp"
#include "rounds/roads.hpp"

namespace hadr::rounds {

class HADR_API Network {
 public:
  struct Need {  // a demand row
    int node, commodity;
    double points, weight, volume, pack;  // of one unit
    double deadline, zeta, opens;
    double last_chance;  // cargo that comes later is worth next to nothing
    double owed;         // quantity times chance that its `min_share` asks for
    double shortfall;    // for each unit of that which is missing
    double least;        // a smaller quantity is nothing
  };
  struct Supply {            // a stock row
    const Curve* available;  // null if it is sure to be there from the start
    Moments ready;
  };
  struct Fleet {  // a vehicles row
    const Roads* roads;
    Pace pace;
    std::vector<int> ends;     // sorted
    std::vector<int> origins;  // where its trips may find cargo
    int first_unit;
    bool has_daily_limits, has_daily_hours;

    bool may_end_at(int node) const { return std::ranges::binary_search(ends, node); }
  };
  struct FleetUnit {
    int vehicle, number, node;
  };

  // The problem must outlive it. Without a stop, or after it, nodes have no neighbours, which only moves
  // need.
  explicit Network(const Problem& problem);
  Network(const Problem& problem, const Stop& stop);
  Network(const Network&) = delete;

  // The stock rows of one commodity at a node.
  std::span<const int> stock_of(int node, int commodity) const;
  bool is_always_open(int node) const {
    return problem.data().nodes[node].open_until - problem.data().nodes[node].open_from == 24;
  }

  const Problem& problem;
  std::vector<Need> needs;
  std::vector<Supply> supplies;
  std::vector<Fleet> fleets;
  std::vector<FleetUnit> units;
  std::vector<int> destinations;  // the nodes with demand that is worth serving

  // Per node.
  std::vector<std::vector<int>> needs_at;     // the most urgent first
  std::vector<std::vector<int>> vehicles_to;  // that have a way into it
  std::vector<std::vector<int>> neighbours;   // the nearest destinations, the nearest first

  std::vector<double> remoteness;  // the length from the base of the first vehicle that has a way

  bool has_transfers = false;      // a trip may bring cargo to where another starts
  bool has_waiting_cargo = false;  // it can pay to leave later than the rules allow
  bool has_opening_needs = false, has_other_origins = false;
  bool has_other_ends = false, has_alternatives = false, has_rounds = false;

 private:
  void add_fleet(int vehicle);
  std::vector<int> nearest_to(int node) const;

  std::deque<Roads> roads_;
  std::vector<std::vector<int>> stock_at_, commodities_at_;  // per node, sorted by commodity
};

}  // namespace hadr::rounds
