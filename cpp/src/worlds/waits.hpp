// The best ends for the waits of flexible orders.
#pragma once

#include "hadr/plan.hpp"
#include "hadr/stop.hpp"

namespace hadr::worlds {

// For a feasible plan. It takes about `work` legs times worlds at each step, and is no worse on those worlds.
HADR_API Plan tune_waits(const Problem& problem, Plan plan, double work, const Stop& stop);

}  // namespace hadr::worlds
