#include "search/simplex.hpp"

#include <algorithm>
#include <cmath>

namespace hadr::search {
namespace {

constexpr double kZero = 1e-13;
constexpr double kLeastPivot = 1e-9;
// A value may pass 0 by this much, where that buys a larger pivot (Harris's ratio test).
constexpr double kLeeway = 1e-11;

}  // namespace

Simplex::Simplex(std::vector<double> penalties)
    : rows_(static_cast<int>(penalties.size())), penalties_(std::move(penalties)), dense_(rows_) {
  for (int row = 0; row < rows_; ++row) {
    if (penalties_[row] < kNoLimit) elastic_rows_.push_back(row);
  }
  reset();
}

void Simplex::reset() {
  inverse_.assign(static_cast<std::size_t>(rows_) * rows_, 0);
  for (int row = 0; row < rows_; ++row) inverse_column(row)[row] = 1;
  const std::vector<double> ones(rows_, 1), zeros(rows_, 0);
  now_ = {ones, zeros, ones, zeros, std::vector<int>(rows_, kSlack), 0};
  commit();
}

// The basis takes up the change as far as it can. If a value would fall below 0 on the way, the row's own
// slack or excess takes its place and carries the rest.
void Simplex::set_limit(int row, double limit) {
  const double change = limit - now_.limits[row];
  if (change == 0) return;
  now_.limits[row] = limit;
  const bool excess = change < 0;
  const LinearProgram::Entry entry{row, excess ? -1.0 : 1.0};
  find_direction({&entry, 1});
  const int blocking = blocking_position(-1);
  for (const auto& [position, rate] : direction_) now_.values[position] += std::abs(change) * rate;
  now_.objective += change * now_.duals[row];
  if (blocking == kNoPosition || now_.values[blocking] >= 0) return;
  const double gain = excess ? -penalties_[row] : 0;
  pivot(blocking, gain, reduced({&entry, 1}, gain), excess ? row : kSlack);
}

void Simplex::set_gain(int position, double gain) {
  const double change = gain - now_.gains[position];
  now_.gains[position] = gain;
  now_.objective += change * now_.values[position];
  for (int row = 0; row < rows_; ++row) now_.duals[row] += change * inverse_column(row)[position];
}

int Simplex::enter(Entries entries, double gain) {
  find_direction(entries);
  const int position = blocking_position(1);
  if (position != kNoPosition) pivot(position, gain, reduced(entries, gain), kColumn);
  return position;
}

Simplex::Relief Simplex::best_relief() const {
  Relief best;
  for (int row = 0; row < rows_; ++row) {
    if (-now_.duals[row] > best.reduced) best = {row, false, -now_.duals[row]};
  }
  for (const int row : elastic_rows_) {
    const double reduced = now_.duals[row] - penalties_[row] * (1 + 1e-12);
    if (reduced > best.reduced) best = {row, true, reduced};
  }
  return best;
}

void Simplex::enter(const Relief& relief) {
  const LinearProgram::Entry entry{relief.row, relief.excess ? -1.0 : 1.0};
  const double gain = relief.excess ? -penalties_[relief.row] : 0;
  find_direction({&entry, 1});
  if (const int position = blocking_position(1); position != kNoPosition) {
    pivot(position, gain, reduced({&entry, 1}, gain), relief.excess ? relief.row : kSlack);
  }
  now_.duals[relief.row] = -gain;
}

double Simplex::excess(int row) const {
  const auto found = std::ranges::find(now_.holds, row);
  return found == now_.holds.end() ? 0 : now_.values[found - now_.holds.begin()];
}

void Simplex::commit() {
  committed_ = now_;
  journal_.clear();
}

void Simplex::rollback() {
  now_ = committed_;
  for (auto entry = journal_.rbegin(); entry != journal_.rend(); ++entry) *entry->where = entry->value;
  journal_.clear();
}

void Simplex::find_direction(Entries entries) {
  std::ranges::fill(dense_, 0);
  for (const auto& [row, value] : entries) {
    const double* column = inverse_column(row);
    for (int position = 0; position < rows_; ++position) dense_[position] += value * column[position];
  }
  direction_.clear();
  for (int position = 0; position < rows_; ++position) {
    if (std::abs(dense_[position]) > kZero) direction_.push_back({position, dense_[position]});
  }
}

// The position that first falls to 0 as the entering column rises (sign 1) or falls (sign -1).
int Simplex::blocking_position(double sign) const {
  double farthest = kNoLimit;
  for (const auto& [position, rate] : direction_) {
    if (sign * rate > kLeastPivot)
      farthest = std::min(farthest, (now_.values[position] + kLeeway) / (sign * rate));
  }
  int blocking = kNoPosition;
  double largest = kLeastPivot;
  for (const auto& [position, rate] : direction_) {
    if (sign * rate > largest && now_.values[position] <= farthest * sign * rate + kZero) {
      blocking = position;
      largest = sign * rate;
    }
  }
  return blocking;
}

void Simplex::pivot(int position, double gain, double reduced, int holds) {
  const double per_pivot = 1 / dense_[position], step = now_.values[position] * per_pivot;
  for (const auto& [other, rate] : direction_)
    now_.values[other] = std::max(0.0, now_.values[other] - step * rate);
  now_.values[position] = std::max(0.0, step);
  now_.gains[position] = gain;
  now_.holds[position] = holds;
  now_.objective += reduced * step;
  for (int row = 0; row < rows_; ++row) {
    double* column = inverse_column(row);
    if (column[position] == 0) continue;
    const double share = column[position] * per_pivot;
    now_.duals[row] += reduced * share;
    for (const auto& [other, rate] : direction_) {
      journal_.push_back({column + other, column[other]});
      const double value = column[other] - share * rate;
      column[other] = std::abs(value) > kZero ? value : 0;
    }
    column[position] = share;
  }
}

}  // namespace hadr::search
