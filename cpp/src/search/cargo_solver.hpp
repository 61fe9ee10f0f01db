// The best cargo for a small Timetable, kept up to date as the trips change.
#pragma once

#include <vector>

#include "search/pricer.hpp"
#include "search/simplex.hpp"

namespace hadr::search {

class CargoSolver {
 public:
  // Gains of under `tolerance` points are not looked for, nor any after a stop.
  CargoSolver(Timetable& timetable, double overspending, double tolerance, const Stop& stop);

  // Follows the timetable's changes. Gives up, with false, once `value` is unlikely to reach `wanted`.
  bool solve(double wanted);

  // Points less all penalties and the price of the money spent.
  double value() const { return simplex_.objective() - timetable_.aim().money * timetable_.cost(); }
  bool within_budget() const;
  double work() const { return simplex_.work(); }
  // Of the part alone. Haste counts as reliability.
  Score score() const;
  void list_flows(std::vector<Flow>& flows) const;
  // What the need's `min_share` adds to the points of a unit that arrives in time.
  double share_bonus(int need) const { return program_.share_bonus(need, simplex_.duals()); }

  // `rollback` undoes all changes since the last `commit`, the timetable's too.
  void commit();
  void rollback();

 private:
  // A column of the basis. Once any of its trips is replaced, it is not `alive` and will be pivoted out.
  struct Basic {
    Flow flow;
    bool alive = false;
  };

  bool is_alive(int position) const { return simplex_.holds_column(position) && basis_[position].alive; }
  // Starts from no cargo, which clears rounding errors.
  void solve_afresh();
  void keep();
  void follow_changes();
  void set_basic(int position, const Basic& basic);
  int pivot_among(const std::vector<Column>& columns, double least_share);

  Timetable& timetable_;
  CargoProgram program_;
  Pricer pricer_;
  Simplex simplex_;
  double tolerance_;
  const Stop& stop_;
  int pivots_left_ = 0;
  std::vector<Basic> basis_;
  std::vector<std::pair<int, Basic>> journal_;
};

}  // namespace hadr::search
