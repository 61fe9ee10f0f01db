#include "hadr/capi.h"

#include <doctest/doctest.h>

#include <cmath>
#include <memory>
#include <numeric>
#include <set>
#include <string>

#include "case1.hpp"

namespace {

using OwnedPlan = std::unique_ptr<hadr_plan, decltype(&hadr_plan_free)>;

OwnedPlan owned(hadr_plan* plan) { return {plan, hadr_plan_free}; }

struct Case1 {
  std::unique_ptr<hadr_problem, decltype(&hadr_problem_free)> problem = {
      hadr::hand_over(hadr::Problem(hadr::case1::data())), hadr_problem_free};
  OwnedPlan best = owned(hadr::hand_over(*problem, hadr::case1::plan(1.713, 4.4)));
  hadr_plan* made = nullptr;
  hadr_score score = {};
};

}  // namespace

TEST_CASE_FIXTURE(Case1, "C: a plan is evaluated, also after its problem has been freed") {
  problem.reset();
  REQUIRE(hadr_evaluate(best.get(), &score) == HADR_OK);
  CHECK(score.reliability == doctest::Approx(59.3296).epsilon(1e-5));
  CHECK(score.violations == 0);
}

TEST_CASE_FIXTURE(Case1, "C: what is read from a plan makes the same plan") {
  hadr_trip trips[3];
  hadr_shipment shipments[3];
  REQUIRE(hadr_trip_count(best.get()) == 3);
  REQUIRE(hadr_shipment_count(best.get()) == 3);
  for (int k = 0; k < 3; ++k) {
    REQUIRE(hadr_get_trip(best.get(), k, &trips[k]) == HADR_OK);
    REQUIRE(hadr_get_shipment(best.get(), k, &shipments[k]) == HADR_OK);
  }
  REQUIRE(hadr_plan_new(problem.get(), trips, 3, shipments, 3, &made) == HADR_OK);
  CHECK(hadr::plan_of(*owned(made)) == hadr::case1::plan(1.713, 4.4));
}

TEST_CASE("C: courses carry stops into a plan and out of it") {
  const hadr::TravelTime hour = hadr::TravelTime::fixed(1);
  const std::unique_ptr<hadr_problem, decltype(&hadr_problem_free)> problem(
      hadr::hand_over(hadr::Problem(
          {.commodities = {{}},
           .nodes = {{}, {}, {}},
           .stock = {{.quantity = 1}},
           .demand = {{.node = 2, .quantity = 1, .deadline = 5.5}},
           .routes = {{.to = 1, .travel = hour}, {.origin = 2, .to = 1, .travel = hour}},
           .vehicles =
               {{.max_weight = 1, .routes = {0}, .max_stops = 2, .ends_at = {2}, .backwards = {1}}}})),
      hadr_problem_free);
  const int chain[] = {0};
  const hadr_shipment shipment = {0, 0, 1, 1, chain};
  hadr_stop stops[] = {{1, 0, 0, 0}, {2, 1, 0, 0}};
  hadr_course course = {0, 2, 0, 2, stops};
  hadr_trip trip = {};
  hadr_plan* made = nullptr;
  for (const double wait : {4.0, 5.0}) {
    stops[0].wait_until = wait;
    REQUIRE(hadr_plan_new_with_courses(problem.get(), &trip, &course, 1, &shipment, 1, &made) == HADR_OK);
    const OwnedPlan plan = owned(made);
    hadr_score score;
    hadr_course read;
    REQUIRE(hadr_evaluate(plan.get(), &score) == HADR_OK);
    CHECK((score.violations == 0 && score.reliability == (wait == 4 ? 100 : 0)));
    REQUIRE(hadr_get_course(plan.get(), 0, &read) == HADR_OK);
    CHECK((read.end == 2 && read.stop_count == 2 && read.stops[0].wait_until == wait &&
           read.stops[1].node == 2));
    REQUIRE(hadr_get_trip(plan.get(), 0, &trip) == HADR_OK);
    CHECK(trip.route == HADR_NO_ROUTE);
  }
  CHECK(hadr_plan_new(problem.get(), &trip, 1, &shipment, 1, &made) == HADR_INVALID_ARGUMENT);
  CHECK(hadr_plan_new_with_courses(problem.get(), &trip, nullptr, 1, nullptr, 0, &made) ==
        HADR_INVALID_ARGUMENT);
  course.stops = nullptr;
  CHECK(hadr_plan_new_with_courses(problem.get(), &trip, &course, 1, nullptr, 0, &made) ==
        HADR_INVALID_ARGUMENT);
}

TEST_CASE_FIXTURE(Case1, "C: the gradient matches exact differences") {
  const double departs[] = {0, 1.4, 4}, quantities[] = {40, 20, 40}, step = 1e-4;
  double reliability = 0, by_depart[3], by_quantity[3];
  REQUIRE(hadr_gradient(best.get(), departs, quantities, &reliability, by_depart, by_quantity) == HADR_OK);
  const auto exact = [problem = hadr::Problem(hadr::case1::data())](double depot) {
    return hadr::evaluate(problem, hadr::case1::plan(depot, 4)).score.reliability;
  };
  CHECK(reliability == doctest::Approx(exact(1.4)));
  CHECK(by_depart[1] == doctest::Approx((exact(1.4 + step) - exact(1.4 - step)) / (2 * step)));
  CHECK(std::inner_product(quantities, quantities + 3, by_quantity, 0.0) == doctest::Approx(reliability));
}

TEST_CASE_FIXTURE(Case1, "C: an empty plan is improved to one near the best") {
  REQUIRE(hadr_plan_new(problem.get(), nullptr, 0, nullptr, 0, &made) == HADR_OK);
  const OwnedPlan empty = owned(made);
  REQUIRE(hadr_improve(empty.get(), 1, 2000, &made) == HADR_OK);
  REQUIRE(hadr_evaluate(owned(made).get(), &score) == HADR_OK);
  CHECK(score.reliability > 59.3);
  CHECK(score.violations == 0);
}

TEST_CASE_FIXTURE(Case1, "C: a simulation agrees with the reliability") {
  std::vector<double> outcomes(20'000);
  double mean = 0, error = 0;
  REQUIRE(hadr_simulate(best.get(), 1, outcomes.size(), &mean, &error, outcomes.data()) == HADR_OK);
  CHECK(std::abs(mean - 59.3296) < 4 * error);
  CHECK(std::reduce(outcomes.begin(), outcomes.end()) / outcomes.size() == doctest::Approx(mean));
}

TEST_CASE_FIXTURE(Case1, "C: an infeasible plan is evaluated, but neither improved nor simulated") {
  const OwnedPlan early = owned(hadr::hand_over(*problem, hadr::case1::plan(-1, 4.4)));
  double mean = 0, error = 0;
  REQUIRE(hadr_evaluate(early.get(), &score) == HADR_OK);
  CHECK(score.violations == 1);
  CHECK(hadr_improve(early.get(), 0, 10, &made) == HADR_INFEASIBLE_PLAN);
  CHECK(hadr_simulate(early.get(), 0, 10, &mean, &error, nullptr) == HADR_INFEASIBLE_PLAN);
  CHECK(made == nullptr);
}

TEST_CASE_FIXTURE(Case1, "C: a bad argument gives a code and writes nothing") {
  const int chain[] = {7};
  const hadr_shipment lost = {0, 0, 1, 1, chain}, no_chain = {0, 0, 1, 1, nullptr};
  const double not_finite[] = {0, NAN, 4}, quantities[] = {40, 20, 40};
  double number = -1, slopes[3];
  hadr_trip trip;
  for (const hadr_status status : {
           hadr_plan_new(nullptr, nullptr, 0, nullptr, 0, &made),
           hadr_plan_new(problem.get(), nullptr, 1, nullptr, 0, &made),
           hadr_plan_new(problem.get(), nullptr, 0, &lost, 1, &made),
           hadr_plan_new(problem.get(), nullptr, 0, &no_chain, 1, &made),
           hadr_get_trip(best.get(), 3, &trip),
           hadr_get_shipment(best.get(), 0, nullptr),
           hadr_evaluate(nullptr, &score),
           hadr_gradient(best.get(), not_finite, quantities, &number, slopes, slopes),
           hadr_gradient(best.get(), quantities, quantities, &number, slopes, nullptr),
           hadr_improve(best.get(), 0, -1, &made),
           hadr_simulate(best.get(), 0, 0, &number, &number, nullptr),
       }) {
    CHECK(status == HADR_INVALID_ARGUMENT);
  }
  CHECK(made == nullptr);
  CHECK(number == -1);
}

TEST_CASE("C: each status has a message of its own") {
  std::set<std::string> messages;
  for (int status = HADR_OK; status <= HADR_INTERNAL_ERROR; ++status) {
    messages.insert(hadr_message(static_cast<hadr_status>(status)));
  }
  CHECK(messages.size() == 5);
}

TEST_CASE("C: a trip with flexible orders waits for its feeder") {
  hadr::ProblemData data = hadr::case1::data();
  data.flexible = true;
  const std::unique_ptr<hadr_problem, decltype(&hadr_problem_free)> problem = {
      hadr::hand_over(hadr::Problem(data)), hadr_problem_free};
  const OwnedPlan early = owned(hadr::hand_over(*problem, hadr::case1::plan(0, 0)));
  const hadr_await awaits[] = {{1, 0, -1, 2.7}, {2, 1, -1, 5.4}};
  hadr_plan* made = nullptr;
  REQUIRE(hadr_plan_with_awaits(early.get(), awaits, 2, &made) == HADR_OK);
  const OwnedPlan waiting = owned(made);
  hadr_await second;
  REQUIRE(hadr_await_count(made) == 2);
  REQUIRE(hadr_get_await(made, 1, &second) == HADR_OK);
  CHECK(second.until == 5.4);
  hadr_score score;
  REQUIRE(hadr_evaluate(made, &score) == HADR_OK);
  CHECK(score.violations == 0);
  CHECK(score.reliability > 75);
  double numbers[3] = {}, reliability;
  CHECK(hadr_gradient(made, numbers, numbers, &reliability, numbers, numbers) == HADR_INVALID_ARGUMENT);
}
