// The C calls that make, read and judge plans.
#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <utility>

#include "capi/handles.hpp"
#include "hadr/capi.h"
#include "hadr/objective.hpp"
#include "hadr/search.hpp"
#include "hadr/simulate.hpp"
#include "model/shorthand.hpp"

using hadr::guarded;

static_assert(HADR_FLIGHT == hadr::kFlight);

namespace {

std::vector<std::vector<hadr_stop>> stops_of(const hadr::Plan& plan) {
  std::vector<std::vector<hadr_stop>> stops(plan.trips.size());
  for (std::size_t trip = 0; trip < stops.size(); ++trip) {
    const auto pass = [&](const std::vector<hadr::Pass>& through) {
      for (const auto& [node, route] : through) stops[trip].push_back({node, route, -hadr::kNoLimit, 1});
    };
    for (const hadr::TripStop& stop : plan.trips[trip].stops) {
      pass(stop.through);
      stops[trip].push_back({stop.node, stop.route, stop.wait_until, 0});
    }
    pass(plan.trips[trip].end_through);
  }
  return stops;
}

}  // namespace

struct hadr_plan {
  hadr_problem problem;
  hadr::Plan plan;
  hadr::Objective objective{*problem.shared, plan};
  std::vector<std::vector<hadr_stop>> stops = stops_of(plan);
};

namespace hadr {

hadr_problem* hand_over(const Problem& problem) {
  return new hadr_problem{std::make_shared<const Problem>(problem)};
}
hadr_plan* hand_over(const hadr_problem& problem, Plan plan) {
  return new hadr_plan{problem, std::move(plan)};
}

const Plan& plan_of(const hadr_plan& plan) { return plan.plan; }
bool belongs_to(const hadr_plan& plan, const hadr_problem& problem) {
  return plan.problem.shared == problem.shared;
}

}  // namespace hadr

namespace {

bool is_array(const void* first, std::size_t count) { return first || count == 0; }

bool are_finite(const double* first, std::size_t count) {
  return is_array(first, count) &&
         std::all_of(first, first + count, [](double x) { return std::isfinite(x); });
}

bool is_feasible(const hadr_plan& plan) { return hadr::violations(*plan.problem.shared, plan.plan).empty(); }

// `courses` is null, or has an entry per trip.
hadr_status new_plan(const hadr_problem* problem, const hadr_trip* trips, const hadr_course* courses,
                     size_t trip_count, const hadr_shipment* shipments, size_t shipment_count,
                     hadr_plan** plan) {
  if (!problem || !plan || !is_array(trips, trip_count) || !is_array(shipments, shipment_count)) {
    return HADR_INVALID_ARGUMENT;
  }
  return guarded([&] {
    hadr::Plan made;
    for (const hadr_trip& trip : std::span(trips, trip_count)) {
      made.trips.push_back({trip.vehicle, trip.unit, trip.route, trip.depart, trip.kept != 0});
    }
    for (size_t index = 0; courses && index < trip_count; ++index) {
      const auto& [origin, end, end_route, count, stops] = courses[index];
      if (count == 0) continue;
      if (!stops) return HADR_INVALID_ARGUMENT;
      hadr::Trip& trip = made.trips[index];
      trip.route = hadr::Trip().route, trip.origin = origin, trip.end = end, trip.end_route = end_route;
      for (const auto& [node, route, wait, passes] : std::span(stops, count)) {
        if (passes) {
          trip.end_through.push_back({node, route});
        } else {
          trip.stops.push_back(
              {node, route, wait <= 0 ? -hadr::kNoLimit : wait, std::exchange(trip.end_through, {})});
        }
      }
      if (trip.stops.empty()) return HADR_INVALID_ARGUMENT;
    }
    for (const auto& [stock, demand, quantity, legs, chain] : std::span(shipments, shipment_count)) {
      if (!is_array(chain, legs)) return HADR_INVALID_ARGUMENT;
      made.shipments.push_back({stock, demand, quantity, {chain, chain + legs}});
    }
    *plan = hadr::hand_over(*problem, std::move(made));
    return HADR_OK;
  });
}

}  // namespace

const char* hadr_message(hadr_status status) {
  switch (status) {
    case HADR_OK:
      return "no error";
    case HADR_INVALID_ARGUMENT:
      return "a pointer is null, a number is out of range, a file cannot be read, or a shipment's trips do "
             "not lead to its demand";
    case HADR_INFEASIBLE_PLAN:
      return "the plan is not feasible";
    case HADR_OUT_OF_MEMORY:
      return "out of memory";
    default:
      return "an internal error in hadr";
  }
}

hadr_status hadr_plan_new(const hadr_problem* problem, const hadr_trip* trips, size_t trip_count,
                          const hadr_shipment* shipments, size_t shipment_count, hadr_plan** plan) {
  return new_plan(problem, trips, nullptr, trip_count, shipments, shipment_count, plan);
}

hadr_status hadr_plan_new_with_courses(const hadr_problem* problem, const hadr_trip* trips,
                                       const hadr_course* courses, size_t trip_count,
                                       const hadr_shipment* shipments, size_t shipment_count,
                                       hadr_plan** plan) {
  if (!is_array(courses, trip_count)) return HADR_INVALID_ARGUMENT;
  return new_plan(problem, trips, courses, trip_count, shipments, shipment_count, plan);
}

hadr_status hadr_plan_with_awaits(const hadr_plan* plan, const hadr_await* awaits, size_t await_count,
                                  hadr_plan** copy) {
  if (!plan || !copy || !is_array(awaits, await_count)) return HADR_INVALID_ARGUMENT;
  return guarded([&] {
    hadr::Plan made{plan->plan.trips, plan->plan.shipments};
    for (const auto& [trip, feeder, stock, until] : std::span(awaits, await_count))
      made.awaits.push_back({trip, feeder, stock, until});
    *copy = hadr::hand_over(plan->problem, std::move(made));
    return HADR_OK;
  });
}

void hadr_plan_free(hadr_plan* plan) { delete plan; }
void hadr_problem_free(hadr_problem* problem) { delete problem; }

size_t hadr_trip_count(const hadr_plan* plan) { return plan ? plan->plan.trips.size() : 0; }
size_t hadr_shipment_count(const hadr_plan* plan) { return plan ? plan->plan.shipments.size() : 0; }
size_t hadr_await_count(const hadr_plan* plan) { return plan ? plan->plan.awaits.size() : 0; }

hadr_status hadr_get_trip(const hadr_plan* plan, size_t index, hadr_trip* trip) {
  if (index >= hadr_trip_count(plan) || !trip) return HADR_INVALID_ARGUMENT;
  const hadr::Trip& found = plan->plan.trips[index];
  *trip = {found.vehicle, found.unit,
           hadr::direct_route(*plan->problem.shared, found).value_or(HADR_NO_ROUTE), found.depart,
           found.kept};
  return HADR_OK;
}

hadr_status hadr_get_course(const hadr_plan* plan, size_t index, hadr_course* course) {
  if (index >= hadr_trip_count(plan) || !course) return HADR_INVALID_ARGUMENT;
  const hadr::Trip& found = plan->plan.trips[index];
  *course = {found.origin, found.end, found.end_route, plan->stops[index].size(), plan->stops[index].data()};
  return HADR_OK;
}

hadr_status hadr_get_shipment(const hadr_plan* plan, size_t index, hadr_shipment* shipment) {
  if (index >= hadr_shipment_count(plan) || !shipment) return HADR_INVALID_ARGUMENT;
  const hadr::Shipment& found = plan->plan.shipments[index];
  *shipment = {found.stock, found.demand, found.quantity, found.trips.size(), found.trips.data()};
  return HADR_OK;
}

hadr_status hadr_get_await(const hadr_plan* plan, size_t index, hadr_await* found) {
  if (index >= hadr_await_count(plan) || !found) return HADR_INVALID_ARGUMENT;
  const auto& [trip, feeder, stock, until] = plan->plan.awaits[index];
  *found = {trip, feeder, stock, until};
  return HADR_OK;
}

hadr_status hadr_evaluate(const hadr_plan* plan, hadr_score* score) {
  if (!plan || !score) return HADR_INVALID_ARGUMENT;
  return guarded([&] {
    const hadr::Evaluation found = hadr::evaluate(*plan->problem.shared, plan->plan);
    *score = {found.score.reliability, found.score.cost, found.score.shortfall, found.violations.size()};
    return HADR_OK;
  });
}

hadr_status hadr_gradient(const hadr_plan* plan, const double* departs, const double* quantities,
                          double* reliability, double* by_depart, double* by_quantity) {
  const size_t trips = hadr_trip_count(plan), shipments = hadr_shipment_count(plan);
  if (!plan || !reliability || !are_finite(departs, trips) || !are_finite(quantities, shipments) ||
      !is_array(by_depart, trips) || !is_array(by_quantity, shipments)) {
    return HADR_INVALID_ARGUMENT;
  }
  const hadr::ProblemData& data = plan->problem.shared->data();
  if (data.flexible || data.correlation > 0) return HADR_INVALID_ARGUMENT;
  return guarded([&] {
    *reliability = plan->objective.value({departs, trips}, {quantities, shipments}, {by_depart, trips},
                                         {by_quantity, shipments});
    return HADR_OK;
  });
}

hadr_status hadr_improve(const hadr_plan* plan, uint64_t seed, int64_t moves, hadr_plan** better) {
  if (!plan || !better || moves < 0) return HADR_INVALID_ARGUMENT;
  return guarded([&] {
    if (!is_feasible(*plan)) return HADR_INFEASIBLE_PLAN;
    *better = hadr::hand_over(plan->problem, hadr::improve(*plan->problem.shared, plan->plan, seed, moves));
    return HADR_OK;
  });
}

hadr_status hadr_simulate(const hadr_plan* plan, uint64_t seed, int64_t runs, double* mean,
                          double* standard_error, double* outcomes) {
  if (!plan || !mean || !standard_error) return HADR_INVALID_ARGUMENT;
  return guarded([&] {
    if (!is_feasible(*plan)) return HADR_INFEASIBLE_PLAN;
    const auto played = hadr::simulate(*plan->problem.shared, plan->plan, {.runs = runs, .seed = seed});
    *mean = played.mean, *standard_error = played.standard_error;
    if (outcomes) std::ranges::copy(played.outcomes, outcomes);
    return HADR_OK;
  });
}
