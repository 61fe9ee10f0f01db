// Closer chances for the stops of walks than Chernoff's, where legs are independent.
//
// For each node and step, one function lies above the distribution functions of all ways that get there in so
// many steps. It is the greatest of the convolutions of an earlier such function with a leg's. Each leg is
// rounded down to a cell of time, so this holds for any law.
#pragma once

#include <vector>

#include "bound/trips/fleet.hpp"

namespace hadr::bound::trips {

// Per demand row and step: no stop that is unloaded then or later has a higher chance. Of no use if it was
// stopped.
std::vector<std::vector<float>> chances_by_step(const Problem& problem, const Fleet& fleet,
                                                const std::vector<Arc>& arcs, int cells, const Stop& stop);

}  // namespace hadr::bound::trips
