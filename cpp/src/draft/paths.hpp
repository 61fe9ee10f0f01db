// Where no route joins two places, a vehicle that roams may pass through others. The search takes such a path
// as one way, so that its moves are the same on a map of road sections as on a full matrix.
#pragma once

#include <vector>

#include "draft/roads.hpp"

namespace hadr::search {

struct Path {
  int from;
  std::vector<Pass> places;  // the last is where it ends
};

// The shortest paths between two `places` that no road joins: from each to its nearest, and both ways between
// each of the `bases` and all. A path has at most one route with a limit, and none that closes or has
// `max_trips`, since a Way could not keep those rules.
std::vector<Path> find_paths(const Problem& problem, const Roads& roads, std::span<const timing::Way> ways,
                             const std::vector<char>& is_place, std::span<const int> bases);

}  // namespace hadr::search
