// The primal-dual hybrid gradient method. One step is
//
//   x' = clamp(x + tau (c - A^T y)),   y' = max(0, y + sigma (A (2 x' - x) - b)),
//
// and converges if tau and sigma are 1 over the sums of |A| along each column and row. The next point is not
// (x', y') but its reflection 2 (x', y') - (x, y), pulled toward the start by 1 / (step + 2), which is
// Halpern's iteration. Every so often it starts again from where it is, and weighs tau against sigma by how
// far each side has moved.
#include "first_order.hpp"

#include <algorithm>
#include <cmath>

namespace hadr {
namespace {

constexpr int kStepsPerStart = 100;

struct Sizes {
  std::vector<double> columns, rows;  // sums of the absolute entries
};

Sizes sizes_of(const SparseProgram& program) {
  constexpr double kEmpty = 1e-9;
  Sizes sizes = {std::vector(program.objective.size(), kEmpty), std::vector(program.limits.size(), kEmpty)};
  for (std::size_t column = 0; column < sizes.columns.size(); ++column) {
    for (int at = program.starts[column]; at < program.starts[column + 1]; ++at) {
      sizes.columns[column] += std::abs(program.entries[at]);
      sizes.rows[program.rows[at]] += std::abs(program.entries[at]);
    }
  }
  return sizes;
}

double distance(const std::vector<double>& from, const std::vector<double>& to,
                const std::vector<double>& sizes) {
  double sum = 0;
  for (std::size_t index = 0; index < sizes.size(); ++index)
    sum += sizes[index] * std::pow(to[index] - from[index], 2);
  return std::sqrt(sum);
}

std::vector<double> step_lengths(std::vector<double> sizes, double scale) {
  for (double& size : sizes) size = scale / size;
  return sizes;
}

RoughSolution run_from(const RoughSolution& start, const SparseProgram& program, const Sizes& sizes) {
  const std::vector<double> tau = step_lengths(sizes.columns, 1 / start.balance),
                            sigma = step_lengths(sizes.rows, start.balance);
  RoughSolution next = start;
  std::vector<double> x = start.values, y = start.duals, used(y.size());
  for (int step = 0; step < kStepsPerStart; ++step) {
    const double pull = 1.0 / (step + 2);
    for (std::size_t column = 0; column < x.size(); ++column) {
      const int first = program.starts[column], last = program.starts[column + 1];
      double gain = program.objective[column];
      for (int at = first; at < last; ++at) gain -= program.entries[at] * y[program.rows[at]];
      next.values[column] =
          std::clamp(x[column] + tau[column] * gain, program.lower[column], program.upper[column]);
      const double reflected = 2 * next.values[column] - x[column];
      x[column] = reflected + pull * (start.values[column] - reflected);
      if (reflected == 0) continue;
      for (int at = first; at < last; ++at) used[program.rows[at]] += program.entries[at] * reflected;
    }
    for (std::size_t row = 0; row < y.size(); ++row) {
      next.duals[row] = std::max(0.0, y[row] + sigma[row] * (used[row] - program.limits[row]));
      const double reflected = 2 * next.duals[row] - y[row];
      y[row] = reflected + pull * (start.duals[row] - reflected);
      used[row] = 0;
    }
  }
  const double ratio =
      distance(start.duals, next.duals, sizes.rows) / distance(start.values, next.values, sizes.columns);
  if (std::isnormal(ratio)) next.balance = std::clamp(std::sqrt(start.balance * ratio), 1e-4, 1e4);
  return next;
}

}  // namespace

void approach_optimum(const SparseProgram& program, RoughSolution& solution, int steps, const Stop* stop) {
  solution.values.resize(program.objective.size());
  solution.duals.resize(program.limits.size());
  const Sizes sizes = sizes_of(program);
  for (; steps > 0 && !(stop && stop->requested()); steps -= kStepsPerStart)
    solution = run_from(solution, program, sizes);
}

}  // namespace hadr
