// Random times as the search sees them: by their first three cumulants, which add along a trip.
//
// A chance is read from the shifted lognormal law that has these cumulants. That is exact for one lognormal
// or normal leg, and close for a sum. The judge and the polish use the true laws.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "hadr/travel_time.hpp"

namespace hadr::timing {

inline constexpr int kFarthest = 10;  // past so many standard deviations, a chance is 0 or 1

struct Cumulants {
  double mean = 0;
  float variance = 0;
  float third = 0;

  Cumulants operator+(const Cumulants& other) const {
    return {mean + other.mean, variance + other.variance, third + other.third};
  }
  Cumulants operator+(double hours) const { return {mean + hours, variance, third}; }
  double sd() const { return std::sqrt(variance); }
  double surely_by() const { return mean + kFarthest * sd(); }
};

inline Cumulants lognormal_cumulants(double mean, double variance) {
  const double ratio = variance > 0 ? variance / mean : 0;
  return {mean, static_cast<float>(variance), static_cast<float>(ratio * (3 * variance + ratio * ratio))};
}
Cumulants cumulants_of(const TravelTime& law);

// Of max(T, floor), as if T were normal (Clark, 1961).
Cumulants at_least(const Cumulants& time, double floor);

// Of T - L, where L is the half-normal grace that the lateness erfc(late / zeta) stands for.
inline Cumulants less_grace(const Cumulants& time, double zeta) {
  const auto square = static_cast<float>(zeta * zeta);
  return time + Cumulants{-0.5642 * zeta, 0.1817f * square, -0.0771f * square * static_cast<float>(zeta)};
}

// The shifted lognormal law with given cumulants. Making it takes a root, and reading it takes four cells of
// a table, which are right to 2e-4 for usual laws.
class ShiftedLognormal {
 public:
  ShiftedLognormal() = default;
  explicit ShiftedLognormal(const Cumulants& time) : mean_(time.mean) {
    if (time.variance < kLeastVariance) return;
    const float per_sd = 1 / std::sqrt(time.variance), skewness = time.third * per_sd * per_sd * per_sd;
    const float down = std::min(std::abs(skewness), float{kMostSkewness}) * kRowsPerSkewness;
    row_ = &table_[static_cast<int>(down)];
    between_rows_ = down - static_cast<float>(static_cast<int>(down));
    cells_per_hour_ = kCellsPerSd * (skewness < 0 ? -per_sd : per_sd);
  }

  // P(T <= limit).
  double by(double limit) const {
    const double slack = limit - mean_;
    const float cells = static_cast<float>(slack) * cells_per_hour_;
    if (!row_ || !(std::abs(cells) < kFarthest * kCellsPerSd)) return slack >= -kTimeTolerance / 2;
    const float across = cells + kFarthest * kCellsPerSd;
    const int cell = static_cast<int>(across);
    const auto along = [&](const Row& row) {
      return row[cell] + (across - static_cast<float>(cell)) * (row[cell + 1] - row[cell]);
    };
    const float upper = along(row_[0]), share = upper + between_rows_ * (along(row_[1]) - upper);
    return cells_per_hour_ < 0 ? 1 - share : share;
  }

 private:
  static constexpr float kLeastVariance = 1e-12f;
  static constexpr int kCellsPerSd = 16, kRowsPerSkewness = 8, kMostSkewness = 4;
  using Row = std::array<float, 2 * kFarthest * kCellsPerSd + 2>;
  using Table = std::array<Row, kMostSkewness * kRowsPerSkewness + 2>;
  static const Table table_;

  double mean_ = 0;
  const Row* row_ = nullptr;                     // null for a fixed time
  float between_rows_ = 0, cells_per_hour_ = 0;  // a law that leans to the left is read mirrored
};

}  // namespace hadr::timing
