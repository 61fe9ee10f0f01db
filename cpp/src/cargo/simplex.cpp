#include "cargo/simplex.hpp"

#include <algorithm>
#include <cmath>

namespace hadr::search {
namespace {

constexpr int kPivotsPerBatch = 16;
constexpr double kPivotsToDouble = 40;  // so many uncommitted ones double the cost of the next
constexpr double kLeastNoise = 1e-10;
constexpr double kLeastPivot = 1e-8;
// A value may pass 0 by this much, where that buys a larger pivot (Harris's ratio test).
constexpr double kLeeway = 1e-11;

}  // namespace

Simplex::Simplex(int most_rows)
    : inverse_(most_rows), direction_(inverse_.stride()), row_(inverse_.stride()), falling_(most_rows + 1) {}

void Simplex::clear() {
  committed_ = {};
  inverse_.clear();
  rollback();
  undoable_ = false;
  noise_ = kLeastNoise;
}

void Simplex::add_row(double limit, double penalty) {
  const bool is_passed = limit < 0 && penalty < kNoLimit;
  if (penalty < kNoLimit) elastic_rows_.push_back(rows_), noise_ = std::max(noise_, 1e-13 * penalty);
  penalties_.push_back(penalty);
  now_.limits.push_back(limit);
  now_.duals.push_back(is_passed ? penalty : 0);
  now_.values.push_back(std::abs(limit));
  now_.gains.push_back(is_passed ? -penalty : 0);
  now_.holds.push_back(is_passed ? rows_ : kSlack);
  if (is_passed) now_.objective += penalty * limit;
  inverse_.add_row(is_passed ? -1 : 1);
  ++rows_;
}

// The basis takes up the change as far as it can. If a value would fall below 0 on the way, the row's own
// slack or excess takes its place and carries the rest.
int Simplex::set_limit(int row, double limit) {
  const double change = limit - now_.limits[row];
  if (change == 0) return kNoPosition;
  now_.limits[row] = limit;
  const bool excess = change < 0;
  const LinearProgram::Entry entry{row, excess ? -1.0 : 1.0};
  inverse_.solve({&entry, 1}, direction_.data());
  const int blocking = blocking_position(-1);
  add_multiple(now_.values.data(), std::abs(change), direction_.data(), rows_);
  now_.objective += change * now_.duals[row];
  if (blocking == kNoPosition || now_.values[blocking] >= 0) return kNoPosition;
  const double gain = excess ? -penalties_[row] : 0;
  pivot(blocking, gain, reduced({&entry, 1}, gain), excess ? row : kSlack);
  return blocking;
}

void Simplex::set_penalty(int row, double penalty) {
  penalties_[row] = penalty;
  const auto excess = std::ranges::find(now_.holds, row);
  if (excess != now_.holds.end()) set_gain(static_cast<int>(excess - now_.holds.begin()), -penalty);
}

void Simplex::set_gain(int position, double gain) {
  const double change = gain - now_.gains[position];
  if (change == 0) return;
  now_.gains[position] = gain;
  now_.objective += change * now_.values[position];
  inverse_.copy_row(position, row_.data());
  add_multiple(now_.duals.data(), change, row_.data(), rows_);
}

int Simplex::enter(Entries entries, double gain) {
  inverse_.solve(entries, direction_.data());
  const int position = blocking_position(1);
  if (position != kNoPosition) pivot(position, gain, reduced(entries, gain), kColumn);
  return position;
}

Simplex::Slack Simplex::best_slack() const {
  Slack best;
  for (int row = 0; row < rows_; ++row) {
    if (-now_.duals[row] > best.reduced) best = {row, false, -now_.duals[row]};
  }
  for (const int row : elastic_rows_) {
    const double reduced = now_.duals[row] - penalties_[row] * (1 + 1e-12);
    if (reduced > best.reduced) best = {row, true, reduced};
  }
  return best;
}

int Simplex::enter(const Slack& slack) {
  const LinearProgram::Entry entry{slack.row, slack.excess ? -1.0 : 1.0};
  const double gain = slack.excess ? -penalties_[slack.row] : 0;
  inverse_.solve({&entry, 1}, direction_.data());
  const int position = blocking_position(1);
  if (position != kNoPosition) {
    pivot(position, gain, reduced({&entry, 1}, gain), slack.excess ? slack.row : kSlack);
  }
  now_.duals[slack.row] = -gain;
  return position;
}

bool Simplex::has_drifted() const {
  double by_values = 0, by_duals = 0;
  for (int row = 0; row < rows_; ++row) {
    by_values += now_.values[row] * now_.gains[row];
    by_duals += now_.limits[row] * now_.duals[row];
  }
  return !(std::abs(by_values - now_.objective) + std::abs(by_duals - now_.objective) < 1e3 * noise_);
}

void Simplex::commit() {
  committed_ = now_;
  inverse_.commit();
  undoable_ = true;
}

void Simplex::rollback() {
  now_ = committed_;
  rows_ = static_cast<int>(now_.limits.size());
  penalties_.resize(rows_);
  while (!elastic_rows_.empty() && elastic_rows_.back() >= rows_) elastic_rows_.pop_back();
  inverse_.rollback(rows_);
}

// The position that first falls to 0 as the entering column rises (sign 1) or falls (sign -1).
int Simplex::blocking_position(double sign) {
  int count = 0;
  for (int position = 0, rows = rows_; position < rows; ++position) {
    falling_[count] = position;
    count += sign * direction_[position] > kLeastPivot;  // a branch here would mostly be guessed wrong
  }
  const std::span<const int> falling(falling_.data(), count);
  double farthest = kNoLimit;
  for (const int position : falling) {
    farthest = std::min(farthest, (now_.values[position] + kLeeway) / (sign * direction_[position]));
  }
  int blocking = kNoPosition;
  double largest = 0;
  for (const int position : falling) {
    const double rate = sign * direction_[position];
    if (now_.values[position] <= farthest * rate && rate > largest) blocking = position, largest = rate;
  }
  return blocking;
}

HADR_VECTORISED void Simplex::pivot(int position, double gain, double reduced, int holds) {
  const double* __restrict direction = direction_.data();
  double* __restrict values = now_.values.data();
  const double step = values[position] / direction[position];
  for (int other = 0, rows = rows_; other < rows; ++other) {
    const double value = values[other] - step * direction[other];
    values[other] = value > 0 ? value : 0;
  }
  values[position] = std::max(0.0, step);
  now_.gains[position] = gain;
  now_.holds[position] = holds;
  now_.objective += reduced * step;
  work_ += rows_ * (1 + inverse_.pivots() / kPivotsToDouble);
  inverse_.copy_row(position, row_.data());
  add_multiple(now_.duals.data(), reduced / direction[position], row_.data(), rows_);
  inverse_.pivot(position, direction, row_.data());
  if (!undoable_ && inverse_.pivots() >= kPivotsPerBatch) inverse_.commit();
}

}  // namespace hadr::search
