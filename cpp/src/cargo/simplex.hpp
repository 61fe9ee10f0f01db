// A primal simplex for small programs that change a little, very often, and mostly change back.
//
// It maximises over columns that the caller offers one at a time, within rows that are upper limits. Each
// state is feasible. Rounding errors add up, so `clear` it when it `has_drifted`.
#pragma once

#include <span>
#include <vector>

#include "cargo/inverse.hpp"

namespace hadr::search {

class Simplex {
 public:
  using Entries = std::span<const LinearProgram::Entry>;
  static constexpr int kNoPosition = -1;

  explicit Simplex(int most_rows);

  // No rows. Nothing can be undone until the next `commit`.
  void clear();
  // No column so far has an entry in it. With a finite penalty it may be passed at that price: by its excess.
  void add_row(double limit, double penalty);
  // Only a row with a finite penalty may be lowered. Gives the position that its slack has taken, if any.
  int set_limit(int row, double limit);
  void set_penalty(int row, double penalty);
  void set_gain(int position, double gain);
  // Pivots a column in, and gives its position in the basis, or kNoPosition if rounding errors forbid it.
  int enter(Entries entries, double gain);

  // The slack or excess that would gain most by entering.
  struct Slack {
    int row = 0;
    bool excess = false;
    double reduced = 0;
  };
  Slack best_slack() const;
  int enter(const Slack& slack);

  double reduced(Entries entries, double gain) const {
    for (const auto& [row, value] : entries) gain -= now_.duals[row] * value;
    return gain;
  }
  int rows() const { return rows_; }
  double limit(int row) const { return now_.limits[row]; }
  // Grows about as the time taken does, but is the same on every run.
  double work() const { return work_; }

  double objective() const { return now_.objective; }
  std::span<const double> duals() const { return now_.duals; }
  double value(int position) const { return now_.values[position]; }
  // Since the last commit.
  double change_of_value(int position) const {
    return now_.values[position] -
           (position < std::ssize(committed_.values) ? committed_.values[position] : 0);
  }
  // The least reduced gain that is no rounding error.
  double noise() const { return noise_; }
  // The objective from the values and from the duals is no longer the same.
  bool has_drifted() const;

  // `rollback` undoes all changes since the last `commit`.
  void commit();
  void rollback();
  bool can_roll_back() const { return undoable_; }

 private:
  static constexpr int kColumn = -1, kSlack = -2;

  struct State {
    std::vector<double> limits, duals;  // per row
    std::vector<double> values, gains;  // per position
    std::vector<int> holds;             // per position: kColumn, kSlack, or the row whose excess it is
    double objective = 0;
  };

  int blocking_position(double sign);
  void pivot(int position, double gain, double reduced, int holds);

  int rows_ = 0;
  std::vector<double> penalties_;
  std::vector<int> elastic_rows_;
  double noise_ = 0;
  double work_ = 0;
  Inverse inverse_;
  State now_, committed_;
  bool undoable_ = false;
  std::vector<double> direction_;  // the entering column in terms of the basis
  std::vector<double> row_;
  std::vector<int> falling_;
};

}  // namespace hadr::search
