// The last steps, with the true laws: they move departures and cargo, and drop what has no purpose.
#pragma once

#include "draft/network.hpp"
#include "hadr/search.hpp"

namespace hadr::search {

// A draft within the budget as a feasible plan: its packs rounded down, and greedy cargo in the room that is
// left.
HADR_API Plan rounded(const Network& network, const Plan& draft);

// The same, but first with so many turns of the best times for the cargo and the best cargo for the times,
// and then loaded as well as can be. After a stop, it is only rounded.
HADR_API Plan polished(const Network& network, const Plan& draft, const Aim& aim, int turns,
                       const Stop& stop);

// A feasible plan whose trips leave later, where they would otherwise stand and wait at a stop. That costs no
// reliability. With `keeps_arrivals`, it also does not delay the stops before that one.
HADR_API Plan without_idling(const Problem& problem, const Plan& plan, bool keeps_arrivals, const Stop& stop);

// The earliest arrivals that other departure times give, with the reliability at `least` or above and the
// shortfall no greater.
HADR_API Plan hasten(const Problem& problem, const Plan& plan, double least, const Stop& stop);

}  // namespace hadr::search
