#include "model/shorthand.hpp"

#include <algorithm>

#include "model/course.hpp"
#include "require.hpp"

namespace hadr {

Trip direct_trip(const Problem& problem, int vehicle, int unit, int route, double depart) {
  return with_stops(problem, {vehicle, unit, route, depart});
}

bool is_out_and_back(const Trip& trip) {
  return trip.stops.size() == 1 && trip.end == trip.origin && trip.stops[0].through.empty() &&
         trip.end_through.empty();
}

Trip with_stops(const Problem& problem, Trip trip) {
  if (trip.stops.empty() && has(problem.data().routes, trip.route)) {
    const Route& route = problem.route(trip.route);
    trip.stops = {{route.to, trip.route}};
    trip.origin = trip.end = route.origin;
    trip.end_route = trip.route;
  }
  if (!is_out_and_back(trip) || !has(problem.data().vehicles, trip.vehicle)) return trip;
  const std::span<const int> ways = ways_home(problem, trip.vehicle, trip.stops[0].node, trip.end);
  if (ways.empty()) {
    trip.end_route = trip.stops[0].route;
  } else if (!std::ranges::count(ways, trip.end_route)) {
    trip.end_route = ways.front();
  }
  return trip;
}

std::optional<int> direct_route(const Problem& problem, const Trip& trip) {
  if (trip.stops.empty()) return trip.route;
  const TripStop& stop = trip.stops[0];
  if (!is_out_and_back(trip) || stop.wait_until > -kNoLimit || !has(problem.data().routes, stop.route))
    return {};
  const Trip direct = direct_trip(problem, trip.vehicle, trip.unit, stop.route, trip.depart);
  const bool is_same = direct.origin == trip.origin && direct.stops == trip.stops &&
                       direct.end_route == with_stops(problem, trip).end_route;
  return is_same ? std::optional(stop.route) : std::nullopt;
}

}  // namespace hadr
