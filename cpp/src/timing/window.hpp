#pragma once

#include <optional>

#include "hadr/plan.hpp"

namespace hadr {

// The first stretch of time that ends at `time` or later in which a trip may leave, with the stops and waits
// that it has: Problem::window for any trip that has a course. It must also be back by `until`. A unit's
// `available`, its other trips, its limits per day and the `opens` of the cargo's demand come on top.
HADR_API std::optional<Interval> window_of(const Problem& problem, Trip trip, double time,
                                           double until = kNoLimit);

}  // namespace hadr
