// How the search compares plans.
#pragma once

#include <algorithm>

#include "hadr/search.hpp"
#include "judge/sampled.hpp"

namespace hadr::search {

// The score, with the aim's prices for delay and for money taken off the reliability.
inline Score merit(Score score, const Aim& aim) {
  score.reliability -= aim.haste * score.arrival + aim.money * score.cost;
  return score;
}

inline bool is_better(const Problem& problem, const Plan& plan, const Plan& other, const Aim& aim = {}) {
  return merit(evaluate(problem, plan, kForSearch).score, aim)
      .better_than(merit(evaluate(problem, other, kForSearch).score, aim));
}

}  // namespace hadr::search
