// A caller may give a direct trip in shorthand: a `route` and no `stops`. Only these functions know that
// form.
#pragma once

#include <vector>

#include "hadr/plan.hpp"

namespace hadr {

// It goes along the route, which must exist, and comes back the same way.
Trip direct_trip(const Problem& problem, int vehicle, int unit, int route, double depart);

// The same trip, with its stops. One whose shorthand names no route is left without any.
HADR_API Trip with_stops(const Problem& problem, Trip trip);

// The same trips, each in shorthand if it can be. The search for direct trips reads only that form.
HADR_API std::vector<Trip> in_shorthand(const Problem& problem, std::vector<Trip> trips);

}  // namespace hadr
