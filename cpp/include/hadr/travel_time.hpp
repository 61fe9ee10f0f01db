// How long a trip takes, and what arriving late is worth. Times are hours.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "hadr/export.h"

namespace hadr {

class Curve;

// Times this close are equal.
inline constexpr double kTimeTolerance = 1e-6;

// psi(late): the share of its worth that cargo keeps when it is `late` hours late. 1 for late <= 0.
class HADR_API Lateness {
 public:
  // erfc(late / zeta). A zeta of 0 is a hard deadline.
  Lateness(double zeta = 0);
  // Any falling curve from 1 to 0. `psi` is called here and never again: the table is the definition.
  static Lateness tabulate(const std::function<double(double)>& psi);
  // The curve whose `table()` this was.
  static Lateness from_table(const std::vector<double>& table);

  double operator()(double late) const;
  // Hours after which nothing is left.
  double reach() const;
  // For a curve, the hours after which it has fallen as far as erfc does in zeta.
  double zeta() const { return zeta_; }
  // Null and empty for erfc.
  const Curve* curve() const { return curve_.get(); }
  std::vector<double> table() const;

  bool operator==(const Lateness& other) const;

 private:
  double zeta_;
  std::shared_ptr<const Curve> curve_;
};

// The law of a random time X >= 0. Copies are cheap, share their tables, and may be used from any thread.
class HADR_API TravelTime {
 public:
  enum class Family {  // with its parameters
    fixed,             // hours
    normal,            // mean, sd; a draw below 0 counts as 0
    gamma,             // shape, scale
    lognormal,         // mean and sd of the logarithm
    weibull,           // shape, scale
    f,                 // df, df2, scale
    pert,              // best, worst, and the two shapes of the beta law between them
    samples,           // the sorted records; F is linear between them
    tabulated,         // a table of F
    delayed,           // since, not_before, and another law's family and parameters
  };

  TravelTime();  // no time at all
  TravelTime(Family family, std::vector<double> parameters);

  // An sd of 0 gives a fixed time. Each throws std::invalid_argument for a law that does not exist.
  static TravelTime fixed(double hours);
  static TravelTime normal(double mean, double sd);
  static TravelTime gamma(double mean, double sd);
  static TravelTime lognormal(double mean, double sd);
  static TravelTime weibull(double mean, double sd);
  static TravelTime rayleigh(double mean);
  static TravelTime chi2(double mean, double df);
  static TravelTime f(double mean, double df, double df2);
  static TravelTime pert(double best, double likely, double worst);
  static TravelTime samples(std::vector<double> records);
  // Any distribution function. `cdf` is called here and never again: the table is the definition.
  static TravelTime tabulate(const std::function<double(double)>& cdf);
  // The law of since + X, given that it exceeds `not_before`: when a trip that is still under way arrives.
  // A law that cannot last so long gives the fixed time `not_before`.
  TravelTime after(double since, double not_before) const;

  Family family() const;
  const std::vector<double>& parameters() const;
  // For a normal law, those from before its left tail is moved to 0.
  double mean() const;
  double sd() const;
  // The least time at which F reaches `share`. At 0 and 1, the ends that leave out 1e-11 of the law.
  double quantile(double share) const;

  // Turns standard normal scores into the times that have those ranks.
  void at_scores(std::span<double> scores) const;

  // Exact: F(hours), and V(slack) = E[psi(X - slack)]. F takes a jump kTimeTolerance early.
  double cdf(double hours) const;
  double on_time(double slack, const Lateness& lateness) const;

  // The same from tables that are built on first use, to within about 1e-9 and 1e-7.
  const Curve& cdf_table() const;
  const Curve& on_time_table(const Lateness& lateness) const;
  // V by quadrature over the table of F: for a lateness that is not worth a table of its own.
  double on_time_untabulated(double slack, const Lateness& lateness) const;

 private:
  struct Law;
  std::shared_ptr<const Law> law_;
};

}  // namespace hadr
