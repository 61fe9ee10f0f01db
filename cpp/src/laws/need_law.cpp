#include "laws/need_law.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "laws/distribution.hpp"

namespace hadr {
namespace {

constexpr double kFarthest = 5.5;       // the normal scores at which the table ends
constexpr double kLeastSpread = 1e-4;   // a smaller one counts as this
constexpr double kSpreadsApart = 1e-3;  // as a share, before two get laws of their own

std::unique_ptr<Distribution> gamma_of(double shape, double scale) {
  return distribution_of(TravelTime::Family::gamma, {shape, scale});
}

// About the quantile at a normal score, over the mean (Wilson and Hilferty, 1931).
double about_quantile(double shape, double score) {
  return std::pow(std::max(0.0, 1 - 1 / (9 * shape) + score / (3 * std::sqrt(shape))), 3);
}

}  // namespace

NeedLaw::NeedLaw(double spread) : shape_(1 / (spread * spread)) {
  const auto law = gamma_of(shape_, 1 / shape_), biased = gamma_of(shape_ + 1, 1 / shape_);
  first_root_ = std::sqrt(about_quantile(shape_, -kFarthest));
  cells_per_root_ = kCells / (std::sqrt(biased->mean * about_quantile(shape_ + 1, kFarthest)) - first_root_);
  for (int k = 0; k <= kCells; ++k) {
    const double root = first_root_ + k / cells_per_root_, amount = amounts_[k] = root * root;
    exceeds_[k] = law->survival(amount);
    met_[k] = 1 - biased->survival(amount) + amount * exceeds_[k];
  }
}

NeedLaw::Place NeedLaw::place_of(double amount) const {
  const int cell =
      std::clamp(static_cast<int>((std::sqrt(amount) - first_root_) * cells_per_root_), 0, kCells - 1);
  const double width = amounts_[cell + 1] - amounts_[cell];
  return {cell, (amount - amounts_[cell]) / width, width};
}

// By cubic Hermite interpolation.
double NeedLaw::met(double amount) const {
  if (amount <= amounts_.front()) return amount;
  if (amount >= amounts_.back()) return 1;
  const auto [k, t, width] = place_of(amount);
  const double rise = met_[k + 1] - met_[k];
  return met_[k] + t * rise +
         t * (1 - t) * ((1 - t) * (width * exceeds_[k] - rise) - t * (width * exceeds_[k + 1] - rise));
}

double NeedLaw::exceeds(double amount) const {
  if (amount <= amounts_.front()) return 1;
  if (amount >= amounts_.back()) return 0;
  const auto [k, t, width] = place_of(amount);
  const double bend = 6 * (met_[k + 1] - met_[k]) / width - 3 * (exceeds_[k] + exceeds_[k + 1]);
  return std::lerp(exceeds_[k], exceeds_[k + 1], t) + t * (1 - t) * bend;
}

double NeedLaw::quantile(double share) const {
  double low = amounts_.front(), high = amounts_.back();
  while (high - low > 1e-6) (exceeds((low + high) / 2) > 1 - share ? low : high) = (low + high) / 2;
  return high;
}

std::vector<std::shared_ptr<const NeedLaw>> need_laws_of(std::span<const Demand> demand) {
  std::vector<std::shared_ptr<const NeedLaw>> laws;
  std::map<double, std::shared_ptr<const NeedLaw>> known;
  for (std::size_t row = 0; row < demand.size(); ++row) {
    if (demand[row].quantity_sd == 0) continue;
    const double spread = std::max(demand[row].quantity_sd / demand[row].quantity, kLeastSpread);
    std::shared_ptr<const NeedLaw>& law = known[std::round(std::log(spread) / kSpreadsApart)];
    if (!law) law = std::make_shared<NeedLaw>(spread);
    laws.resize(demand.size());
    laws[row] = law;
  }
  return laws;
}

}  // namespace hadr
