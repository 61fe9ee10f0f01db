// Clp minimises, so objectives and duals change sign on their way in and out.
#include "linear/linear_program.hpp"

#include <ClpEventHandler.hpp>
#include <ClpFactorization.hpp>
#include <ClpSimplex.hpp>
#include <CoinError.hpp>
#include <algorithm>
#include <numeric>

namespace hadr {
namespace {

static_assert(LinearProgram::Basis::kBasic == ClpSimplex::basic);
static_assert(LinearProgram::Basis::kAtLower == ClpSimplex::atLowerBound);
static_assert(LinearProgram::Basis::kAtUpper == ClpSimplex::atUpperBound);

double finite(double bound) { return std::clamp(bound, -COIN_DBL_MAX, COIN_DBL_MAX); }

// Ends a solve between two pivots.
class StopHandler : public ClpEventHandler {
 public:
  explicit StopHandler(const Stop* stop) : stop_(stop) {}

  int event(Event what) override {
    constexpr int kCarryOn = -1, kEnd = 0;
    return what == endOfIteration && stop_ && stop_->requested() ? kEnd : kCarryOn;
  }
  ClpEventHandler* clone() const override { return new StopHandler(*this); }

 private:
  const Stop* stop_;
};

// Sparse vectors laid end to end, as Clp takes them.
struct Packed {
  std::vector<CoinBigIndex> starts = {0};
  std::vector<int> indices;
  std::vector<double> values;

  explicit Packed(const std::vector<std::vector<LinearProgram::Entry>>& vectors) {
    for (const auto& entries : vectors) {
      for (const auto& [index, value] : entries) {
        if (value == 0) continue;
        indices.push_back(index);
        values.push_back(value);
      }
      starts.push_back(static_cast<CoinBigIndex>(indices.size()));
    }
    // Clp reads a null pointer as "no matrix".
    indices.reserve(1);
    values.reserve(1);
  }
};

}  // namespace

LinearProgram::LinearProgram() : clp_(std::make_unique<ClpSimplex>()) {
  clp_->setLogLevel(0);
  clp_->scaling(0);
  clp_->factorization()->setPersistenceFlag(1);  // keeps its arrays from one solve to the next

  const CoinBigIndex start = 0;
  clp_->loadProblem(0, 0, &start, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr);
}

LinearProgram::LinearProgram(LinearProgram&&) noexcept = default;
LinearProgram& LinearProgram::operator=(LinearProgram&&) noexcept = default;
LinearProgram::~LinearProgram() = default;

int LinearProgram::rows() const { return clp_->numberRows() + new_rows_.size(); }
int LinearProgram::entries() const { return clp_->getNumElements(); }
int LinearProgram::columns() const { return clp_->numberColumns() + new_columns_.size(); }

// Rows reach Clp before columns, so an entry in a new row and a new column travels with the column.
int LinearProgram::add_row(double lower, double upper, std::span<const Entry> entries) {
  const int row = rows();
  new_rows_.lower.push_back(finite(lower));
  new_rows_.upper.push_back(finite(upper));
  new_rows_.entries.emplace_back();
  for (const Entry& entry : entries) {
    if (const int waiting = entry.index - clp_->numberColumns(); waiting >= 0) {
      new_columns_.entries[waiting].push_back({row, entry.value});
    } else {
      new_rows_.entries.back().push_back(entry);
    }
  }
  return row;
}

int LinearProgram::add_column(double objective, double lower, double upper, std::span<const Entry> entries) {
  new_columns_.lower.push_back(finite(lower));
  new_columns_.upper.push_back(finite(upper));
  new_columns_.cost.push_back(-objective);
  new_columns_.entries.emplace_back(entries.begin(), entries.end());
  return columns() - 1;
}

void LinearProgram::change_column(int column, double objective, double lower, double upper) {
  flush();
  clp_->setObjectiveCoefficient(column, -objective);
  clp_->setColumnBounds(column, finite(lower), finite(upper));
}

void LinearProgram::flush() {
  if (new_rows_.size() > 0) {
    const Packed packed(new_rows_.entries);
    clp_->addRows(new_rows_.size(), new_rows_.lower.data(), new_rows_.upper.data(), packed.starts.data(),
                  packed.indices.data(), packed.values.data());
    for (int row = clp_->numberRows() - new_rows_.size(); row < clp_->numberRows(); ++row) {
      clp_->setRowStatus(row, ClpSimplex::basic);
    }
    new_rows_ = {};
  }
  if (new_columns_.size() > 0) {
    const Packed packed(new_columns_.entries);
    clp_->addColumns(new_columns_.size(), new_columns_.lower.data(), new_columns_.upper.data(),
                     new_columns_.cost.data(), packed.starts.data(), packed.indices.data(),
                     packed.values.data());
    new_columns_ = {};
  }
}

LinearProgram::Status LinearProgram::solve_primal(int pivots, const Stop* stop) {
  return solve(true, pivots, stop);
}

LinearProgram::Status LinearProgram::solve_dual(int pivots, const Stop* stop) {
  return solve(false, pivots, stop);
}

// Not `initialSolve`, which takes over the process's handler of Ctrl-C.
LinearProgram::Status LinearProgram::solve(bool primal, int pivots, const Stop* stop) {
  flush();
  const StopHandler handler(stop);
  clp_->passInEventHandler(&handler);
  clp_->setMaximumIterations(pivots);
  clp_->setNumberIterations(0);
  try {
    primal ? clp_->primal() : clp_->dual();
  } catch (const CoinError&) {
    return Status::failed;
  }
  pivots_ += clp_->numberIterations();
  if (clp_->isProvenOptimal()) return Status::optimal;
  if (clp_->isProvenPrimalInfeasible()) return Status::infeasible;
  constexpr int kAtLimit = 3, kStopped = 5;
  return clp_->status() == kAtLimit || clp_->status() == kStopped ? Status::unfinished : Status::failed;
}

void LinearProgram::solve_roughly(RoughSolution& solution, int steps, const Stop* stop) {
  flush();
  const CoinPackedMatrix& matrix = *clp_->matrix();
  SparseProgram program;

  for (int column = 0; column < columns(); ++column) {
    program.objective.push_back(-clp_->getObjCoefficients()[column]);
    program.lower.push_back(clp_->getColLower()[column]);
    program.upper.push_back(clp_->getColUpper()[column]);
    for (CoinBigIndex at = matrix.getVectorFirst(column); at < matrix.getVectorLast(column); ++at) {
      program.entries.push_back(
          {matrix.getIndices()[at], column, static_cast<float>(matrix.getElements()[at])});
    }
  }
  program.limits.assign(clp_->getRowUpper(), clp_->getRowUpper() + rows());

  approach_optimum(program, solution, steps, stop);

  std::ranges::copy(solution.values, clp_->primalColumnSolution());
  std::ranges::transform(solution.duals, clp_->dualRowSolution(), std::negate());
  std::copy_n(clp_->getObjCoefficients(), columns(), clp_->dualColumnSolution());
  clp_->clpMatrix()->transposeTimes(1, solution.duals.data(), clp_->dualColumnSolution());
  clp_->setObjectiveValue(
      -std::inner_product(program.objective.begin(), program.objective.end(), solution.values.begin(), 0.0));
}

double LinearProgram::objective() const { return -clp_->objectiveValue(); }

double LinearProgram::value(int column) const {
  return column < clp_->numberColumns() ? clp_->getColSolution()[column] : 0;
}

double LinearProgram::dual(int row) const { return row < clp_->numberRows() ? -clp_->getRowPrice()[row] : 0; }

double LinearProgram::reduced_objective(int column) const {
  return column < clp_->numberColumns() ? -clp_->getReducedCost()[column] : 0;
}

LinearProgram::Basis LinearProgram::basis() const {
  Basis basis;
  for (int column = 0; column < clp_->numberColumns(); ++column) {
    basis.columns.push_back(clp_->getColumnStatus(column));
  }
  for (int row = 0; row < clp_->numberRows(); ++row) basis.rows.push_back(clp_->getRowStatus(row));
  return basis;
}

void LinearProgram::set_basis(const Basis& basis) {
  flush();
  for (int column = 0; column < columns(); ++column) {
    clp_->setColumnStatus(column, static_cast<ClpSimplex::Status>(basis.of_column(column)));
  }
  for (int row = 0; row < rows(); ++row)
    clp_->setRowStatus(row, static_cast<ClpSimplex::Status>(basis.of_row(row)));
}

}  // namespace hadr
