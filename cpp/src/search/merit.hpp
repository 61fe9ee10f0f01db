// How the search compares plans.
#pragma once

#include "hadr/search.hpp"

namespace hadr::search {

// By their Score, with what the aim pays for an early arrival added to the reliability.
inline bool is_better(const Problem& problem, const Plan& plan, const Plan& other, const Aim& aim = {}) {
  const auto score = [&](const Plan& judged) {
    Score made = evaluate(problem, judged).score;
    made.reliability -= aim.haste * made.arrival;
    return made;
  };
  return score(plan).better_than(score(other));
}

}  // namespace hadr::search
