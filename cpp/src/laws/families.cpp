// The families that a formula gives. This is the only file that compiles Boost.Math.
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>

#include "laws/distribution.hpp"
#include "require.hpp"

namespace hadr {
namespace {

namespace math = boost::math;

// Plain doubles are several times as fast as Boost's default, and good to about 1e-14.
constexpr math::policies::policy<math::policies::promote_double<false>,
                                 math::policies::overflow_error<math::policies::ignore_error>>
    kDoubles;

constexpr double kLeast = 1e-100, kMost = 1e100;  // for shapes and scales, whose squares must not overflow

double normal_survival(double z) { return std::erfc(z / std::numbers::sqrt2) / 2; }
double normal_quantile(double share) { return -std::numbers::sqrt2 * math::erfc_inv(2 * share, kDoubles); }

// log(1 + (sd / mean)^2) of a Weibull law is lgamma(1 + 2 t) - 2 lgamma(1 + t), where t = 1 / shape. For a
// small t the two cancel, so there we sum the series, whose terms are (-t)^n zeta(n) (2^n - 2) / n.
double weibull_log_spread(double t) {
  if (t > 1e-3) return math::lgamma(1 + 2 * t, kDoubles) - 2 * math::lgamma(1 + t, kDoubles);
  return t * t *
         (1.644934066848226 - t * (2.404113806319189 - t * (3.788131317988984 - t * 6.221566530860220)));
}

struct Fixed : Distribution {
  explicit Fixed(double hours) {
    require_within(hours, -kMostHours, kMostHours, "a fixed time");
    mean = hours, jumps = {std::max(0.0, hours)};
  }
  double survival(double hours) const override { return hours < mean; }
  std::optional<double> quantile(double) const override { return jumps[0]; }
};

struct Normal : Distribution {
  Normal(double centre, double spread) {
    require_within(centre, -kMostHours, kMostHours, "mean");
    require_within(spread, kLeast, kMostHours, "sd");
    mean = centre, sd = spread, jumps = {0};
  }
  double survival(double hours) const override { return normal_survival((hours - mean) / sd); }
  std::optional<double> quantile(double share) const override {
    return std::max(0.0, mean + sd * normal_quantile(share));
  }
};

struct Gamma : Distribution {
  double shape, scale;

  Gamma(double shape, double scale) : shape(shape), scale(scale) {
    require_within(shape, 1e-8, kMost, "a gamma law's shape");
    require_within(scale, kLeast, kMost, "a gamma law's scale");
    mean = shape * scale, sd = std::sqrt(shape) * scale;
  }
  // Boost's series take about sqrt(shape) terms. For a large shape, the cube root of X is normal to within
  // 0.005 / shape (Wilson and Hilferty).
  double survival(double hours) const override {
    if (hours > mean + 1e4 * (sd + scale)) return 0;
    if (hours < mean - 10 * sd) return 1;
    if (shape < 1e7) return math::gamma_q(shape, hours / scale, kDoubles);
    const double root = std::expm1(std::log1p((hours - mean) / mean) / 3);
    return normal_survival((root + 1 / (9 * shape)) * 3 * std::sqrt(shape));
  }
};

struct Lognormal : Distribution {
  double median, sigma;

  Lognormal(double mu, double sigma) : median(std::exp(mu)), sigma(sigma) {
    require_within(mu, -200, 200, "the mean of a lognormal law's logarithm");
    require_within(sigma, kLeast, 5, "the sd of a lognormal law's logarithm");
    mean = median * std::exp(sigma * sigma / 2), sd = mean * std::sqrt(std::expm1(sigma * sigma));
  }
  double survival(double hours) const override { return normal_survival(std::log(hours / median) / sigma); }
  std::optional<double> quantile(double share) const override {
    return median * std::exp(sigma * normal_quantile(share));
  }
};

struct Weibull : Distribution {
  double shape, scale;

  Weibull(double shape, double scale) : shape(shape), scale(scale) {
    require_within(shape, 0.05, kMost, "a Weibull law's shape");
    require_within(scale, kLeast, kMost, "a Weibull law's scale");
    mean = scale * weibull_mean(shape), sd = mean * std::sqrt(std::expm1(weibull_log_spread(1 / shape)));
  }
  double survival(double hours) const override { return std::exp(-std::pow(hours / scale, shape)); }
  std::optional<double> quantile(double share) const override {
    return scale * std::pow(-std::log1p(-share), 1 / shape);
  }
};

// The ratio of two chi-squared laws. With a df2 of 4 or less it has no sd, so that a route needs its `cycle`.
struct Fisher : Distribution {
  double df, df2, scale;

  Fisher(double df, double df2, double scale) : df(df), df2(df2), scale(scale) {
    require_within(df, 1e-3, 1e6, "df");
    require(df2 > 2 && df2 <= 1e6, "df2 is ", df2, ", but must be above 2 and at most 1e6");
    require_within(scale, kLeast, kMost, "an F law's scale");
    mean = scale * df2 / (df2 - 2);
    sd = df2 > 4 ? mean * std::sqrt(2 * (df + df2 - 2) / (df * (df2 - 4))) : HUGE_VAL;
  }
  double survival(double hours) const override {
    const double odds = df * hours / (df2 * scale);
    if (odds < 1) return math::ibetac(df / 2, df2 / 2, odds / (1 + odds), kDoubles);
    return math::ibeta(df2 / 2, df / 2, 1 / (1 + odds), kDoubles);
  }
};

struct Pert : Distribution {
  double best, width, a, b;

  Pert(double best, double worst, double a, double b) : best(best), width(worst - best), a(a), b(b) {
    require_within(best, 0, kMostHours, "best");
    require(best < worst && worst <= kMostHours, "worst is ", worst, ", but must be finite and above best");
    for (const double shape : {a, b}) require_within(shape, 1e-3, 1e6, "a beta law's shape");
    mean = best + width * a / (a + b), sd = width * std::sqrt(a * b / (a + b + 1)) / (a + b);
    kinks = {best, worst};
  }
  double survival(double hours) const override {
    return math::ibetac(a, b, std::clamp((hours - best) / width, 0.0, 1.0), kDoubles);
  }
};

}  // namespace

double weibull_mean(double shape) { return math::tgamma(1 + 1 / shape, kDoubles); }

// Bisects on the logarithm of 1 / shape, with which the spread rises.
double weibull_shape(double spread) {
  const double wanted = std::log1p(spread * spread);
  double low = std::min(spread, 1.0) / 2, high = std::min(2 * spread, 20.0);
  for (int step = 0; step < 56; ++step) {
    const double middle = std::sqrt(low * high);
    (weibull_log_spread(middle) < wanted ? low : high) = middle;
  }
  return 1 / low;
}

std::unique_ptr<Distribution> distribution_of(TravelTime::Family family, const std::vector<double>& p) {
  const auto takes = [&](std::size_t count) {
    require(p.size() == count, "this family of travel times takes ", count, " parameters, not ", p.size());
  };
  switch (family) {
    using enum TravelTime::Family;
    case fixed:
      return takes(1), std::make_unique<Fixed>(p[0]);
    case normal:
      return takes(2), std::make_unique<Normal>(p[0], p[1]);
    case gamma:
      return takes(2), std::make_unique<Gamma>(p[0], p[1]);
    case lognormal:
      return takes(2), std::make_unique<Lognormal>(p[0], p[1]);
    case weibull:
      return takes(2), std::make_unique<Weibull>(p[0], p[1]);
    case f:
      return takes(3), std::make_unique<Fisher>(p[0], p[1], p[2]);
    case pert:
      return takes(4), std::make_unique<Pert>(p[0], p[1], p[2], p[3]);
    case samples:
      return recorded(p);
    case tabulated:
      return hadr::tabulated(p);
    case delayed:
      return hadr::delayed(p);
  }
  throw std::invalid_argument("no such family of travel times");
}

}  // namespace hadr
