#include "simulation/tail.hpp"

#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>

namespace hadr::simulation {
namespace {

using enum TravelTime::Family;

constexpr double kMostCandidates = 0.5;  // as a share of the runs
constexpr double kMostShape = 1e6;       // above it, the log of the gamma density cancels too many digits

}  // namespace

std::optional<Tail> Tail::of(const TravelTime& law, double limit) {
  const TravelTime::Family family = law.family();
  const bool has_tangent =
      family == normal || family == lognormal || family == weibull ||
      (family == TravelTime::Family::gamma && law.parameters()[0] >= 1 && law.parameters()[0] <= kMostShape);
  if (!has_tangent || !(limit > 0)) return std::nullopt;
  const Tail tail(law, limit);
  return tail.candidate_share_ < kMostCandidates ? std::optional(tail) : std::nullopt;
}

Tail::Tail(const TravelTime& law, double limit)
    : family_(law.family()), first_(law.parameters()[0]), second_(law.parameters()[1]) {
  switch (family_) {
    case normal:
      touch_normal((limit - first_) / second_);
      break;
    case lognormal:
      touch_normal((std::log(limit) - first_) / second_);
      break;
    case weibull:
      touch_gamma(1, std::pow(limit / second_, first_));
      break;
    default:
      touch_gamma(first_, limit / second_);
  }
}

double Tail::hours(double y) const {
  switch (family_) {
    case normal:
      return first_ + second_ * y;
    case lognormal:
      return std::exp(first_ + second_ * y);
    case weibull:
      return second_ * std::pow(y, 1 / first_);
    default:
      return second_ * y;
  }
}

// With s = t + 1 / rate, the area is e g(s) / rate.
void Tail::touch_normal(double t) {
  t_ = t;
  s_ = rate_ = (t + std::sqrt(t * t + 4)) / 2;
  candidate_share_ = std::exp(1 - s_ * s_ / 2) / std::sqrt(2 * std::numbers::pi) / rate_;
}

void Tail::touch_gamma(double shape, double t) {
  shape_ = shape;
  t_ = t;
  s_ = (t + shape + std::sqrt((t - shape) * (t - shape) + 4 * t)) / 2;
  rate_ = 1 - (shape - 1) / s_;
  candidate_share_ = std::exp(1 + (shape - 1) * std::log(s_) - s_ - boost::math::lgamma(shape)) / rate_;
}

std::optional<double> Tail::draw(Random& random) const {
  const double y = t_ + random.exponential() / rate_;
  if (shape_ == 1) return hours(y);  // the tangent is the density itself
  const double past = y - s_;
  const double log_ratio = shape_ == 0 ? -past * past / 2 : (shape_ - 1) * (std::log(y / s_) - past / s_);
  const double u = random.uniform();
  if (u < 1 + log_ratio || u < std::exp(log_ratio)) return hours(y);
  return std::nullopt;
}

}  // namespace hadr::simulation
