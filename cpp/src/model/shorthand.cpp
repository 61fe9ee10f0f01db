#include "model/shorthand.hpp"

#include "require.hpp"

namespace hadr {

Trip direct_trip(const Problem& problem, int vehicle, int unit, int route, double depart) {
  return with_stops(problem, {vehicle, unit, route, depart});
}

Trip with_stops(const Problem& problem, Trip trip) {
  if (!trip.stops.empty() || !has(problem.data().routes, trip.route)) return trip;
  const Route& route = problem.route(trip.route);
  trip.stops = {{route.to, trip.route}};
  trip.origin = trip.end = route.origin;
  return trip;
}

std::optional<int> direct_route(const Problem& problem, const Trip& trip) {
  if (trip.stops.empty()) return trip.route;
  const auto& [node, route, wait_until] = trip.stops[0];
  const bool is_direct = trip.stops.size() == 1 && trip.end == trip.origin && wait_until == -kNoLimit &&
                         has(problem.data().routes, route) && problem.route(route).origin == trip.origin &&
                         problem.route(route).to == node;
  return is_direct ? std::optional(route) : std::nullopt;
}

}  // namespace hadr
