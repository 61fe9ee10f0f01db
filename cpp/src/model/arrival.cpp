#include "model/arrival.hpp"

#include "laws/distribution.hpp"
#include "laws/on_time.hpp"
#include "laws/sum.hpp"

namespace hadr {
namespace {

// Quadrature starts a new panel at no more dusks and dawns than this. Past them lies only a thin tail.
constexpr int kMostChangesOfPace = 400;
constexpr double kLawTolerance = 1e-7;

}  // namespace

void Arrival::drive(const TravelTime& travel) {
  if (is_fixed(travel)) return work(travel.quantile(0.5));
  const double waited = std::max(0.0, least - since);
  if (is_fixed(hours) || (waited > 0 && hours.cdf(waited) > 1 - kCdfTolerance)) {
    since += std::max(waited, is_fixed(hours) ? hours.quantile(0.5) : 0);
    hours = travel;
  } else {
    since += waited;
    hours = sum_of(hours, waited, travel);
  }
  least = -kNoLimit;
}

// A wait that holds nothing up is left out, so that T stays plain.
void Arrival::wait_until(double time) {
  const double worked = pace.worked(time);
  if (worked > since && hours.cdf(worked - since) > kCdfTolerance) least = std::max(least, worked);
}

void Arrival::work(double fixed_hours) { since += fixed_hours, least += fixed_hours; }

double Arrival::by(double time) const {
  if (is_plain()) return hours.cdf(time - since);
  const double first = earliest();
  return time < first - kTimeTolerance ? 0 : hours.cdf(pace.worked(std::max(time, first)) - since);
}

double Arrival::ready_by(double time) const {
  return is_plain() ? hours.cdf(time - since - handling) : by(time - handling);
}

double Arrival::on_time(double deadline, const Lateness& lateness) const {
  // A wait that ends by the deadline costs nothing.
  if (pace.steady() && least <= deadline + kTimeTolerance) {
    return hours.on_time(std::max(deadline, least) - since, lateness);
  }
  if (lateness.reach() < kTimeTolerance) return by(deadline);
  if (is_fixed(hours)) return by(deadline) == 1 ? 1 : lateness(earliest() - deadline);
  const std::vector<double> times = breaks(deadline, deadline + lateness.reach());
  const auto cdf = [&](double time) { return time < times.front() ? 0 : by_table(time); };
  return on_time_by_quadrature(cdf, times, deadline, lateness);
}

double Arrival::density(double time) const {
  const double first = earliest();
  if (is_fixed(hours) || time < first - kTimeTolerance) return 0;
  return hours.cdf_table().slope(pace.worked(std::max(time, first)) - since);
}

double Arrival::mean() const {
  if (is_plain()) return since + hours.mean();
  if (is_fixed(hours)) return earliest();
  const std::vector<double> times = breaks(-kNoLimit, kNoLimit);
  double mean = times.front();
  for (std::size_t k = 1; k < times.size(); ++k) {
    mean += gauss([&](double time) { return 1 - by_table(time); }, times[k - 1], times[k]);
  }
  return mean;
}

double Arrival::quantile(double share) const { return time_at(hours.quantile(share)); }

TravelTime Arrival::law() const {
  if (is_fixed(hours)) return TravelTime::fixed(earliest());
  if (is_plain()) return hours.after(since, -kNoLimit);
  std::vector<double> times = breaks(-kNoLimit, kNoLimit);
  for (double& time : times) time = std::max(time, 0.0);
  const auto cdf = [&](double time) {
    return time < times.front() ? 0 : time < times.back() ? by_table(time) : 1;
  };
  return {TravelTime::Family::tabulated, Curve(cdf, times, kLawTolerance).table()};
}

// T if X is x. No work at all ends at the departure, and not at the dusk before it.
double Arrival::time_at(double x) const { return std::max(depart, pace.when(std::max(since + x, least))); }

double Arrival::earliest() const { return time_at(is_fixed(hours) ? hours.quantile(0.5) : 0); }

// For a time from `earliest` on.
double Arrival::by_table(double time) const { return hours.cdf_table()(pace.worked(time) - since); }

// Times from the earliest T to the latest, between which its distribution function is smooth: at least from
// `from` to `to`.
std::vector<double> Arrival::breaks(double from, double to) const {
  std::vector<double> times;
  for (const double knot : hours.cdf_table().knots()) times.push_back(time_at(std::max(knot, 0.0)));
  const double end = std::min(to, times.back());
  double change = pace.next_change(std::max(from, times.front()));
  for (int count = 0; change < end && count < kMostChangesOfPace; ++count) {
    times.push_back(change);
    change = pace.next_change(change);
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

}  // namespace hadr
