#include "tuning/eased_delivery.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "laws/quadrature.hpp"

namespace hadr {
namespace {

constexpr std::array kPanelShares = {1e-6, 1e-3, 0.05, 0.5, 0.9, 0.99, 1 - 1e-4, 1 - 1e-7};
// erfc is below 1e-9 after this many zetas.
constexpr double kReach = 4.4;

}  // namespace

EasedDelivery::EasedDelivery(const TravelTime& travel, double zeta) : cdf_(&travel.cdf_table()), zeta_(zeta) {
  using enum TravelTime::Family;
  if (const auto family = travel.family(); family == samples || family == tabulated || family == delayed) {
    panel_ends_ = cdf_->knots();  // F may have a kink at any of them
    return;
  }
  for (const double share : kPanelShares) panel_ends_.push_back(cdf_->inverse(share));
  panel_ends_.push_back(cdf_->last());
}

// With S = 1 - F, and g(l) = 2 / (zeta sqrt(pi)) exp(-(l / zeta)^2) the rate at which psi falls,
//
//   V(s) = 1 - integral of g(l) S(s + l),    V'(s) = g(0) S(s) + integral of g'(l) S(s + l),    over l > 0.
//
// The second is integrated by parts, so that it needs no density and counts the jumps of F. S is 1 up to the
// lateness `least`, which takes that stretch out of both integrals. In the second, S is measured from its
// first value, or a small zeta would multiply the error of the quadrature by 1 / zeta.
ValueAndSlope EasedDelivery::operator()(double slack) const {
  const auto rate = [this](double late) {
    return 2 * std::numbers::inv_sqrtpi / zeta_ * std::exp(-(late / zeta_) * (late / zeta_));
  };
  const double least = std::max(cdf_->first() - slack, 0.0);
  const double first_share = least > 0 ? 1 : 1 - (*cdf_)(slack);

  double value = std::erfc(least / zeta_), slope = 0, late = least;
  for (const double panel_end : panel_ends_) {
    const double end = std::min(panel_end - slack, kReach * zeta_);
    while (late < end) {
      const double next = std::min(late + zeta_, end), width = next - late;
      for (const auto& [place, weight] : kShortGauss) {
        const double at = late + width * place;
        const double mass = width * weight * rate(at), share = 1 - (*cdf_)(slack + at);
        value -= mass * share;
        slope += mass * 2 * at / (zeta_ * zeta_) * (first_share - share);
      }
      late = next;
    }
  }
  return {.value = std::clamp(value, 0.0, 1.0), .slope = slope + rate(late) * first_share};
}

}  // namespace hadr
