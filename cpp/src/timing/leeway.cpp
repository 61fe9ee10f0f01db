#include "timing/leeway.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "require.hpp"
#include "timing/walk.hpp"
#include "timing/window.hpp"

namespace hadr {
namespace {

using namespace timing;

// The times that count for the same local day as this one.
Interval day_around(const Problem& problem, double time) {
  return daily_stretch(problem.data().clock, 0, 24 - 2 * kTimeTolerance, time - kTimeTolerance);
}

bool waits(const Trip& trip) {
  return std::ranges::any_of(trip.stops, [](const TripStop& stop) { return stop.wait_until > 0; });
}

// The departures around a trip's own at which it is back by `until`, and takes no more of any day's limits.
Interval window_around(const Rules& rules, const Trip& trip, const Course& course, double until) {
  const Interval own = {trip.depart, trip.depart};
  Interval times = {-kNoLimit, kNoLimit};
  if (rules.has_daily_limits) times = day_around(rules.problem, trip.depart);
  if (rules.vehicle.hours_per_day < kNoLimit) {  // so its cycle must not grow
    if (rules.vehicle.night_speed > 0 && !rules.pace.steady()) return own;
    if (rules.pace.rests() && course.back > times.last) return own;
    if (rules.pace.rests()) until = std::min(until, times.last);
    if (waits(trip)) times.first = trip.depart;
    until = std::min(until, rules.pace.next_change(course.back - kTimeTolerance));
  }
  const auto window = window_of(rules.problem, trip, trip.depart - kTimeTolerance, until);
  if (!window || window->first > trip.depart + kTimeTolerance) return own;
  return {std::max(times.first, window->first), std::min(times.last, window->last)};
}

// By trip, the first departure at which none of its cargo is unloaded before its demand opens.
std::vector<double> after_openings(const Itinerary& itinerary, const Plan& plan) {
  std::vector<double> earliest(plan.trips.size(), -kNoLimit);
  for (const Shipment& shipment : plan.shipments) {
    const std::vector<Link> links = itinerary.links(shipment);
    if (links.empty() || links.back().trip == kNoTrip) continue;
    const Link& last = links.back();
    const double opens = itinerary.problem().data().demand[shipment.demand].opens;
    const auto& stops = plan.trips[last.trip].stops;
    if (stops.empty() || stops[last.stop].wait_until < opens - kTimeTolerance) {
      earliest[last.trip] = std::max(earliest[last.trip], opens);
    }
  }
  return earliest;
}

// A local day on which a unit works, with all that it does then.
struct Workday {
  Interval times;
  Free work;
};

std::map<int, Workday> workdays(const Rules& rules, const Unit& unit, const Itinerary& itinerary,
                                const Duty& duty) {
  if (!rules.has_daily_limits || unit.available == kNoLimit) return {};
  Free free = rules.first_free(unit);
  std::map<int, Workday> days = {{free.day, {day_around(rules.problem, unit.available), free}}};
  for (const int trip : duty.trips) {
    free = free_after(rules, free, itinerary.course(trip));
    const Course& course = itinerary.course(trip);
    const bool is_that_day = free.day == local_day(rules.problem.data().clock, course.depart);
    days[free.day] = {day_around(rules.problem, is_that_day ? course.depart : course.back), free};
  }
  return days;
}

// Cuts a spell at the midnights around these days.
template <class Add>
void cut_by_day(const Rules& rules, Spell spell, const std::map<int, Workday>& days, Add add) {
  for (const auto& [number, day] : days) {
    Spell before = spell;
    before.last = std::min(spell.last, day.times.first - 2 * kTimeTolerance);
    add(before);
    Spell within{spell.node,
                 std::max(spell.first, day.times.first),
                 std::min(spell.last, day.times.last),
                 spell.until,
                 day.work.hours,
                 false,
                 spell.limit};
    if (!within.limit && day.work.trips >= rules.vehicle.trips_per_day) within.limit = Rule::trips_per_day;
    add(within);
    spell.first = std::max(spell.first, day.times.last + 2 * kTimeTolerance);
  }
  add(spell);
}

}  // namespace

Leeway leeway_of(const Problem& problem, const Plan& plan) {
  const Itinerary itinerary(problem, plan.trips);
  const std::vector<double> opened = after_openings(itinerary, plan);
  Leeway leeway;
  for (const Trip& trip : plan.trips) leeway.bounds.push_back({trip.depart, trip.depart});
  for (const auto& [who, duty] : itinerary.duties()) {
    const Rules rules(problem, who.first);
    if (!has(rules.vehicle.units, who.second)) continue;
    const double available = rules.vehicle.units[who.second].available;
    double earliest = available;
    for (std::size_t k = 0; k < duty.size(); ++k) {
      const Trip& trip = plan.trips[duty[k]];
      const Course& course = itinerary.course(duty[k]);
      double spare = kNoLimit;
      if (k + 1 < duty.size() && rules.pace.steady() && !waits(trip)) {
        leeway.gaps.push_back({duty[k], duty[k + 1], course.free - course.depart});
      } else if (k + 1 < duty.size()) {
        spare = (plan.trips[duty[k + 1]].depart - course.free) / 2;
      }
      const Interval window = window_around(rules, trip, course, course.back + spare);
      // Past the horizon nothing is gained, and some optimisers need both ends.
      leeway.bounds[duty[k]] = {std::min(trip.depart, std::max({window.first, earliest, opened[duty[k]]})),
                                std::max(trip.depart, std::min(window.last, problem.horizon()))};
      earliest = spare < kNoLimit ? std::max(available, course.free + spare) : available;
    }
  }
  return leeway;
}

double earliest_alike(const Problem& problem, const Trip& trip) {
  return std::min(
      trip.depart,
      window_around(Rules(problem, trip.vehicle), trip, course_of(problem, trip), kNoLimit).first);
}

std::map<int, double> hours_by_day(const Problem& problem, int vehicle, double depart, double back) {
  const auto& clock = problem.data().clock;
  std::map<int, double> days;
  for_each_workday(clock, Pace(clock, problem.vehicle(vehicle)), depart, back,
                   [&](int day, double hours) { days[day] = hours; });
  return days;
}

std::vector<Spell> spells_of(const Itinerary& itinerary, int vehicle) {
  const Rules rules(itinerary.problem(), vehicle);
  const double horizon = rules.problem.horizon();
  std::vector<Spell> spells;
  std::set<Spell> seen;
  const auto add = [&](const Spell& spell) {
    if (spell.first <= std::min(spell.last, horizon) && seen.insert(spell).second) spells.push_back(spell);
  };
  for (int number = 0; number < std::ssize(rules.vehicle.units); ++number) {
    const Unit& unit = rules.vehicle.units[number];
    if (unit.max_trips == 0 || rules.vehicle.trips_per_day == 0) continue;
    const Duty duty = itinerary.duty(vehicle, number);
    const auto days = workdays(rules, unit, itinerary, duty);
    const auto trips_left = unit.max_trips - std::ssize(duty.trips);
    Spell spell{unit.node.value_or(rules.vehicle.base), rules.first_free(unit).time, kNoLimit, kNoLimit};
    if (trips_left == 0) spell.limit = Rule::unit_max_trips;
    for (const int trip : duty.trips) {
      const Course& next = itinerary.course(trip);
      spell.last = next.depart, spell.until = next.depart - rules.vehicle.turnaround;
      cut_by_day(rules, spell, days, add);
      spell.node = next.end, spell.first = next.free;
    }
    spell.last = spell.until = kNoLimit;
    spell.may_move = trips_left > 1;
    cut_by_day(rules, spell, days, add);
  }
  return spells;
}

}  // namespace hadr
