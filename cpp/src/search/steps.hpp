// What the public steps and the search in Python share.
#pragma once

#include "draft/network.hpp"

namespace hadr::search {

// A greedy plan around the kept trips of a feasible one.
HADR_API Plan first_plan(const Network& network, const Plan& start, const Stop& stop);

// The points of a plan by a draft's own chances.
HADR_API double draft_points(const Network& network, const Plan& plan);

// Of driving and unloading, in a feasible plan.
HADR_API double count_hours(const Problem& problem, const Plan& plan);

}  // namespace hadr::search
