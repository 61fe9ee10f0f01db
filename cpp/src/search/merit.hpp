// How the search compares plans.
#pragma once

#include <algorithm>

#include "hadr/search.hpp"

namespace hadr::search {

// The score, with the aim's prices for delay and for money taken off the reliability.
inline Score merit(Score score, const Aim& aim) {
  score.reliability -= aim.haste * score.arrival + aim.money * score.cost;
  return score;
}

// Under haste, cargo is worth more the sooner it is due to arrive. Without it this is 1.
inline double haste_factor(const Problem& problem, const Aim& aim, double arrival) {
  return std::max(0.01, 1 + aim.haste / 100 * (problem.latest_deadline() - arrival));
}

inline bool is_better(const Problem& problem, const Plan& plan, const Plan& other, const Aim& aim = {}) {
  return merit(evaluate(problem, plan).score, aim).better_than(merit(evaluate(problem, other).score, aim));
}

}  // namespace hadr::search
