#include "timing/walk.hpp"

namespace hadr::timing {
namespace {

constexpr double kNudge = 2 * kTimeTolerance;  // takes a time past a limit
constexpr int kMostDays = 5;                   // days repeat, so what fits none of the next few fits none

// A time in the night's rest is reached only when the vehicle works again.
double awake(const Pace& pace, double time) {
  const double worked = pace.worked(time);
  return pace.when(worked) < time - kSlip ? pace.when(worked + kNudge) : time;
}

}  // namespace

Call stop_at(const Problem& problem, int node) {
  const Node& row = problem.data().nodes[node];
  return {.node = node, .has_hours = row.open_until - row.open_from < 24, .unloading = row.unloading};
}

Way way_of(const Problem& problem, const Leg& leg) {
  const bool has_slots = leg.route != kFlight && problem.route(leg.route).max_trips < kAnyNumber;
  const bool is_limited = has_slots || leg.opens > 0 || leg.closes < kNoLimit || leg.max_weight < kNoLimit;
  return {leg.planned, leg.cost, leg.route, is_limited ? leg.route : kUnlimited};
}

Way way_of(const Problem& problem, std::span<const Leg> legs) {
  Way sum;
  for (const Leg& leg : legs) {
    const Way way = way_of(problem, leg);
    const bool is_stricter = !sum.is_limited() || leg.max_weight < problem.route(sum.limited_by).max_weight;
    sum = {sum.hours + way.hours, sum.cost + way.cost, way.route,
           is_stricter ? way.limited_by : sum.limited_by};
  }
  return sum;
}

Rules::Rules(const Problem& problem, int index)
    : problem(problem),
      vehicle(problem.vehicle(index)),
      pace(problem.data().clock, vehicle),
      until(vehicle.until),
      has_daily_hours(vehicle.last_departure - vehicle.first_departure < 24 || !pace.steady()),
      has_daily_limits(vehicle.trips_per_day < kAnyNumber || vehicle.hours_per_day < kNoLimit ||
                       vehicle.cost_per_day > 0) {}

Free Rules::first_free(const Unit& unit) const {
  Free free{.time = std::max(0.0, unit.available), .hired_day = first_hired_day(problem, vehicle, unit)};
  if (!has_daily_limits || free.time == kNoLimit) return free;
  free.day = local_day(problem.data().clock, unit.available);
  free.trips = unit.trips_that_day, free.hours = unit.hours_that_day;
  return free;
}

double Rules::last_start(double first, double time) const {
  if (time <= first || time == kNoLimit || first_start(time) == time) return time;
  while (time - first > kTimeTolerance / 10 * std::max(1.0, first / 1e3)) {
    const double middle = (first + time) / 2;
    (first_start(middle) == middle ? first : time) = middle;
  }
  return first;
}

double Rules::first_start(double time) const {
  if (!has_daily_hours) return time;
  const auto& clock = problem.data().clock;
  for (int day = 0; day < kMostDays && time < kNoLimit; ++day) {
    time = std::max(time, departure_hours(clock, vehicle, time - kSlip).first);
    const double dawn = driving_hours(clock, vehicle, time - kSlip).first;
    if (dawn <= time + kSlip) return time;
    time = dawn;
  }
  return kNoLimit;
}

bool Walk::fails(Rule rule, double retry) {
  broken_ = rule;
  retry_ = std::max(retry, std::nextafter(depart_ + kSlip, kNoLimit));
  return false;
}

bool Walk::leaves_within(Rule rule, Interval times) {
  window_ = {std::max(window_.first, times.first), std::min(window_.last, times.last)};
  if (depart_ > times.last + kSlip) return fails(rule, kNoLimit);
  return depart_ >= times.first - kSlip || fails(rule, times.first);
}

bool Walk::leaves(const Way& way) {
  const auto& clock = rules_.problem.data().clock;
  if (way.is_limited()) {
    const Route& route = rules_.problem.route(way.limited_by);
    if (!leaves_within(Rule::no_route, {route.opens, route.closes})) return false;
  }
  return !rules_.has_daily_hours ||
         (leaves_within(Rule::daily_hours, departure_hours(clock, rules_.vehicle, depart_ - kSlip)) &&
          leaves_within(Rule::resting, driving_hours(clock, rules_.vehicle, depart_ - kSlip)));
}

// With given waits, the trip must leave so late that `hours` after this arrival it is no earlier than a real
// `limit`. Work that is done at dusk has not yet reached a limit in the night.
bool Walk::is_there_by(Rule rule, double arrival, double hours, double limit) {
  const Pace& pace = rules_.pace;
  const double since_departure = arrival - idle_ - pace.worked(depart_) + hours;
  if (pace.when(held_ + since_departure) >= limit - kSlip) return true;
  const double first = pace.when(pace.worked(limit) - since_departure + (pace.steady() ? 0 : kSlip));
  window_.first = std::max(window_.first, first);
  return real(pace.worked(depart_) + since_departure) >= limit - kSlip || fails(rule, first);
}

// The rules of a stop: its node's receiving hours, and the window of the route that it leaves by.
bool Walk::stops(Call& call, const Way& next, double arrival, double margin) {
  const Pace& pace = rules_.pace;
  const ProblemData& data = rules_.problem.data();
  const Node& node = data.nodes[call.node];
  const Route* route = next.is_limited() ? &data.routes[next.limited_by] : nullptr;
  double& wait = call.wait_until;
  if (waits_ == Waits::chosen && route && real(arrival + call.unloading) < route->opens - kSlip) {
    const double start = pace.worked(route->opens) - call.unloading;
    wait = std::max(wait, pace.when(pace.steady() ? start : start + kNudge));
  }
  Interval open = {-kNoLimit, kNoLimit};
  const auto start = [&] { return std::max(arrival, pace.worked(wait)); };
  for (int day = 0; call.has_hours; ++day) {
    open = receiving_hours(data.clock, node, real(start()) - kSlip);
    const bool is_late = real(start() + margin) > open.last + kSlip;
    if (is_late) open = receiving_hours(data.clock, node, open.last + kNudge);
    if (waits_ == Waits::given) break;
    if (day == kMostDays) return fails(Rule::receiving_hours, kNoLimit);
    if (real(start()) >= open.first - kSlip) {
      wait = std::max(wait, open.first);
      break;
    }
    wait = std::max(wait, awake(pace, open.first));
  }

  call.slack = pace.worked(open.last) - (start() + margin);
  if (route) {
    const double safe = start() + margin + call.unloading;
    call.slack = std::min(call.slack, pace.worked(route->closes) - safe);
    if (real(safe) > route->closes + kSlip) return ++call_, fails(Rule::no_route, kNoLimit);
  }
  if (waits_ == Waits::chosen) return true;
  held_ = std::max(held_, pace.worked(wait) - (arrival - idle_ - pace.worked(depart_)));
  if (call.has_hours) {
    if (wait < open.first - kSlip && !leaves_within(Rule::receiving_hours, {open.first, kNoLimit}))
      return false;
    if (!is_there_by(Rule::receiving_hours, arrival, 0, open.first)) return false;
  }
  ++call_;
  return !route || is_there_by(Rule::no_route, arrival, call.unloading, route->opens);
}

bool Walk::ends_within_day(Call& end, double safe, double back) {
  const auto& clock = rules_.problem.data().clock;
  const Vehicle& vehicle = rules_.vehicle;
  const Pace& pace = rules_.pace;
  double due = kNoLimit;
  if (vehicle.back_by && waits_ != Waits::kept) {  // a trip that leaves as the clock shows it is due at once
    due = next_showing(clock, *vehicle.back_by, depart_);
    if (back > due + kSlip) return fails(Rule::back_by, due + kTimeTolerance);
    if (waits_ == Waits::given) {
      const double due_before = next_showing(clock, *vehicle.back_by, due - 36);
      window_.first = std::max(window_.first, due_before + kTimeTolerance);
    }
  }
  end.slack = end_slack_ = std::min(end.slack, pace.worked(due) - safe);
  return !rules_.has_daily_limits || !free_ || keeps_daily_limits(end, safe, back);
}

bool Walk::keeps_daily_limits(Call& end, double safe, double back) {
  const auto& clock = rules_.problem.data().clock;
  const Vehicle& vehicle = rules_.vehicle;
  const Pace& pace = rules_.pace;
  const int first_day = local_day(clock, depart_), trips = 1 + (first_day == free_->day ? free_->trips : 0);
  const auto midnight = [&](double time) { return next_showing(clock, 0, time + kNudge); };
  if (trips > vehicle.trips_per_day) return fails(Rule::trips_per_day, midnight(depart_));

  double excess = -kNoLimit, first_excess = 0;
  for_each_workday(clock, pace, depart_, back, [&](int day, double hours) {
    after_.day = day, after_.trips = day == first_day ? trips : 0;
    after_.hours = hours + (day == free_->day ? free_->hours : 0);
    excess = std::max(excess, after_.hours - vehicle.hours_per_day);
    if (day == first_day) first_excess = excess;
  });
  if (excess > kSlip) {  // leaving later shortens a wait, or changes the hours that meet the night
    double retry = midnight(depart_);
    const auto later_by = [&](double hours) {
      retry = std::min(retry, pace.when(pace.worked(depart_) + hours));
    };
    if (idle_ > kNudge) later_by(std::min(idle_, excess));
    if (pace.rests() && first_excess > kSlip) {
      later_by(first_excess + std::max(0.0, pace.worked(midnight(depart_)) - safe));
    } else if (!pace.rests() && pace.next_change(depart_) < back) {
      retry = std::min(retry, pace.next_change(depart_ + kNudge) + kNudge);
    }
    return fails(Rule::hours_per_day, retry);
  }

  const double left = vehicle.hours_per_day - after_.hours;
  double slack = pace.rests() ? left : pace.worked(back + left) - safe;
  if (const double today = pace.rests() ? pace.worked(midnight(back)) - safe : kNoLimit; today <= left) {
    slack = today + vehicle.hours_per_day;
  }
  end.slack = std::min(end.slack, slack);
  return true;
}

}  // namespace hadr::timing
