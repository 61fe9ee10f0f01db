// A caller may give a direct trip in shorthand: a `route` and no `stops`. Only these functions know that
// form.
#pragma once

#include <optional>

#include "hadr/plan.hpp"

namespace hadr {

// It goes along the route, which must exist, and comes back the same way.
Trip direct_trip(const Problem& problem, int vehicle, int unit, int route, double depart);

// The same trip, with its stops. One whose shorthand names no route is left without any.
HADR_API Trip with_stops(const Problem& problem, Trip trip);

// The route of a trip that the shorthand can say.
std::optional<int> direct_route(const Problem& problem, const Trip& trip);

}  // namespace hadr
