// The time that a feasible plan leaves: to move its trips, and to make more of them.
#pragma once

#include <compare>
#include <map>
#include <optional>
#include <vector>

#include "model/itinerary.hpp"

namespace hadr {

// A trip, its unit's next, and the least hours between their departures.
struct Gap {
  int earlier, later;
  double hours;
};

// Any departures within `bounds` that keep `gaps` break no rule of time.
//
// A trip with a wait or with nights takes no fixed time, so no gap can keep its unit's next trip after it.
// The two trips share the hours between them instead, half each.
struct Leeway {
  std::vector<Interval> bounds;  // by trip
  std::vector<Gap> gaps;
};

HADR_API Leeway leeway_of(const Problem& problem, const Plan& plan);

// The earliest departure from which a feasible trip may leave at any time up to its own, and takes no more of
// any day's limits.
double earliest_alike(const Problem& problem, const Trip& trip);

// What a trip counts against `hours_per_day`, by local day.
HADR_API std::map<int, double> hours_by_day(const Problem& problem, int vehicle, double depart, double back);

// A time in which a unit could make one more trip, unless `limit` forbids it.
struct Spell {
  int node;
  double first, last;         // of its departure
  double until;               // it must be back by then for the unit's next trip
  double hours_that_day = 0;  // of the unit's other trips
  bool may_move = false;      // the unit could first go to another place, in a trip of its own
  std::optional<Rule> limit = {};

  auto operator<=>(const Spell&) const = default;
};

// The different spells of a vehicle's units. One that may make no trip at all has none.
HADR_API std::vector<Spell> spells_of(const Itinerary& itinerary, int vehicle);

}  // namespace hadr
