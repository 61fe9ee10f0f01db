#include "simulation/playable.hpp"

#include "require.hpp"

namespace hadr {

bool can_be_played(Rule broken) {
  using enum Rule;
  return std::ranges::count(std::array{until, back_by, not_back, hours_per_day, receiving_hours,
                                       demand_quantity, max_hours, arrivals_per_hour, node_max_weight},
                            broken);
}

worlds::Crews simulation::crews_to_play(const Problem& problem, const Plan& plan) {
  const std::vector<Violation> broken = violations(problem, plan);
  require(std::ranges::all_of(broken, can_be_played, &Violation::rule), "the plan is not feasible");
  return std::ranges::count(broken, Rule::not_back, &Violation::rule) ? worlds::Crews::next_window
                                                                      : worlds::crews_of(problem);
}

}  // namespace hadr
