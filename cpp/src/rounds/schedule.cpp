// The times of a draft's rounds. The router chooses the stops and a release time. Departures and waits then
// follow: each is as early as the rules allow, since waiting longer never makes cargo likelier to be in time.
#include <algorithm>
#include <cmath>

#include "model/course.hpp"
#include "rounds/draft.hpp"

namespace hadr::rounds {

// A round so far. Its times are hours worked, but for `depart`.
struct Progress {
  const Pace& pace;
  double depart, aboard;
  double planned = pace.worked(depart), variance = 0, idle = 0, passable = 1;
  Moments time = {planned};

  void drive(const Arc& arc) {
    planned += arc.planned;
    variance += arc.variance;
    passable *= arc.passable;
    time = time + arc.travel;
  }
  double safe() const { return planned + safe_margin(variance); }
  double real(double worked) const { return std::max(depart, pace.when(worked)); }
  double slack_until(double limit) const { return limit < kNoLimit ? pace.worked(limit) - safe() : kNoLimit; }
};

namespace {

constexpr double kSlip = kTimeTolerance / 2;  // the judge allows twice as much
constexpr double kNudge = 2 * kTimeTolerance;

// Until when to wait, from `wait` on, so that unloading is sure to start within the node's receiving hours.
// Also gives their end. Both are infinite if the margin of safety is too long for any day.
Interval wait_for_opening(const std::vector<ClockShift>& clock, const Node& node, Progress now, double wait) {
  for (int tries = 0; tries < 5; ++tries) {
    now.planned = std::max(now.planned, now.pace.worked(wait));
    const double start = now.real(now.planned);
    Interval hours = receiving_hours(clock, node, start - kSlip);
    if (start >= hours.first - kSlip) {
      if (now.real(now.safe()) <= hours.last + kSlip) return {std::max(wait, hours.first), hours.last};
      hours = receiving_hours(clock, node, hours.last + kNudge);
    }
    // An opening in the night's rest is reached only when the vehicle works again.
    const double opening = now.pace.worked(hours.first);
    const bool rests = now.pace.when(opening) < hours.first - kSlip;
    wait = std::max(wait, rests ? now.pace.when(opening + kNudge) : hours.first);
  }
  return {kNoLimit, kNoLimit};
}

}  // namespace

Free Draft::free_before(int unit, int position) const {
  if (position) return rounds_[duties_[unit][position - 1]].after;
  const Network::FleetUnit& which = network_.units[unit];
  const Unit& row = problem().vehicle(which.vehicle).units[which.number];
  const double time = std::max(0.0, row.available);
  if (!network_.fleets[which.vehicle].has_daily_limits || time == kNoLimit) return {time};
  return {time, local_day(problem().data().clock, time), row.trips_that_day, row.hours_that_day};
}

double Draft::first_start(int vehicle, double time) const {
  const Network::Fleet& fleet = network_.fleets[vehicle];
  const Vehicle& row = problem().vehicle(vehicle);
  for (int tries = 0; tries < 6 && time < kNoLimit; ++tries) {
    const auto& clock = problem().data().clock;
    if (fleet.has_daily_hours) time = std::max(time, departure_hours(clock, row, time - kSlip).first);
    const double working = fleet.pace.steady() ? time : driving_hours(clock, row, time - kSlip).first;
    if (working <= time + kSlip) return time;
    time = working;
  }
  return kNoLimit;
}

bool Draft::schedule(int id) {
  const int unit = rounds_[id].unit, first = position(id);
  const std::vector<int>& duty = duties_[unit];
  if (first > 0) rounds_[duty[first - 1]].insertion_points.clear();
  for (int place = first; place < std::ssize(duty); ++place) {
    const int current = duty[place];
    const Free free = free_before(unit, place);
    if (rounds_[current].origin != place_before(unit, place)) return false;
    if (place > first && free == rounds_[current].before && !is_changed_[current]) break;
    if (place > first + kMostRoundsDelayed) return false;
    Round& round = edit(current);
    // Only the next rounds move up, so that a change costs the same in a duty of any length.
    if (place > first + kRoundsMovedUp) round.release = std::max(round.release, round.depart);
    if (!set_times(round, free)) return false;
    revalue(current);
    std::erase_if(round.onward, [&](int other) {
      return std::ranges::none_of(rounds_[other].flows, [&](const Flow& flow) {
        return std::ranges::count(flow.source.feeders(), current);
      });
    });
    for (const int other : round.onward) revalue(other);
  }
  return true;
}

bool Draft::forget_needless_waits(int id) {
  Round& round = edit(id);
  std::vector<double> opens(round.visits.size(), -kNoLimit);
  for (const Flow& flow : round.flows)
    opens[flow.stop] = std::max(opens[flow.stop], network_.needs[flow.demand].opens);
  bool has_changed = false;
  for (int stop = 0; Visit & visit : round.visits)
    has_changed |= std::exchange(visit.opens, opens[stop]) != opens[stop], ++stop;
  return has_changed;
}

bool Draft::set_times(Round& round, const Free& free) {
  const Vehicle& vehicle = problem().vehicle(round.vehicle);
  for (const int route : round.counted) set(route_trips_[route], route_trips_[route] - 1);
  round.counted.clear();
  round.before = {.time = -1};
  if (round.visits.empty() || round.stops() > vehicle.max_stops) return false;
  if (round.kept && free.time > round.release + kTimeTolerance) return false;

  double depart = round.kept ? round.release : first_start(round.vehicle, std::max(free.time, round.release));
  for (int tries = 0;; ++tries) {
    if (!round.kept && (tries == kDepartureTries || depart > problem().horizon() + kSlip)) return false;
    const double later = drive(round, depart, free);
    if (later == depart) break;
    if (round.kept) return false;
    depart = first_start(round.vehicle, later);
  }

  round.before = free;
  round.has_weight_limits = false;
  double cost = round.home.cost;
  const auto count = [&](const Arc& arc) {
    if (arc.limits->max_trips == kAnyNumber || std::ranges::count(round.counted, arc.route)) return;
    round.counted.push_back(arc.route);
    set(route_trips_[arc.route], route_trips_[arc.route] + 1);
  };
  for (const Visit& visit : round.visits) {
    cost += visit.arc.cost;
    if (!visit.arc.limits) continue;
    count(visit.arc);
    round.has_weight_limits |= visit.arc.limits->max_weight < kNoLimit;
  }
  if (round.home.limits) count(round.home);
  const double hours = round.visits.back().planned + round.home.planned -
                       network_.fleets[round.vehicle].pace.worked(round.depart);
  totals_.cost += cost - std::exchange(round.cost, cost);
  totals_.hours += hours - std::exchange(round.hours, hours);
  return true;
}

// Takes the first arc from `choice` on that has not closed, has a trip left and bears the load.
bool Draft::choose_arc(const Round& round, Arc& arc, int from, int to, int choice, double safe,
                       double aboard) const {
  const Roads& roads = *network_.fleets[round.vehicle].roads;
  if (arc.from != from || arc.to != to || arc.alternatives > 1) arc = roads.arc(from, to, choice);
  for (int tried = 1; arc.limits; ++tried) {
    if (safe <= arc.limits->closes + kSlip && route_trips_[arc.route] < arc.limits->max_trips &&
        aboard <= arc.limits->max_weight * (1 + 1e-10) + 1e-10) {
      break;
    }
    if (round.kept || tried == arc.alternatives) return false;
    arc = roads.arc(from, to, choice + tried);
  }
  return arc.alternatives > 0;
}

// Gives `depart` if the round keeps every rule when it leaves then. Else it gives a later time to try.
double Draft::drive(Round& round, double depart, const Free& free) const {
  Progress now{network_.fleets[round.vehicle].pace, depart, round.weight};
  Visit& first = round.visits.front();
  if (!choose_arc(round, first.arc, round.origin, first.node, first.choice, depart, now.aboard))
    return kNoLimit;
  if (first.arc.limits && depart < first.arc.limits->opens - kSlip) return first.arc.limits->opens;
  for (int stop = 0; stop < round.stops(); ++stop) {
    now.drive(round.visits[stop].arc);
    now.aboard -= round.visits[stop].weight;
    if (!choose_next_arc(round, stop, now) || !unload_at(round, stop, now)) return kNoLimit;
  }
  now.drive(round.home);
  return finish(round, now, free);
}

bool Draft::choose_next_arc(Round& round, int stop, const Progress& now) const {
  const Visit& visit = round.visits[stop];
  const bool is_last = stop + 1 == round.stops();
  const int to = is_last ? round.end : round.visits[stop + 1].node;
  Arc& next = is_last ? round.home : round.visits[stop + 1].arc;
  if (is_last && to == visit.node) {
    next = {};
  } else if (is_last && stop == 0 && to == round.origin) {  // back the same way, of which no rule is asked
    next = visit.arc;
    next.limits = nullptr;
    next.from = kNone;  // so that it is not taken for a chosen arc later
  } else if (next.from != visit.node || next.to != to || next.alternatives > 1 || next.limits) {
    const double safe = now.real(now.safe() + problem().data().nodes[visit.node].unloading);
    return choose_arc(round, next, visit.node, to, is_last ? round.end_choice : round.visits[stop + 1].choice,
                      safe, now.aboard);
  }
  return true;
}

// It waits for its cargo's rows, for the next route and for the node to open.
bool Draft::unload_at(Round& round, int stop, Progress& now) const {
  Visit& visit = round.visits[stop];
  const Node& node = problem().data().nodes[visit.node];
  const Pace& pace = now.pace;
  const Route* next = (stop + 1 < round.stops() ? round.visits[stop + 1].arc : round.home).limits;
  Interval open{visit.opens, kNoLimit};
  if (!round.kept && next && now.real(now.planned + node.unloading) < next->opens) {
    const double start = pace.worked(next->opens) - node.unloading;
    open.first = std::max(open.first, pace.when(pace.steady() ? start : start + kNudge));
  }
  if (!round.kept && !network_.is_always_open(visit.node)) {
    open = wait_for_opening(problem().data().clock, node, now, std::max(open.first, now.depart));
    if (open.first == kNoLimit) return false;
  }

  visit.unhindered = now.time + node.unloading;
  visit.wait_until = visit.floor = -kNoLimit;
  visit.idle = 0;
  if (open.first > now.depart) {
    const double floor = pace.worked(open.first);
    visit.wait_until = open.first;
    visit.floor = floor + node.unloading;
    visit.idle = std::max(0.0, floor - now.planned);
    now.planned += visit.idle;
    now.idle += visit.idle;
    now.time = at_least(now.time, floor);
  }
  visit.slack = now.slack_until(open.last);
  visit.planned = now.planned += node.unloading;
  visit.unloaded = now.time = now.time + node.unloading;
  visit.passable = now.passable;
  if (!next) return true;
  visit.slack = std::min(visit.slack, now.slack_until(next->closes));
  return now.real(now.safe()) <= next->closes + kSlip;
}

// The rules on the end of a round. It answers as `drive` does.
double Draft::finish(Round& round, const Progress& now, const Free& free) const {
  const auto& clock = problem().data().clock;
  const Vehicle& vehicle = problem().vehicle(round.vehicle);
  const Pace& pace = now.pace;
  const double depart = now.depart, back = now.real(now.safe());
  if (back > vehicle.until + kSlip) return kNoLimit;
  const auto later = [&](double next_day,
                         double excess =
                             kNoLimit) {  // leaving later shortens a round that waits, or meets the night
    if (!pace.steady() && pace.next_change(depart) < back) {
      next_day = std::min(next_day, pace.next_change(depart + kNudge) + kNudge);
    }
    return now.idle > kNudge ? std::min(pace.when(pace.worked(depart) + std::min(now.idle, excess)), next_day)
                             : next_day;
  };
  double due = vehicle.back_by ? next_showing(clock, *vehicle.back_by, depart) : kNoLimit;
  if (back > due + kSlip) return later(due + kNudge);
  round.after = {back + vehicle.turnaround};
  if (network_.fleets[round.vehicle].has_daily_limits) {
    Free& after = round.after;
    after.day = local_day(clock, depart);
    after.trips = 1 + (after.day == free.day ? free.trips : 0);
    after.hours = back - depart + (after.day == free.day ? free.hours : 0);
    if (after.trips > vehicle.trips_per_day) return next_showing(clock, 0, depart + kNudge);
    if (const double excess = after.hours - vehicle.hours_per_day; excess > kSlip) {
      return later(next_showing(clock, 0, depart + kNudge), excess);
    }
    due = std::min(due, back + vehicle.hours_per_day - after.hours);
  }
  round.depart = depart;
  round.variance = now.variance;
  round.slack = now.slack_until(std::min(due, vehicle.until));
  return depart;
}

}  // namespace hadr::rounds
