// An approximate solver for large linear programs, whose every step costs two passes over the matrix.
#pragma once

#include <span>
#include <vector>

#include "hadr/stop.hpp"

namespace hadr {

// Maximise objective * x, with lower <= x <= upper and matrix * x <= limits.
struct SparseProgram {
  std::vector<double> objective, lower, upper, limits;
  // The matrix by columns: column j has the entries from starts[j] to starts[j + 1].
  std::vector<int> starts = {0}, rows;
  std::vector<double> entries;
};

// Values and duals, which may break their rows a little. No dual is negative.
struct RoughSolution {
  std::vector<double> values, duals;
  double balance = 1;  // how far duals move for each step of the values
};

// Moves `solution` toward the optimum. Rows and columns that it does not have yet start at 0.
void approach_optimum(const SparseProgram& program, RoughSolution& solution, int steps, const Stop* stop);

}  // namespace hadr
