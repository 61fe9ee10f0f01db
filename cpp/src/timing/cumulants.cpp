#include "timing/cumulants.hpp"

#include <numbers>

namespace hadr::timing {
namespace {

double normal_share(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

// A lognormal law whose sd is `spread` times its mean has the skewness spread^3 + 3 spread.
double spread_for(double skewness) { return 2 * std::sinh(std::asinh(skewness / 2) / 3); }

double lognormal_share(double z, double spread) {
  if (spread == 0) return normal_share(z);
  const double variance = std::log1p(spread * spread);
  return spread * z <= -1 ? 0 : normal_share((std::log1p(spread * z) + variance / 2) / std::sqrt(variance));
}

Cumulants cumulants(double mean, double variance, double third) {
  return {mean, static_cast<float>(variance), static_cast<float>(third)};
}

}  // namespace

const ShiftedLognormal::Table ShiftedLognormal::table_ = [] {
  Table table;
  for (double down = 0; Row & row : table) {
    const double spread = spread_for(down++ / kRowsPerSkewness);
    for (double across = 0; float& cell : row) {
      cell = static_cast<float>(lognormal_share(across++ / kCellsPerSd - kFarthest, spread));
    }
  }
  return table;
}();

Cumulants cumulants_of(const TravelTime& law) {
  using Family = TravelTime::Family;
  const double mean = law.mean(), sd = law.sd(), variance = sd * sd;
  if (sd == 0 || law.family() == Family::normal) return cumulants(mean, variance, 0);
  if (law.family() == Family::lognormal) return lognormal_cumulants(mean, variance);
  if (law.family() == Family::gamma) return cumulants(mean, variance, 2 * variance * variance / mean);
  // By Cornish and Fisher's expansion, the skewness is about 4.68 times Kelley's.
  const double low = law.quantile(0.1), middle = law.quantile(0.5), high = law.quantile(0.9);
  const double skewness = high > low ? 4.68 * (high + low - 2 * middle) / (high - low) : 0;
  return cumulants(mean, variance, skewness * variance * sd);
}

Cumulants at_least(const Cumulants& time, double floor) {
  const double gap = floor - time.mean;
  if (gap * gap >= 25 * time.variance) return gap > 0 ? Cumulants{floor} : time;
  // The raw moments of (Z - a)+ for a standard normal Z.
  const double sd = time.sd(), a = gap / sd, later = normal_share(-a);
  const double density = std::exp(-a * a / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
  const double first = density - a * later, second = (1 + a * a) * later - a * density;
  const double third = (a * a + 2) * density - a * (a * a + 3) * later;
  return cumulants(
      floor + sd * first, time.variance * std::max(0.0, second - first * first),
      time.variance * sd * (third - 3 * first * second + 2 * first * first * first) + later * time.third);
}

}  // namespace hadr::timing
