#include "model/shorthand.hpp"

#include <doctest/doctest.h>

#include "case1.hpp"
#include "hadr/search.hpp"

using namespace hadr;

TEST_CASE("a direct trip is judged the same in shorthand and with its stop") {
  const Problem problem(case1::data());
  Plan plan = case1::plan(1.8, 4.4);
  plan.trips[1].kept = true;
  Plan full = plan;
  for (Trip& trip : full.trips) trip = with_stops(problem, trip);

  CHECK(full.trips[1].stops == std::vector<TripStop>{{.node = 2, .route = 1}});
  CHECK((full.trips[1].origin == 1 && full.trips[1].end == 1));
  CHECK(evaluate(problem, full).violations.empty());
  CHECK(evaluate(problem, full).score.reliability == evaluate(problem, plan).score.reliability);
}

TEST_CASE("only a trip forwards along one route and back, with no wait, is direct") {
  const Problem problem(case1::data());
  const std::vector<Trip> trips = {{.stops = {{1, 0, 3.0}}},                      // it waits
                                   {.stops = {{1, 0}}, .end = 1},                 // it stays there
                                   {.stops = {{0, 0}}, .origin = 1, .end = 1},    // it drives backwards
                                   {.stops = {{1, kFlight}}},                     // it flies
                                   {.stops = {{2, 0}}},                           // the route leads elsewhere
                                   {.stops = {{1, 0}, {2, 1}}, .end_route = 1}};  // it has two stops
  for (const Trip& trip : trips) CHECK_FALSE(direct_route(problem, trip));
  CHECK(direct_route(problem, {.stops = {{2, 1}}, .origin = 1, .end = 1}) == 1);
}

TEST_CASE("a shorthand that names no route is a violation") {
  const Problem problem(case1::data());
  for (const int route : {-1, kFlight, 3}) {
    const std::vector<Violation> violations = evaluate(problem, {{{.route = route}}}).violations;
    REQUIRE(violations.size() == 1);
    CHECK(violations[0].rule == Rule::no_route);
  }
}

// Programs in C++ and C read the `route` of such a trip, as docs/embedding.md tells them.
TEST_CASE("the public steps give a direct trip its route as well as its stop") {
  const Problem problem(case1::data());
  const Plan first = first_plan(problem), better = improve(problem, first, 0, 200);
  for (const Plan& plan : {first, better, polish(problem, better), load(problem, better.trips)}) {
    CHECK(!plan.trips.empty());
    for (const Trip& trip : plan.trips) CHECK((trip.stops.size() == 1 && trip.route == trip.vehicle));
  }
}
