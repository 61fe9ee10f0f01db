// A caller may give a direct trip in shorthand: a `route` and no `stops`. Only these functions know that
// form.
#pragma once

#include <optional>

#include "hadr/plan.hpp"

namespace hadr {

// It goes along the route, which must exist, and comes straight back.
Trip direct_trip(const Problem& problem, int vehicle, int unit, int route, double depart);

// It goes straight to its only stop, and straight back.
bool is_out_and_back(const Trip& trip);

// The same trip, with its stops and its way home. One whose shorthand names no route is left without any.
HADR_API Trip with_stops(const Problem& problem, Trip trip);

// The route of a trip that the shorthand can say.
std::optional<int> direct_route(const Problem& problem, const Trip& trip);

}  // namespace hadr
