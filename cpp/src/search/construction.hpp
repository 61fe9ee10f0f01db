// A greedy plan, from nothing or around the trips that a draft has.
#pragma once

#include <functional>

#include "search/moves.hpp"

namespace hadr::search {

// Times and loads the draft's trips, and serves what is still open. It changes the draft's prices. After each
// step, `end_step(gains)` must commit or roll back.
void construct(Draft& draft, Recreate& recreate, Moves& moves, Random& random,
               const std::function<void(bool)>& end_step, const Stop& stop);

}  // namespace hadr::search
