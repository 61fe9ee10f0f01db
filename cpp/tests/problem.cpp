#include "hadr/problem.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <random>

#include "hadr/plan.hpp"

using namespace hadr;

namespace {

// One truck, and one road whose round trip takes 5 hours.
ProblemData one_road() {
  return {.commodities = {{}},
          .nodes = {{}, {}},
          .stock = {{.quantity = 10}},
          .demand = {{.node = 1, .quantity = 10, .deadline = 50}},
          .routes = {{.to = 1, .travel = TravelTime::fixed(2), .cycle = 5}},
          .vehicles = {{.max_weight = 10, .routes = {0}}}};
}

std::pair<double, double> window(const ProblemData& data, double time) {
  const Interval found = Problem(data).window(0, 0, time).value();
  return {found.first, found.last};
}

bool may_leave(const Problem& problem, double time) {
  return evaluate(problem, {.trips = {{.depart = time}}}).violations.empty();
}

}  // namespace

TEST_CASE("a window is cut by opens, closes and until") {
  ProblemData data = one_road();
  CHECK(window(data, -3) == std::pair(0.0, kNoLimit));
  data.routes[0].opens = 4, data.routes[0].closes = 30, data.vehicles[0].until = 25;
  CHECK(window(data, 20) == std::pair(4.0, 20.0));
  CHECK_FALSE(Problem(data).window(0, 0, 20.1));
}

TEST_CASE("daily hours may span midnight") {
  ProblemData data = one_road();
  data.vehicles[0].first_departure = 22, data.vehicles[0].last_departure = 4;
  CHECK(window(data, 0) == std::pair(0.0, 4.0));
  CHECK(window(data, 4.5) == std::pair(22.0, 28.0));
  data.clock = {{.since = 0, .offset = 6}};
  CHECK(window(data, 0) == std::pair(16.0, 22.0));
}

TEST_CASE("daily hours follow the clock when it is put forward") {
  ProblemData data = one_road();
  data.vehicles[0].first_departure = 6, data.vehicles[0].last_departure = 18;
  data.clock = {{.since = 0, .offset = 23.5}, {.since = 26.5, .offset = 0.5}};
  CHECK(window(data, 0) == std::pair(6.5, 18.5));
  CHECK(window(data, 19) == std::pair(29.5, 41.5));
}

TEST_CASE("back_by leaves time for the cycle, or no window at all") {
  ProblemData data = one_road();
  data.vehicles[0].first_departure = 6, data.vehicles[0].last_departure = 17, data.vehicles[0].back_by = 18;
  CHECK(window(data, 14) == std::pair(30.0, 37.0));
  data.routes[0].cycle = 12;
  CHECK(window(data, 0) == std::pair(6.0, 6.0));
  data.routes[0].cycle = 12.1;
  CHECK_FALSE(Problem(data).window(0, 0, 0));
}

TEST_CASE("a cycle of over a day fits only when the clock is put back") {
  ProblemData data = one_road();
  data.vehicles[0].back_by = 18, data.routes[0].cycle = 24.5;
  data.clock = {{.since = 0, .offset = 0}, {.since = 2403, .offset = -1}};
  CHECK(window(data, 0) == std::pair(2394 + kTimeTolerance, 2394.5));
}

TEST_CASE("windows hold just the departures that evaluate accepts") {
  std::mt19937 random(1);
  const auto half_hours = [&](int most) { return random() % (2 * most) / 2.0; };
  int open = 0, wrong = 0;
  for (int round = 0; round < 300; ++round) {
    ProblemData data = one_road();
    Vehicle& truck = data.vehicles[0];
    if (round % 4) truck.first_departure = half_hours(24), truck.last_departure = half_hours(24);
    if (round % 3) truck.back_by = half_hours(24);
    truck.until = 60 + half_hours(60), data.routes[0].opens = half_hours(20),
    data.routes[0].cycle = half_hours(26);
    const double offset = half_hours(24);
    data.clock = {{0, offset}, {half_hours(70), offset + (round % 2 ? 1 : -1)}};
    const Problem problem(data);
    for (double time = 0; time < 100; time += 0.25) {
      const auto found = problem.window(0, 0, time);
      const bool inside = found && found->first <= time;
      open += inside;
      wrong += inside != may_leave(problem, time);
      if (found && !inside) wrong += !may_leave(problem, found->first) + !may_leave(problem, found->last);
    }
  }
  CHECK(open > 10'000);
  CHECK(wrong == 0);
}

TEST_CASE("a fault names its row, its value and the rule") {
  ProblemData data = one_road();
  data.routes[0].passable = 80;
  CHECK_THROWS_WITH(Problem{data}, "routes[0].passable is 80, but must be from 0 to 1");
  data = one_road(), data.demand[0].node = 2;
  CHECK_THROWS_WITH(Problem{data}, "demand[0].node is 2, but must be from 0 to 1");
  data = one_road(), data.stock[0].quantity = NAN;
  CHECK_THROWS_AS(Problem{data}, std::invalid_argument);
  data = one_road(), data.vehicles[0].base = 1;
  CHECK_THROWS_WITH(Problem{data}, "vehicles[0].routes holds 0, which does not start at its base");
}

TEST_CASE("the ceiling gives scarce stock to the rows of most worth") {
  ProblemData data = one_road();
  data.demand.push_back({.node = 1, .quantity = 5, .deadline = 1, .worth = 4});
  CHECK(ceiling(Problem(data)) == doctest::Approx(100 * (5 * 4 + 5) / 30.0));
  data.demand.clear();
  CHECK(ceiling(Problem(data)) == 100);
  CHECK(evaluate(Problem(data), {}).score.reliability == 100);
}

TEST_CASE("an index out of range is a violation, and counts for nothing") {
  const Plan plan{.trips = {{.vehicle = 3}, {.route = -1}, {.depart = NAN}, {.unit = 1}},
                  .shipments = {{.quantity = 1, .trips = {0}},
                                {.quantity = 1, .trips = {9}},
                                {.stock = 1, .quantity = 1, .trips = {3}},
                                {.quantity = NAN, .trips = {3}}}};
  const Evaluation evaluation = evaluate(Problem(one_road()), plan);
  std::vector<Rule> rules;
  for (const Violation& violation : evaluation.violations) rules.push_back(violation.rule);
  using enum Rule;
  CHECK(rules == std::vector{no_route, no_route, no_route, no_unit, broken_chain, broken_chain, broken_chain,
                             broken_chain});
  CHECK(evaluation.score.reliability == 0);
}

TEST_CASE("an amount may pass its limit by one part in 1e9") {
  const Problem problem(one_road());
  const auto faults = [&](double quantity) {
    return evaluate(problem, {{{}}, {{.quantity = quantity, .trips = {0}}}}).violations.size();
  };
  CHECK(faults(10 + 0.9e-8) == 0);
  CHECK(faults(10 + 1.1e-8) == 3);  // stock, demand and weight
}

TEST_CASE("scores are ordered by shortfall, reliability, cost and arrival") {
  const Score score{.shortfall = 1, .reliability = 50, .cost = 10, .arrival = 5};
  CHECK(Score{0.9, 10, 99, 9}.better_than(score));
  CHECK(Score{1, 50.1, 99, 9}.better_than(score));
  CHECK(Score{1, 50 - 0.9e-6, 9, 9}.better_than(score));
  CHECK(Score{1, 50, 10, 4}.better_than(score));
  CHECK_FALSE(Score{1, 50 + 0.9e-6, 11, 1}.better_than(score));
  CHECK_FALSE(score.better_than(score));
}
