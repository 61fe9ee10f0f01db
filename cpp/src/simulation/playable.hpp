#pragma once

#include "worlds/player.hpp"

namespace hadr::simulation {

// How the plan's orders are followed. Throws std::invalid_argument unless it `can_be_played`.
worlds::Crews crews_to_play(const Problem& problem, const Plan& plan);

}  // namespace hadr::simulation
