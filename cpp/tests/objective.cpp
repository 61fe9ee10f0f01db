#include "hadr/objective.hpp"

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <future>
#include <thread>

#include "case1.hpp"

namespace hadr {
namespace {

constexpr std::array kDeparts = {0.0, 1.713, 4.4}, kQuantities = {40.0, 20.0, 40.0};

TEST_CASE("the objective has Case 1's value, and outlives its problem") {
  const Objective objective(Problem(case1::data()), case1::plan(0, 0));
  CHECK(std::abs(objective.value(kDeparts, kQuantities) - 59.3296) < 1e-4);
}

TEST_CASE("contributions are those of the judge") {
  const Problem problem(case1::data());
  const Plan plan = case1::plan(1.713, 4.4);
  std::array<double, 3> by_trip{};
  Objective(problem, plan).contributions(kDeparts, kQuantities, by_trip);
  for (int trip = 0; const Load& load : evaluate(problem, plan).loads) {
    CHECK(by_trip[trip++] == doctest::Approx(load.contribution).epsilon(1e-6));
  }
}

TEST_CASE("threads may share an objective") {
  const Objective objective(Problem(case1::data()), case1::plan(0, 0), 2);
  const auto sweep = [&](double& sum) {
    std::array<double, 3> by_depart{}, by_quantity{};
    for (double depot = 0; depot < 3; depot += 0.001) {
      sum += objective.value(std::array{0.0, depot, 4.4}, kQuantities, by_depart, by_quantity) + by_depart[1];
    }
  };
  double alone = 0, first = 0, second = 0;
  sweep(alone);
  std::thread other(sweep, std::ref(first));
  sweep(second);
  other.join();
  CHECK(first == alone);
  CHECK(second == alone);
}

TEST_CASE("threads may share the tables of a long round with waits") {
  constexpr int kStops = 600;  // too many for a call's numbers to lie on the stack
  ProblemData data = case1::data();
  data.nodes.assign(kStops + 1, {});
  data.stock = {{.node = 0, .commodity = 0, .quantity = kStops}};
  data.vehicles = {{.base = 0, .max_stops = kStops}};
  data.routes.clear(), data.demand.clear();
  Plan plan{{{.depart = 1, .origin = 0, .end = kStops}}};
  for (int k = 0; k < kStops; ++k) {
    const TravelTime travel = k < 3 ? TravelTime::gamma(1, 0.3) : TravelTime::fixed(1);
    data.routes.push_back({.origin = k, .to = k + 1, .travel = travel});
    data.vehicles[0].routes.push_back(k);
    data.demand.push_back({.node = k + 1, .commodity = 0, .quantity = 1, .deadline = k + 2.5});
    plan.trips[0].stops.push_back({k + 1, k, k + 2.0});
    plan.shipments.push_back({0, k, 1, {0}});
  }
  const Problem problem(data);
  const Objective objective(problem, plan);
  const std::vector quantities(kStops, 1.0);
  const auto at_half_past = [&] { return objective.value(std::array{1.5}, quantities); };
  auto other = std::async(std::launch::async, at_half_past);
  const double value = at_half_past();
  CHECK(other.get() == value);
  plan.trips[0].depart = 1.5;
  CHECK(std::abs(value - evaluate(problem, plan).score.reliability) < 1e-5);
}

TEST_CASE("the objective refuses broken chains, spans of the wrong size and a bad zeta") {
  const Problem problem(case1::data());
  Plan plan = case1::plan(0, 0);
  CHECK_THROWS_WITH_AS(Objective(problem, plan).value(std::array{0.0}, kQuantities),
                       "departs has 1 entries, but must have 3", std::invalid_argument);
  CHECK_THROWS_AS(Objective(problem, plan, NAN), std::invalid_argument);
  for (const std::vector<int>& chain : {std::vector{0, 2}, {0, 1, 3}, {0, 1}, {-1}, {}}) {
    plan.shipments[0].trips = chain;
    CHECK_THROWS_AS(Objective(problem, plan), std::invalid_argument);
  }
}

}  // namespace
}  // namespace hadr
