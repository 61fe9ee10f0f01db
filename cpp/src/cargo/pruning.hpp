// Takes trips and shipments out of a plan.
#pragma once

#include "hadr/export.h"
#include "hadr/search.hpp"

namespace hadr::search {

// With a flag for each trip. The shipments aboard go too.
HADR_API Plan without(const Plan& plan, const std::vector<bool>& dropped);

// Without the shipments worth under kPointTolerance, and then without the empty trips that are not kept.
HADR_API Plan tidy(const Problem& problem, const Plan& plan);

// Without the trips that break a rule or a limit, the least earning first, and then without the goods that
// the budget cannot buy. All other cargo stays as it is.
HADR_API Plan within_limits(const Problem& problem, const Plan& plan);

// Units that are alike get the lowest numbers that are free, but for those that have a trip in `start`.
HADR_API Plan renumbered(const Problem& problem, Plan plan, const Plan& start);

// Any plan or draft made feasible: without the trips that break a rule or the budget, and loaded again.
HADR_API Plan repair(const Problem& problem, const Plan& draft, const Aim& aim, const Stop& stop);

// After a brief tuning of its waits, if that gains.
Plan with_better_waits(const Problem& problem, const Plan& plan, const Stop& stop);

}  // namespace hadr::search
