// Draws only the travel times that are past a limit, where most are not.
//
// A time is a rising function of a standard normal or gamma variable y, which is past the limit beyond some
// y = t. The log of y's density g is concave, so its tangent at any s lies above it:
//
//   g(y)  <=  g(s) exp(-rate (y - s)),   where rate is minus the slope of log g at s.
//
// Each run is a candidate with the chance that is the right side's area beyond t. A candidate draws y from
// that exponential, and is kept with the ratio of the two sides. So runs are late with the density g, though
// no distribution function is worked out. The area is least where s = t + 1 / rate.
#pragma once

#include <optional>

#include "hadr/travel_time.hpp"
#include "simulation/random.hpp"

namespace hadr::simulation {

class Tail {
 public:
  // Nothing for other laws, and where drawing every run is as quick.
  static std::optional<Tail> of(const TravelTime& law, double limit);

  double candidate_share() const { return candidate_share_; }
  // The hours of a candidate, or nothing if it is within the limit after all.
  std::optional<double> draw(Random& random) const;

 private:
  Tail(const TravelTime& law, double limit);
  void touch_normal(double t);
  void touch_gamma(double shape, double t);
  double hours(double y) const;

  TravelTime::Family family_;
  double first_, second_;  // the law's parameters
  double shape_ = 0;       // of y's gamma law, or 0 for the normal
  double t_ = 0, s_ = 0, rate_ = 0;
  double candidate_share_ = 1;
};

}  // namespace hadr::simulation
