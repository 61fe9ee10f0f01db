#include "model/shorthand.hpp"

#include "require.hpp"

namespace hadr {
namespace {

bool is_direct(const Problem& problem, const Trip& trip) {
  if (trip.stops.size() != 1 || trip.end != trip.origin) return false;
  const TripStop& stop = trip.stops[0];
  if (stop.wait_until != -kNoLimit || !has(problem.data().routes, stop.route)) return false;
  const Route& route = problem.route(stop.route);
  return route.origin == trip.origin && route.to == stop.node;
}

}  // namespace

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

std::vector<Trip> in_shorthand(const Problem& problem, std::vector<Trip> trips) {
  for (Trip& trip : trips) {
    if (is_direct(problem, trip))
      trip = {trip.vehicle, trip.unit, trip.stops[0].route, trip.depart, trip.kept};
  }
  return trips;
}

}  // namespace hadr
