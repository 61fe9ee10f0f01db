// The policy `roll`: cargo that misses its trip takes a later one with room.
#pragma once

#include "worlds/player.hpp"

namespace hadr::simulation {

struct Deliveries {
  worlds::Times points;
  std::vector<worlds::Some> reached;  // per node: the worlds in which its demand got anything
};

// Moves the cargo in each world of a block, and adds to `deliveries`.
void roll(const worlds::Player& player, const Plan& plan, const worlds::Played& played,
          Deliveries& deliveries);

}  // namespace hadr::simulation
