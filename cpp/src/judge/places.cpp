#include "judge/places.hpp"

#include "worlds/player.hpp"

namespace hadr {
namespace {

double mean_free(const Problem& problem, const Course& course) {
  const Vehicle& vehicle = problem.vehicle(course.vehicle);
  const Pace pace(problem.data().clock, vehicle);
  double worked = pace.worked(course.depart);
  for (const CourseStop& stop : course.stops) {
    worked = std::max(worked + stop.leg.mean, pace.worked(stop.wait_until)) +
             problem.data().nodes[stop.node].unloading;
  }
  return pace.when(worked + (course.home ? course.home->mean : 0)) + vehicle.turnaround;
}

}  // namespace

Places::Places(const Itinerary& itinerary, const Plan& plan, std::span<const Await> awaits)
    : itinerary_(itinerary), plan_(plan) {
  const Problem& problem = itinerary.problem();
  std::multimap<int, Await> waits;
  for (const Await& await : awaits) waits.emplace(await.trip, await);
  const auto ready = [&](const Await& await, int node) {
    if (await.feeder == kNoTrip)
      return problem.stock(await.stock).available.mean() + problem.stock(await.stock).handling;
    const Course& feeder = courses_.at(await.feeder);
    return feeder.stops[*feeder.stop_at(node)].planned + problem.data().nodes[node].handling;
  };
  std::map<std::pair<int, int>, double> free;  // by unit
  for (const int index : worlds::in_order_of_waiting(itinerary, itinerary.size(), awaits)) {
    Trip trip = plan.trips[index];
    double& unit_free = free[{trip.vehicle, trip.unit}];
    if (problem.data().flexible) trip.depart = std::max(trip.depart, unit_free);
    for (auto [wait, end] = waits.equal_range(index); wait != end; ++wait) {
      trip.depart = std::max(
          trip.depart, std::min(wait->second.until, ready(wait->second, itinerary.course(index).origin)));
    }
    unit_free = mean_free(problem, courses_.emplace(index, course_of(problem, trip)).first->second);
  }
}

std::map<int, std::vector<Places::Call>> Places::calls() const {
  std::map<int, std::vector<Call>> all;
  for (const auto& [trip, course] : courses_) {
    for (const CourseStop& stop : course.stops) all[stop.node].push_back({stop.planned_start, trip});
  }
  for (auto& [node, own] : all) std::ranges::sort(own);
  return all;
}

std::map<int, Peak> Places::peaks() const {
  const Problem& problem = itinerary_.problem();
  std::map<int, std::vector<Stay>> stays;
  for (int index = 0; const Shipment& shipment : plan_.shipments) {
    for (const Link& link : shipment.trips.size() > 1 ? itinerary_.links(shipment) : std::vector<Link>()) {
      if (!courses_.contains(link.trip) || !courses_.contains(link.onward)) continue;
      const CourseStop& stop = courses_.at(link.trip).stops[link.stop];
      const double weight =
          shipment.quantity * problem.commodity(problem.stock(shipment.stock).commodity).weight;
      stays[stop.node].push_back({stop.planned, courses_.at(link.onward).depart, weight, index});
    }
    ++index;
  }
  std::map<int, Peak> all;
  for (auto& [node, own] : stays) all[node] = peak_of(std::move(own));
  return all;
}

}  // namespace hadr
