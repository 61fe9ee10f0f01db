// What differs from one family of travel times to the next. TravelTime builds all else on it.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "hadr/travel_time.hpp"
#include "laws/curve.hpp"

namespace hadr {

// Tables of F and of a lateness keep to this, and end where less than kTail is left.
inline constexpr double kCdfTolerance = 1e-9;
inline constexpr double kTail = 1e-11;

class Distribution {
 public:
  virtual ~Distribution() = default;

  // P(X > hours) for hours >= 0. Unlike F it keeps its digits far out, which an overdue trip needs.
  virtual double survival(double hours) const = 0;
  // For 0 < share < 1, where a formula gives it.
  virtual std::optional<double> quantile(double /*share*/) const { return {}; }

  // F, where a time just short of a jump counts as being there.
  double cdf(double hours) const;
  // Both ends of the stretch that holds all but kTail of the law, and the kinks and jumps between them.
  std::vector<double> knots() const;
  virtual Curve fit() const;

  double mean = 0;
  double sd = 0;
  std::vector<double> jumps;  // sorted times that have a chance of their own
  std::vector<double> kinks;  // other sorted times at which F is not smooth
};

// Throws std::invalid_argument for parameters that make no law.
std::unique_ptr<Distribution> distribution_of(TravelTime::Family family,
                                              const std::vector<double>& parameters);

// The families that are given by numbers and not by a formula, as distribution_of makes them.
std::unique_ptr<Distribution> recorded(const std::vector<double>& records);
std::unique_ptr<Distribution> tabulated(const std::vector<double>& table);
std::unique_ptr<Distribution> delayed(const std::vector<double>& parameters);

// The shape of the Weibull law whose sd is `spread` times its mean, and its mean at scale 1.
double weibull_shape(double spread);
double weibull_mean(double shape);

}  // namespace hadr
