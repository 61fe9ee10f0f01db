// What the public steps of the search share.
#pragma once

#include "hadr/search.hpp"

namespace hadr::search {

// Throws std::invalid_argument.
void require_feasible(const Problem& problem, const Plan& plan);

// A draft within the budget, polished and made a plan. When stopped, it is rounded down at once.
HADR_API Plan refine(const Problem& problem, const Plan& draft, const Aim& aim, const Stop& stop);

// A draft that is as reliable, and cheaper or else earlier where it finds one.
Plan break_ties(const Problem& problem, const Plan& draft, const Aim& aim, const Stop& stop);

}  // namespace hadr::search
