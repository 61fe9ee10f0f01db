// The best cargo for a plan of any size, by column generation on Clp.
#pragma once

#include "hadr/export.h"
#include "hadr/search.hpp"

namespace hadr::search {

// What the shipments pay for stock that has a price.
double cost_of_goods(const Problem& problem, const Plan& plan);

// These take a draft whose trips are feasible, and leave the trips as they are.

// The best cargo if packs may be split. The draft's own chains are tried first. A draft that is past
// the budget may go on spending as much on goods.
HADR_API Plan load_loosely(const Problem& problem, const Plan& draft, const Aim& aim, const Stop& stop);
// The same in whole packs. When stopped, it gives the draft's cargo rounded down if it has nothing better.
Plan load_packs(const Problem& problem, const Plan& draft, const Aim& aim, const Stop& stop);

}  // namespace hadr::search
