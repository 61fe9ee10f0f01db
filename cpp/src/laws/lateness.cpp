#include <cmath>

#include "laws/distribution.hpp"
#include "require.hpp"

namespace hadr {
namespace {

constexpr double kReach = 4.82;  // erfc of this is just below kTail

// Tabulates a caller's function for hours >= 0, which must run one way: up to 1 from 0 before hour 0, or
// down to 0 from 1.
Curve tabulate_monotone(const std::function<double(double)>& f, bool rising, const char* name) {
  const double before = rising ? 0 : 1, goal = 1 - before;
  const auto checked = [&](double hours) {
    if (hours < 0 || (hours == 0 && !rising)) return before;
    const double value = f(hours);
    require(value >= -kCdfTolerance && value <= 1 + kCdfTolerance, name, " is ", value, " at ", hours,
            " hours, but must be from 0 to 1");
    return std::clamp(value, 0.0, 1.0);
  };
  const auto done = [&](double hours) { return std::abs(checked(hours) - goal) < 10 * kTail; };

  double last = 1.0 / 1024;
  for (; !done(last); last *= 2) {
    require(last < kMostHours, name, " must ", rising ? "rise to 1" : "fall to 0", ", but is still ",
            checked(last), " after ", last, " hours");
  }
  double early = 0;
  for (int halving = 0; halving < 10; ++halving) {
    const double middle = (early + last) / 2;
    (done(middle) ? last : early) = middle;
  }

  Curve curve(checked, {0, last}, kCdfTolerance);
  double nearest = 1, previous = 0;
  for (const double knot : curve.knots()) {
    for (const double hours : {(previous + knot) / 2, knot}) {
      const double distance = std::abs(curve(hours) - goal);
      require(distance < nearest + 10 * kCdfTolerance, name, " must never ", rising ? "fall" : "rise",
              ", but does so near ", hours, " hours");
      nearest = std::min(nearest, distance);
    }
    previous = knot;
  }
  return curve;
}

}  // namespace

TravelTime TravelTime::tabulate(const std::function<double(double)>& cdf) {
  return {Family::tabulated, tabulate_monotone(cdf, true, "the distribution function").table()};
}

Lateness::Lateness(double zeta) : zeta_(zeta) { require_within(zeta, 0, kMostHours, "late_tolerance"); }

Lateness Lateness::tabulate(const std::function<double(double)>& psi) {
  return from_table(tabulate_monotone(psi, false, "the lateness curve").table());
}

Lateness Lateness::from_table(const std::vector<double>& table) {
  const auto curve = std::make_shared<const Curve>(table);
  require(curve->first() == 0 && (*curve)(0) == 1 && (*curve)(curve->last()) == 0,
          "a lateness curve must fall from 1 at hour 0 to 0");
  Lateness lateness(curve->inverse(std::erfc(1.0)));
  lateness.curve_ = curve;
  return lateness;
}

double Lateness::operator()(double late) const {
  if (late <= 0) return 1;
  if (curve_) return (*curve_)(late);
  return zeta_ > 0 ? std::erfc(late / zeta_) : 0;
}

double Lateness::reach() const { return curve_ ? curve_->last() : kReach * zeta_; }

std::vector<double> Lateness::table() const { return curve_ ? curve_->table() : std::vector<double>(); }

bool Lateness::operator==(const Lateness& other) const {
  return zeta_ == other.zeta_ &&
         (curve_ == other.curve_ || (curve_ && other.curve_ && *curve_ == *other.curve_));
}

}  // namespace hadr
