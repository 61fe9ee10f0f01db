// The one class in front of Clp.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "hadr/stop.hpp"
#include "linear/first_order.hpp"

class ClpSimplex;

namespace hadr {

// Maximises a linear objective, and keeps its basis from one solve to the next. Nothing is scaled here, so
// give it numbers of about 1; only a bound may be kNoLimit. Each thread needs an object of its own.
class LinearProgram {
 public:
  // A column's coefficient in row `index`, or a row's in column `index`. No index may come twice.
  struct Entry {
    int index;
    double value;
  };
  enum class Status { optimal, infeasible, unfinished, failed };
  struct Basis {
    static constexpr unsigned char kBasic = 1, kAtUpper = 2, kAtLower = 3;

    std::vector<unsigned char> columns, rows;

    // A column that the basis does not have is at its lower bound, and such a row is slack.
    unsigned char of_column(int column) const {
      return column >= 0 && column < std::ssize(columns) ? columns[column] : kAtLower;
    }
    unsigned char of_row(int row) const { return row >= 0 && row < std::ssize(rows) ? rows[row] : kBasic; }
  };

  LinearProgram();
  LinearProgram(LinearProgram&&) noexcept;
  LinearProgram& operator=(LinearProgram&&) noexcept;
  ~LinearProgram();

  int rows() const;
  int columns() const;
  // Of the matrix, as of the last solve.
  int entries() const;

  // Each gives the new index. They are cheap: Clp gets all that is new at once, when it next solves.
  int add_row(double lower, double upper, std::span<const Entry> entries = {});
  int add_column(double objective, double lower, double upper, std::span<const Entry> entries);
  void change_column(int column, double objective, double lower, double upper);

  // Primal suits new columns, and dual suits new rows. Either is `unfinished` after
  // `pivots` pivots or at a stop, and may be called again.
  Status solve_primal(int pivots, const Stop* stop = nullptr);
  Status solve_dual(int pivots, const Stop* stop = nullptr);

  // Takes `steps` steps of a first-order method from `solution`, where the simplex method would be too
  // slow. The result is only near the optimum, and has no basis. No row may have a lower bound.
  void solve_roughly(RoughSolution& solution, int steps, const Stop* stop = nullptr);

  // As of the last solve, and 0 for what was added since.
  double objective() const;
  double value(int column) const;
  // What the objective gains per unit that the row's bound rises.
  double dual(int row) const;
  // The column's objective less what its entries cost at the duals.
  double reduced_objective(int column) const;
  // Made by all solves so far.
  std::int64_t pivots() const { return pivots_; }

  // A basis stays of use while rows and columns are only added.
  Basis basis() const;
  void set_basis(const Basis& basis);

 private:
  // Rows or columns that Clp does not have yet.
  struct Batch {
    std::vector<double> lower, upper, cost;
    std::vector<std::vector<Entry>> entries;

    int size() const { return static_cast<int>(lower.size()); }
  };

  void flush();
  Status solve(bool primal, int pivots, const Stop* stop);

  std::unique_ptr<ClpSimplex> clp_;
  Batch new_rows_, new_columns_;
  std::int64_t pivots_ = 0;
};

}  // namespace hadr
