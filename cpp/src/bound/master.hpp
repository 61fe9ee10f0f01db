// The linear program of a part, over the chains met so far.
#pragma once

#include <map>
#include <vector>

#include "bound/limits.hpp"
#include "bound/pricing.hpp"

namespace hadr::bound {

// Columns are the trips in each slot and the quantity in each chain. A slot gets its column and its rows for
// weight and volume only once a chain uses it. Every row is scaled to a limit of 1, or of 1 per trip.
class Master {
 public:
  Master(Network& network, Part part);

  bool feasible() const { return limits_.feasible(); }
  const std::vector<Slot>& slots() const { return part_.slots; }
  int chains() const { return static_cast<int>(part_.chains.size()); }
  int rows() const { return program_.rows(); }

  LinearProgram::Status solve(int pivots, const Stop& stop);
  void solve_roughly(int steps, const Stop& stop);
  // About what one pivot costs, as Network counts work.
  double work_per_pivot() const;
  double objective() const { return program_.objective(); }

  Valuation valuation() const;
  // Adds the chain if it would raise the objective, and says whether it did.
  bool add_if_better(Chain chain, const Prices& prices);
  // Adds the ties that the solution breaks, and says whether there were any.
  bool add_broken_ties();

  // The part with the solution and the basis, and without what they do not use.
  Part snapshot() const;

 private:
  static constexpr int kNone = -1;
  struct SlotPlace {
    int column = kNone, weight_row = kNone, volume_row = kNone;
  };
  struct ChainPlace {
    int column;
    double unit;  // the quantity that a value of 1 stands for
  };

  int stock_row(int stock) const { return limits_.size() + stock; }
  int demand_row(int demand) const {
    return stock_row(static_cast<int>(problem_.data().stock.size())) + demand;
  }
  void add_fairness();
  void add_quotas();
  int quota_row(int quota) const { return fixed_rows_ - static_cast<int>(part_.at_least.size()) + quota; }
  std::vector<LinearProgram::Entry> uses_of(int slot) const;
  void add_trips(int slot);
  double min_share(int demand) const;
  double points(int demand) const;
  double whole_of(const Tie& tie) const;
  double dual(int row) const;
  double unit_of(const Chain& chain) const;
  void open(int slot);
  void place(const Chain& chain, double chance);
  const float* tight_dual(int limit) const;
  void restore_basis();
  RoughSolution last_solution() const;
  std::vector<double> weight_shares() const;

  Network& network_;
  const Problem& problem_;
  Part part_;
  Limits limits_;
  LinearProgram program_;
  std::vector<SlotPlace> slot_places_;
  std::vector<ChainPlace> chain_places_;
  std::vector<int> share_rows_;  // per demand row
  int fixed_rows_ = 0, fixed_columns_ = 0;
  std::map<Tie, int> tie_rows_;
  std::optional<RoughSolution> rough_;  // none unless it is solved roughly
  bool has_new_columns_ = false;
};

}  // namespace hadr::bound
