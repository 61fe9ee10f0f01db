#include "search/cargo_solver.hpp"

#include <algorithm>

namespace hadr::search {
namespace {

constexpr double kLeastValue = 1e-10;
constexpr int kPassesPerCheck = 8, kPivotsPerCheck = 16;  // of whether to stop
// In one solve. More means that rounding errors have it going in circles.
constexpr int kMostPivotsPerRow = 8;

std::vector<double> penalties_of(const CargoProgram& program) {
  std::vector<double> penalties(program.rows());
  for (int row = 0; row < program.rows(); ++row) penalties[row] = program.penalty(row);
  return penalties;
}

}  // namespace

CargoSolver::CargoSolver(Timetable& timetable, double overspending, double tolerance, const Stop& stop)
    : timetable_(timetable),
      program_(timetable, overspending),
      pricer_(program_),
      simplex_(penalties_of(program_)),
      tolerance_(tolerance),
      stop_(stop),
      basis_(program_.rows()) {
  solve_afresh();
}

void CargoSolver::solve_afresh() {
  simplex_.reset();
  for (int row = 0; row < program_.rows(); ++row) simplex_.set_limit(row, program_.limit(row));
  solve(-kNoLimit);
  keep();
}

bool CargoSolver::solve(double wanted) {
  follow_changes();
  const double least_objective = wanted + timetable_.aim().money * timetable_.cost();
  pivots_left_ = kMostPivotsPerRow * simplex_.rows();
  const bool hurries = simplex_.rows() >= pivoting::kLeastRows;
  int pivots = pivot_among({}, hurries ? pivoting::kLeastShareOfSlacks : 0);
  for (int pass = 1; pass % kPassesPerCheck != 0 || !stop_.requested(); ++pass) {
    const std::vector<Column>& columns = pricer_.price(simplex_.duals(), tolerance_);
    // No need can gain more than its best chain offers, so this is close to an upper bound.
    double most_gain = 0;
    for (const Column& column : columns) most_gain += simplex_.reduced(column.entries(), column.gain);
    const double before = simplex_.objective();
    if (before + most_gain < least_objective) return false;
    const int more = pivot_among(columns, hurries ? pivoting::kLeastShare : 0);
    if (more == 0) break;
    const double hoped = before + (1 + pivoting::kMostPassesAhead) * (simplex_.objective() - before);
    if (hurries && (pivots += more) >= pivoting::kLeastPivots && hoped < least_objective) return false;
  }
  return pivots_left_ > 0 && simplex_.objective() >= least_objective;
}

void CargoSolver::follow_changes() {
  timetable_.refresh();
  for (int position = 0; position < simplex_.rows(); ++position) {
    if (!is_alive(position)) continue;
    const auto [chain, quantity] = basis_[position].flow;
    auto change = Timetable::Change::none;
    for (const int slot : chain.trips()) change = std::max(change, timetable_.change(slot));
    if (change == Timetable::Change::none) continue;
    const int share_row = program_.share_row(chain.need);
    if (change == Timetable::Change::retimed && share_row == kNone) {
      simplex_.set_gain(position, quantity * program_.gain(chain, timetable_.chance(chain)));
      continue;
    }
    // The column of a changed trip stays in the basis until it is pivoted out, and still counts toward its
    // share row. So it gets a cost above the penalty that it saves there.
    const double demanded = timetable_.problem().demand(timetable_.needs()[chain.need].demand).quantity;
    simplex_.set_gain(position,
                      share_row == kNone ? 0 : -1.001 * program_.penalty(share_row) * quantity / demanded);
    set_basic(position, {});
  }
  timetable_.forget_changes();
  if (const int row = program_.budget_row(); row != kNone) simplex_.set_limit(row, program_.limit(row));
}

// Enters the best of these columns and the slacks, while it offers this share of what the first did. Gives
// the number of pivots.
int CargoSolver::pivot_among(const std::vector<Column>& columns, double least_share) {
  int pivots = 0;
  double least = std::max(simplex_.noise(), least_share > 0 ? tolerance_ : 0);
  for (; pivots_left_ > 0; ++pivots, --pivots_left_) {
    if ((pivots + 1) % kPivotsPerCheck == 0 && stop_.requested()) break;
    const Simplex::Slack slack = simplex_.best_slack();
    const Column* best = nullptr;
    double most = std::max(slack.reduced, least);
    for (const Column& column : columns) {
      if (const double reduced = simplex_.reduced(column.entries(), column.gain); reduced > most) {
        best = &column;
        most = reduced;
      }
    }
    if (best != nullptr) {
      const int position = simplex_.enter(best->entries(), best->gain);
      if (position == Simplex::kNoPosition) break;
      set_basic(position, {best->flow, true});
    } else if (slack.reduced > least) {
      simplex_.enter(slack);
    } else {
      break;
    }
    if (pivots == 0) least = std::max(least, least_share * most);
  }
  return pivots;
}

void CargoSolver::set_basic(int position, const Basic& basic) {
  journal_.emplace_back(position, basis_[position]);
  basis_[position] = basic;
}

bool CargoSolver::within_budget() const {
  return program_.budget_row() == kNone || simplex_.excess(program_.budget_row()) <= 1e-10;
}

Score CargoSolver::score() const {
  Score score{.cost = timetable_.cost()};
  for (int position = 0; position < simplex_.rows(); ++position) {
    if (!is_alive(position)) continue;
    const auto& [chain, quantity] = basis_[position].flow;
    const double price = timetable_.problem().stock(timetable_.supplies()[chain.supply].stock).price;
    score.cost += simplex_.value(position) * quantity * price;
  }
  score.reliability = value() + timetable_.aim().money * score.cost;
  const auto paid_for = [&](int row) {
    const double excess = row == kNone ? 0 : simplex_.excess(row);
    if (excess > 0) score.reliability += excess * program_.penalty(row);
    return excess;
  };
  paid_for(program_.budget_row());
  for (int need = 0; need < std::ssize(timetable_.needs()); ++need) {
    score.shortfall += 100 * paid_for(program_.share_row(need));
  }
  return score;
}

void CargoSolver::list_flows(std::vector<Flow>& flows) const {
  flows.clear();
  for (int position = 0; position < simplex_.rows(); ++position) {
    if (!is_alive(position) || simplex_.value(position) < kLeastValue) continue;
    flows.push_back(basis_[position].flow);
    flows.back().quantity *= simplex_.value(position);
  }
}

void CargoSolver::commit() { simplex_.has_drifted() ? solve_afresh() : keep(); }

void CargoSolver::keep() {
  timetable_.commit();
  simplex_.commit();
  journal_.clear();
}

void CargoSolver::rollback() {
  timetable_.rollback();
  simplex_.rollback();
  for (; !journal_.empty(); journal_.pop_back()) basis_[journal_.back().first] = journal_.back().second;
  if (pivots_left_ == 0) solve_afresh(), pivots_left_ = 1;
}

}  // namespace hadr::search
