// Moves the departures of a feasible plan, with its cargo fixed.
#pragma once

#include <vector>

#include "hadr/export.h"
#include "hadr/search.hpp"

namespace hadr::search {

// For each trip, times that are feasible wherever the others leave within theirs.
std::vector<Interval> free_intervals(const Problem& problem, const Plan& plan);

// Climbs toward the aim, one trip at a time.
Plan retime(const Problem& problem, const Plan& plan, const Aim& aim, const Stop& stop);

// Each trip as early as can be for a loss of `points` in all, and no greater shortfall.
Plan bring_forward(const Problem& problem, const Plan& plan, double points);

// The earliest arrivals found that keep the reliability at `least` or above, and the shortfall no greater.
HADR_API Plan hasten(const Problem& problem, const Plan& plan, double least, const Stop& stop);

}  // namespace hadr::search
