// No time of a trip comes earlier when the trip leaves later. So a departure that breaks a rule tells the
// next one that is worth trying, and one that breaks none tells how far each rule lets it move.
#include "model/window.hpp"

#include <algorithm>
#include <cmath>

#include "model/course.hpp"
#include "model/daily_hours.hpp"

namespace hadr {
namespace {

constexpr int kMostTries = 64;  // days repeat, so a trip that fits none of the next few fits none
constexpr double kSlack = kTimeTolerance / 2;

// Puts each rule to one departure.
class Trial {
 public:
  Trial(const Problem& problem, const Trip& trip, double until)
      : clock_(problem.data().clock),
        vehicle_(problem.vehicle(trip.vehicle)),
        pace_(clock_, vehicle_),
        depart_(trip.depart),
        next_(depart_) {
    leaves_within(departure_hours(clock_, vehicle_, depart_ - kSlack));
    leaves_within(driving_hours(clock_, vehicle_, depart_ - kSlack));
    const Course course = course_of(problem, trip);
    double planned = depart_, safe = depart_;
    for (std::size_t k = 0; k < course.stops.size(); ++k) {
      const CourseStop& stop = course.stops[k];
      drive(stop.leg, planned, safe);
      call(stop, problem.data().nodes[stop.node], trip.stops.empty() ? -kNoLimit : trip.stops[k].wait_until);
      planned = stop.planned, safe = stop.safe;
    }
    if (course.retraces()) {
      count(*course.home);
    } else if (course.home) {
      drive(*course.home, planned, safe);
    }
    no_later(course.back, std::min(until, vehicle_.until), kNoLimit);
    if (!vehicle_.back_by) return;
    const double due = next_showing(clock_, *vehicle_.back_by, depart_);
    no_later(course.back, due, due + kTimeTolerance);
    leaves_within({next_showing(clock_, *vehicle_.back_by, due - 36) + kTimeTolerance, kNoLimit});
  }

  bool passed() const { return next_ == depart_; }
  double next() const { return next_; }
  Interval window() const { return {std::min(window_.first, depart_), std::max(window_.last, depart_)}; }

 private:
  void fail(double next) { next_ = std::max({next_, next, std::nextafter(depart_ + kSlack, kNoLimit)}); }

  void leaves_within(Interval times) {
    if (depart_ < times.first - kSlack) fail(times.first);
    window_ = {std::max(window_.first, times.first), std::min(window_.last, times.last)};
  }

  // Each of these two is about the point that the trip has reached.
  void no_earlier(double planned, double limit) {
    if (pace_.when(held_) >= limit - kSlack) return;
    // Work that is done at dusk has not yet reached a limit in the night.
    const double first = pace_.when(pace_.worked(limit) - hours_ + (pace_.steady() ? 0 : kSlack));
    if (planned < limit - kSlack) fail(first);
    window_.first = std::max(window_.first, first);
  }
  void no_later(double safe, double limit, double next) {
    if (limit == kNoLimit) return;
    if (safe > limit + kSlack) return fail(next);
    const double hours = hours_ + safe_margin(variance_);
    window_.last = std::min(window_.last, pace_.when(pace_.worked(limit) - hours));
  }

  void count(const Leg& leg) { hours_ += leg.planned, held_ += leg.planned, variance_ += leg.variance; }

  void drive(const Leg& leg, double planned, double safe) {
    no_earlier(planned, leg.opens);
    no_later(safe, leg.closes, kNoLimit);
    count(leg);
  }

  void call(const CourseStop& stop, const Node& node, double wait_until) {
    held_ = std::max(held_, pace_.worked(wait_until));
    const Interval open = receiving_hours(clock_, node, stop.planned_start - kTimeTolerance);
    if (open.last < kNoLimit) {
      if (wait_until < open.first - kTimeTolerance) leaves_within({open.first, kNoLimit});
      no_earlier(stop.planned_start, open.first);
      no_later(stop.safe_start, open.last, receiving_hours(clock_, node, open.last + kTimeTolerance).first);
    }
    hours_ += node.unloading, held_ += node.unloading;
  }

  const std::vector<ClockShift>& clock_;
  const Vehicle& vehicle_;
  Pace pace_;
  double depart_, next_;
  Interval window_ = {0, kNoLimit};
  double hours_ = 0, variance_ = 0;  // of the legs and unloading so far
  double held_ = -kNoLimit;          // the hours worked that the waits so far lead to, whenever it leaves
};

}  // namespace

std::optional<Interval> window_of(const Problem& problem, Trip trip, double time, double until) {
  trip.depart = std::max(time, 0.0);
  for (int tries = 0; tries < kMostTries && trip.depart < kNoLimit; ++tries) {
    const Trial trial(problem, trip, until);
    if (trial.passed()) return trial.window();
    trip.depart = trial.next();
  }
  return std::nullopt;
}

}  // namespace hadr
