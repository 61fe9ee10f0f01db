// The policy `roll`: cargo that misses its trip takes a later one with room.
#pragma once

#include "worlds/player.hpp"

namespace hadr::simulation {

struct Deliveries {
  worlds::Times points;
  std::vector<worlds::Some> reached;    // per node: the worlds in which its demand got anything
  std::vector<worlds::Times> received;  // per row that may get more than it needs. It is not in `points`
};

// Moves the cargo in each world of a block, and adds to `deliveries`. `row_of` is that of a Cargo.
void roll(const worlds::Player& player, const Plan& plan, std::span<const int> row_of,
          const worlds::Played& played, Deliveries& deliveries);

}  // namespace hadr::simulation
