// Finds each need's best column at the duals. Chains are never listed. For each trip and commodity, a label
// holds the chance that cargo is aboard and what the duals charge for it, and only labels that no other beats
// are carried on to the next trip.
#pragma once

#include "cargo/program.hpp"

namespace hadr::search {

// Which chains are looked for.
struct Reach {
  bool is_thorough = false;  // by all feeders and to all needs of a trip, and not only those near it in time
  double due_by = kNoLimit;  // the latest deadline
};

class Pricer {
 public:
  Pricer(CargoProgram& program, const Reach& reach);

  // Adds the columns that gain more than `tolerance` points, and the rows that they need. `duals` has an
  // entry for each row that there was before.
  void price(std::span<const double> duals, double tolerance, Columns& columns);

  // It remembers the feeders at each node. Call these when those have changed, and after the program was
  // cleared.
  void forget(int node) { changed_at_[node] = ++clock_; }
  void forget_all();

 private:
  struct Delivery {
    int need, stop;
    double on_time, earliness;
  };
  struct Connection {
    int feeder, stop;
    double chance;
  };
  struct Label {
    double chance, cost;
    int supply;
    int feeder,
        parent;  // the trip that it came on, and its label there. kNone at the stock, or for a pick-up
    int feeders;
  };
  struct Labels {
    std::uint64_t pass = 0;
    int first = 0, end = 0;
  };
  // What is known of a trip, each with the time of the pricer's clock or of the trip that it holds for.
  struct Known {
    std::vector<Delivery> deliveries;
    std::vector<Connection> connections;
    std::vector<Labels> aboard;  // per commodity
    std::uint64_t delivers_at = 0, connects_at = 0, delivers_for = 0, connects_for = 0;
  };
  struct Best {
    std::uint64_t pass = 0;
    double reduced;  // for one unit, before the need's own dual
    int trip, label;
    double on_time, earliness;
  };

  const std::vector<Delivery>& deliveries(int id);
  const std::vector<Connection>& connections(int id);
  double dual(int row) const { return row == kNone ? 0 : duals_[row]; }
  double room_price(int id, int on, int off, const Need& need) const;
  bool is_available(int supply, const Need& need) const;
  int add_stock_label(int supply, double chance);
  template <class Visit>
  void for_each_pickup(int id, int off, const Need& need, Visit visit) const;
  Labels aboard(int id, const Need& need);
  bool has_passed(int label, int node) const;
  bool open_need(int need);
  double points_of(int need, double earliness) const;
  void price_trip(int id);
  void price_in_place(int id);

  CargoProgram& program_;
  const Draft& draft_;
  const Network& network_;
  Reach reach_;
  int most_feeders_;
  std::vector<Known> known_;
  std::vector<std::uint64_t> changed_at_;  // per node
  std::uint64_t clock_ = 1, cleared_at_ = 1, pass_ = 0;

  std::span<const double> duals_;
  double tolerance_ = 0, money_ = 0;
  std::vector<Label> labels_;
  std::vector<Best> best_;   // per need
  std::vector<int> priced_;  // the needs that this pass has seen
};

}  // namespace hadr::search
