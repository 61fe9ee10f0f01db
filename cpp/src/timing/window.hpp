// When one trip may leave, as the walk finds it.
#pragma once

#include <optional>
#include <vector>

#include "hadr/plan.hpp"
#include "model/course.hpp"

namespace hadr {

// The first stretch of time that ends at `time` or later in which a trip may leave, with the stops and waits
// that it has: Problem::window for any trip that has a course. It must also be back by `until`. A unit's
// `available`, its other trips, its limits per day and the `opens` of the cargo's demand come on top.
HADR_API std::optional<Interval> window_of(const Problem& problem, Trip trip, double time,
                                           double until = kNoLimit);

// The first time from its own on at which a trip may leave after `before`, the earlier trips of its unit, or
// kNoLimit. The limits per day count too.
HADR_API double first_departure(const Problem& problem, const std::vector<Trip>& before, Trip trip);

// A trip of which little is known, so that the rules of its stops cannot be asked.
struct Outline {
  int vehicle;
  std::optional<int> route;   // that it leaves by
  double hours;               // that it works until its safe time at its end
  double hours_that_day = 0;  // that its unit has worked on the day of `time`
};

// The first time from `time` on at which it may leave, or kNoLimit.
HADR_API double first_departure(const Problem& problem, const Outline& trip, double time);

// The rule that forbids it to leave at all from `time` on, if it unloads at `node` after so many of its
// hours.
HADR_API std::optional<Rule> obstacle_to(const Problem& problem, const Outline& trip, int node, double hours,
                                         double time);

namespace timing {

struct Free;
struct Rules;

// When a unit is free after a trip that the judge has passed.
Free free_after(const Rules& rules, const Free& before, const Course& course);

}  // namespace timing

}  // namespace hadr
