// The rows of the program that concern goods, and the best cargo for one stop at their prices.
//
// A pool is the goods of one commodity at one node: its stock, or what feeders bring. A stop takes goods from
// a pool of its vehicle, and gives them to a demand row or to another pool.
#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <span>
#include <vector>

#include "bound/trips/fleet.hpp"

namespace hadr::bound::trips {

using Prices = std::vector<double>;  // per row of the program

struct Column {
  double points = 0;
  std::map<int, double> entries = {};  // by row
  double most = kNoLimit;

  double gain(const Prices& prices) const;
};

class Cargo {
 public:
  // Goods that may get off at a stop.
  struct Lot {
    int row, pool, commodity;  // the rows that it fills and empties
    double filled;             // of `row`, by one unit
    double points, gain;       // of one unit
    double most;               // that the row can take
    double quantity;           // that fits
  };

  // Its rows are the demand rows, the budget, the pools, and each fleet's weight and volume. They are the
  // same for fleets on any grid.
  Cargo(const Problem& problem, const Chernoff& chernoff, std::span<const Fleet> fleets);

  // Per row: 0 for a pool, and otherwise 1.
  const std::vector<double>& limits() const { return limits_; }
  // Those that need no trip: stock that enters its pool, or lies where it is needed.
  std::vector<Column> columns() const;
  bool is_wanted_at(int node) const { return !problem_.demand_at(node).empty() || fed_[node] >= 0; }

  // They must outlive the calls below.
  void set_prices(const Prices& prices);
  double price_of_money() const { return (*prices_)[budget_row_] * per_money_; }
  void add_cost(double cost, Column& column) const;
  // Chooses `lots()` for a stop that is unloaded at a step, and gives what they gain.
  double load(int fleet, const Call& call, int step);
  std::span<const Lot> lots() const { return lots_; }
  void add_lots(int fleet, Column& column) const;

 private:
  struct Pool {
    int row, node;
    double ready = kNoLimit;  // the least sum of equivalents by which its goods may leave
    double passable = 0;
  };
  // The pools of one kind that a fleet can load a commodity from, and the best of each of their figures.
  struct Source {
    std::vector<int> pools = {};
    double ready = kNoLimit, passable = 0, price = 0;
    int cheapest = -1;  // a row
  };
  struct Hold {
    int weight_row;  // the volume's is the next
    double per_weight, per_volume;
    std::vector<std::array<Source, 2>> sources;  // per commodity: stock, and what feeders bring
  };

  int add_pool(int node);
  void add_hold(const Fleet& fleet);
  void feed_pools();
  void offer_to_demand(int fleet, const Call& call, int step);
  void offer_to_pools(int fleet, int node);
  int kinds_that_feed() const { return std::clamp(problem_.data().max_legs - 1, 0, 2); }

  const Problem& problem_;
  const Chernoff& chernoff_;
  std::span<const Fleet> fleets_;
  int budget_row_;
  double per_money_;
  std::vector<double> limits_;
  std::vector<double> stock_;  // per commodity. It is 1 in the rows of its pools
  std::vector<Pool> pools_;
  std::vector<int> pool_of_stock_;
  std::vector<int> fed_;  // per node, the pool of its first commodity, or -1
  std::vector<Hold> holds_;
  const Prices* prices_ = nullptr;
  std::vector<Lot> lots_;
};

}  // namespace hadr::bound::trips
