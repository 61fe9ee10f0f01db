// The times of a draft's trips. The search chooses the stops and a release time. Departures and waits then
// follow from the walk: each is as early as the rules allow.
#include "draft/draft.hpp"
#include "draft/parameters.hpp"
#include "timing/window.hpp"

namespace hadr::search {

using timing::kSlip;
using timing::Walk;

bool Draft::schedule(int id) {
  const int unit = trips_[id].unit;
  const std::vector<int>& duty = duties_[unit];
  for (int first = duty.size() == 1 ? 0 : position(id), place = first; place < std::ssize(duty); ++place) {
    const Dispatch& trip = trips_[duty[place]];
    const timing::Free& free = free_before(unit, place);
    if (trip.origin != place_before(unit, place)) return false;
    if (!hub_costs.empty() && hub_costs[trip.origin] == kNoLimit) return false;
    if (place > first && free == trip.before && trip.stale > trip.stops()) {
      if (is_changed(duty[place])) continue;  // a later one may still have times from a change that failed
      break;
    }
    // Only the next trips move, so that a change costs the same in a duty of any length.
    if (place > first + kMostTripsMovedUp && network_->reacts && trip.stale > trip.stops() &&
        free.time <= trip.depart && free.hired_day == trip.before.hired_day && !is_changed(duty[place])) {
      break;  // so far away, its spread stays as it was
    }
    if (place > first + kMostTripsDelayed) return false;
    if (const Dispatch& was = original(duty[place]); place > first + kMostTripsMovedUp && was.is_active) {
      set_release(duty[place], std::max(trip.release, was.depart));
    }
    if (!set_times(duty[place], free)) return false;
  }
  return true;
}

bool Draft::set_times(int id, const timing::Free& free) {
  Dispatch& trip = edit(id);
  const timing::Rules& rules = fleet_of(trip).rules;
  const Leaving was = trip.leaving();
  const float made = trip.made;
  const bool was_timed = trip.before.time >= 0;
  if (was_timed && trip.stale > trip.stops() && !rules.has_daily_limits && !network_->reacts &&
      free.time <= trip.release && trip.before.time <= trip.release &&
      free.hired_day == trip.before.hired_day) {
    trip.before = free;
    return true;
  }
  if (!(free == trip.before) || trip.is_postponed) trip.stale = 0;
  trip.before = {.time = -1};
  if (trip.stops() == 0 || trip.stops() > rules.vehicle.max_stops) return false;
  const auto has_no_way = [](const Visit& visit) { return visit.way.route == kNone; };
  if (std::ranges::any_of(trip.visits | std::views::drop(trip.stale), has_no_way)) return false;
  for (int changes = 0; !(walk(id, free) && (!network_->has_limits || keeps_limits(id))); ++changes) {
    const int faulty = std::exchange(trip.stale, 0);
    if (faulty == kNone || changes == kMostRouteChanges || !change_route(id, faulty)) return false;
  }
  if (network_->has_stores && !keeps_stores(trip)) return trip.stale = 0, false;
  trip.before = free;
  book_times(id, free, trip.made == made ? trip.stale : 0, !was_timed || trip.leaving() != was);
  return true;
}

// From its first stale visit. On a failure, `stale` is the visit whose route is at fault, or kNone.
bool Draft::walk(int id, const timing::Free& free) {
  Dispatch& trip = trips_[id];
  const timing::Rules& rules = fleet_of(trip).rules;
  const auto passes = [&](Walk& walk, int first) {
    const bool passed =
        network_->is_random
            ? walk.along(trip.visits, first,
                         timing::Uncertain(trip.spreads, trip.delay, problem().data().correlation))
            : walk.along(trip.visits, first, timing::Certain());
    if (passed) trip.after = walk.after(), trip.stale = first;
    if (passed && network_->reacts) follow_luck(trip, free, walk, first);
    if (passed && network_->has_hire)
      trip.after.hired_day =
          hired_day(problem(), rules.vehicle, trip.is_kept ? trip.given->depart : walk.depart());
    return passed;
  };
  const auto waits = trip.is_kept ? Walk::Waits::kept : Walk::Waits::chosen;
  // A stop waits for the route that it leaves by, so the walk starts one before.
  if (const int first = std::min(trip.stale, trip.stops()) - network_->has_limits;
      first > 0 && !trip.is_kept && !network_->has_slots) {
    if (Walk walk(rules, trip.depart, waits, &free); passes(walk, first)) return true;
    if (!network_->has_limits && !rules.has_daily_limits && !rules.vehicle.back_by)
      return trip.stale = kNone, false;
  }
  trip.stale = kNone;
  if (trip.is_kept && free.time > trip.promised + kTimeTolerance) return false;
  double depart = trip.is_kept ? std::max(trip.release, problem().data().flexible ? free.time : 0)
                               : rules.first_start(std::max(free.time, trip.release));
  for (int tries = 0; tries < kMostDepartures && (trip.is_kept || depart <= problem().horizon() + kSlip);
       ++tries) {
    if (network_->reacts) set_delay(trip, free, depart);
    Walk walk(rules, depart, waits, &free);
    if (passes(walk, 0)) {
      trip.is_postponed = tries > 0;
      trip.depart = depart;
      const double later = network_->has_slots && !trip.is_kept ? wait_for_slots(id) : 0;
      if (later == 0) return true;
      trip.stale = kNone;
      depart = rules.first_start(rules.pace.when(rules.pace.worked(depart) + later));
      continue;
    }
    if (trip.is_kept) break;
    if (walk.broken() == Rule::no_route) trip.stale = walk.call();
    depart = rules.first_start(walk.retry());
  }
  return false;
}

// It leaves at the later of its release and its unit's return.
void Draft::set_delay(Dispatch& trip, const timing::Free& free, double depart) const {
  const Pace& pace = fleet_of(trip).rules.pace;
  const double start = pace.worked(depart),
               floor = depart > free.time ? 0 : pace.worked(trip.release) - start;
  trip.delay = at_least(
      timing::Delay{{pace.worked(free.time) - start, free.variance, free.third}, free.summed_sd}, floor);
}

// After a walk: the chance that it starts in time, and when and whether its unit is really back.
void Draft::follow_luck(Dispatch& trip, const timing::Free& free, const Walk& walk, int first) const {
  constexpr double kLong = 1e4;
  const timing::Rules& rules = fleet_of(trip).rules;
  const Pace& pace = rules.pace;
  if (first == 0) {
    trip.first_departure = std::max(free.time, trip.is_kept ? trip.given->depart : walk.departures().first);
    trip.last_departure = walk.departures().last;
  }
  const double start = pace.worked(walk.depart());
  double spare = std::min(pace.worked(trip.last_departure) - start, kLong), idle = 0;
  if (trip.is_kept) {
    const auto window = window_of(problem(), *trip.given, trip.given->depart - kTimeTolerance);
    spare = std::min(window ? pace.worked(window->last) - start : 0, kLong);
  }
  for (int stop = 0; stop <= trip.stops() && !trip.is_kept; ++stop) {
    const Visit& visit = trip.visits[stop];
    spare = std::min(spare, (idle += visit.idle) + (stop < trip.stops() ? visit.slack : walk.end_slack()));
  }
  const bool may_be_missing = walk.depart() < free.missing_until;
  const timing::ShiftedLognormal back({pace.worked(free.time) - start, free.variance, free.third});
  trip.made = static_cast<float>(back.by(spare + kSlip) * (1 - may_be_missing * free.missing));
  trip.spare = static_cast<float>(std::max(spare, 0.0));
  trip.sd = static_cast<float>(trip.spreads[0].travel.time.sd());

  // A road that was open on the way out is open on the way back.
  const timing::Spread &last = trip.spreads[trip.stops() - 1], &home = trip.spreads.back();
  const timing::Cumulants& end = home.unloaded;
  const bool is_same_road = trip.visits.back().way.route == trip.visits[trip.stops() - 1].way.route;
  const double through = is_same_road ? last.reached : home.reached;
  const bool moves = trip.end() != trip.origin;
  const double lost = moves ? 1 - through * trip.made : trip.spreads[0].reached - through;
  timing::Free& after = trip.after;
  after.time = std::max(walk.depart(), pace.when(end.mean)) + rules.vehicle.turnaround;
  after.variance = end.variance, after.third = end.third, after.summed_sd = home.summed_sd;
  after.missing = static_cast<float>(moves || !may_be_missing ? lost : 1 - (1 - free.missing) * (1 - lost));
  after.missing_until = std::max(may_be_missing ? free.missing_until : 0, lost <= 0 ? 0
                                                                          : moves   ? kNoLimit
                                                                                    : after.time + kCutOff);
}

// Counts its trips on limited routes. On a failure, `stale` is the visit whose route has no trip left, or
// does not bear the load.
bool Draft::keeps_limits(int id) {
  Dispatch& trip = trips_[id];
  for (const int route : trip.counted) set(route_trips_[route], route_trips_[route] - 1);
  trip.counted.clear();
  const double most = problem().vehicle(trip.vehicle).max_weight;
  if (std::exchange(trip.has_leg_limits, false)) trip.hold = trip.version;
  trip.max_weight = most;
  const auto count = [&](int route) {
    const int slots = problem().route(route).max_trips;
    if (slots == kAnyNumber || std::ranges::count(trip.counted, route)) return true;
    if (route_trips_[route] >= slots && !trip.is_kept) return false;
    trip.counted.push_back(route);
    set(route_trips_[route], route_trips_[route] + 1);
    return true;
  };
  if (const double range = problem().vehicle(trip.vehicle).max_hours; range < kNoLimit && !trip.is_kept) {
    double travel = 0;
    for (int stop = 0; stop <= trip.stops(); ++stop)
      travel += network_->is_random ? trip.spreads[stop].travel.time.mean : trip.visits[stop].way.hours;
    if (travel > range + kSlip) return trip.stale = kNone, false;
  }
  double aboard = trip.weight;
  for (int stop = 0; stop <= trip.stops(); aboard -= trip.visits[stop++].weight) {
    if (stop < trip.stops() &&
        (trip.visits[stop].pickups > 0 || network_->is_pickup_place(trip.visits[stop].node)))
      trip.has_leg_limits = true, trip.hold = trip.version;
    if (!trip.visits[stop].way.is_limited()) continue;
    const int index = trip.visits[stop].way.limited_by;
    const Route& route = problem().route(index);
    if (route.max_weight < most && stop < trip.stops()) {
      trip.has_leg_limits = true;
      trip.hold = trip.version;
      if (stop == 0) trip.max_weight = route.max_weight;
      if (aboard > route.max_weight * (1 + 1e-10) + 1e-10) return trip.stale = stop, false;
    }
    if (!count(index)) return trip.stale = stop, false;
  }
  if (!trip.is_kept) return true;
  for (const Leg& leg :
       course_of(problem(), *trip.given).legs) {  // a way that passes has only one of its limits
    if (leg.route != kFlight) count(leg.route);
  }
  return true;
}

void Draft::pin(int id) {
  Dispatch& trip = trips_[id];
  const bool follows = problem().data().flexible && trip.unit != kNone;
  const timing::Free free = follows ? free_before(trip.unit, position(id)) : timing::Free();
  if (follows) trip.depart = std::max(trip.release, free.time);
  if (network_->reacts) set_delay(trip, free, trip.depart);
  Walk walk(fleet_of(trip).rules, trip.depart, Walk::Waits::kept, nullptr);
  walk.along(trip.visits, 0, timing::Uncertain(trip.spreads, trip.delay, problem().data().correlation));
  trip.after = walk.after();
  trip.after.hired_day = hired_day(problem(), fleet_of(trip).rules.vehicle, trip.given->depart);
  if (network_->reacts) follow_luck(trip, free, walk, 0);
  keeps_limits(id);
  book_times(id, free, 0, true);
}

// Once its visits from `first` on have new times.
void Draft::book_times(int id, const timing::Free& free, int first, bool has_moved) {
  Dispatch& trip = trips_[id];
  if (network_->has_risks && follow_risks(trip, free)) first = 0;
  double cost = 0, hours = 0;
  for (const Visit& visit : trip.visits) cost += visit.way.cost, hours += visit.way.hours + visit.unloading;
  if (network_->has_hire && trip.unit != kNone) {
    const int before = free_before(trip.unit, position(id)).hired_day;
    cost += hire(problem().vehicle(trip.vehicle), before, trip.after.hired_day).total();
  }
  totals_.cost += cost - std::exchange(trip.totals.cost, cost);
  totals_.hours += hours - std::exchange(trip.totals.hours, hours);
  totals_.stops += trip.stops() - std::exchange(trip.totals.stops, trip.stops());
  trip.stale = kAnyNumber;
  trip.timing = trip.version;
  if (laws_ == Laws::exact) trip.exact = nullptr;
  revalue(trip, first, has_moved);
  for (const int other : trip.onward) revalue(edit(other), trips_[other].stops(), true);
}

}  // namespace hadr::search
