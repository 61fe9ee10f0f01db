#include "model/fixed_costs.hpp"

#include "require.hpp"

namespace hadr {

std::vector<FixedCosts> fixed_costs(const Itinerary& itinerary, const std::vector<bool>& counts) {
  const Problem& problem = itinerary.problem();
  std::vector<FixedCosts> costs(itinerary.size());
  if (!problem.has_fixed_costs()) return costs;
  std::map<int, int> first_from;  // by node, a trip
  for (const auto& [who, duty] : itinerary.duties()) {
    const Vehicle& vehicle = problem.vehicle(who.first);
    int day = first_hired_day(problem, vehicle,
                              has(vehicle.units, who.second) ? vehicle.units[who.second] : Unit());
    for (const int trip : duty) {
      if (!counts.empty() && !counts[trip]) continue;
      const Course& course = itinerary.course(trip);
      const int before = std::exchange(day, hired_day(problem, vehicle, course.depart));
      costs[trip] = hire(vehicle, before, day);
      int& first = first_from.try_emplace(course.origin, trip).first->second;
      if (course.depart < itinerary.course(first).depart) first = trip;
    }
  }
  for (const auto& [node, trip] : first_from) costs[trip].hub = problem.data().nodes[node].fixed_cost;
  return costs;
}

}  // namespace hadr
