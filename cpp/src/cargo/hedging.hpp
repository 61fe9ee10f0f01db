// The best cargo where shipments hedge each other: for need that is not sure, and with caution.
#pragma once

#include "hadr/search.hpp"

namespace hadr::search {

// For a plan that is feasible but for its packs, and whose problem `hedges`. It changes only the cargo, and
// is no worse on its own worlds. A shipment of nothing names a chain to try. Each step takes about `work`
// chains times worlds.
HADR_API Plan hedged(const Problem& problem, const Plan& plan, const Aim& aim, double work, const Stop& stop);

}  // namespace hadr::search
