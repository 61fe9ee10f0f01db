#include "hadr/search.hpp"

#include <doctest/doctest.h>

#include <thread>

#include "cargo/loading.hpp"
#include "case1.hpp"
#include "draft/conversion.hpp"
#include "search/annealer.hpp"
#include "search/polish.hpp"

using namespace hadr;
using namespace hadr::search;

namespace {

// Depots in a ring, each with a town and with vehicles that make repeat trips. The numbers are made up.
Problem ring(int depots) {
  Random random(1);
  ProblemData data{.commodities = {{.weight = 1, .volume = 0.5}, {.weight = 0.4, .volume = 1, .pack = 1}}};
  data.nodes.resize(2 * depots);
  data.budget = 60.0 * depots;
  for (int depot = 0; depot < depots; ++depot) {
    const int next = (depot + 1) % depots, first = static_cast<int>(data.routes.size());
    for (const int to : {next, depots + depot, depots + next}) {
      const TravelTime travel = TravelTime::lognormal(random.between(1, 3), 0.4);
      data.routes.push_back(
          {.origin = depot, .to = to, .travel = travel, .cost = random.between(5, 15), .max_trips = 4});
    }
    data.vehicles.push_back({.base = depot,
                             .max_weight = 10,
                             .max_volume = 9,
                             .routes = {first, first + 1, first + 2},
                             .units = {{0, 2}, {1, 2}, {0, 1}}});
    for (const int goods : {0, 1}) {
      data.stock.push_back(
          {.node = depot, .commodity = goods, .quantity = random.between(0, 60), .price = 0.1});
      data.demand.push_back({.node = depots + depot,
                             .commodity = goods,
                             .quantity = random.between(10, 40),
                             .deadline = random.between(5, 14),
                             .min_share = goods * 10.0});
    }
  }
  return Problem(data);
}

bool is_feasible(const Problem& problem, const Plan& plan) {
  return evaluate(problem, plan).violations.empty();
}

}  // namespace

TEST_CASE("the steps chain into the best plan for Case 1") {
  const Problem problem(case1::data());
  const Plan plan = polish(problem, improve(problem, first_plan(problem), 0, 2000));
  CHECK(evaluate(problem, plan).score.reliability == doctest::Approx(59.3296).epsilon(1e-5));
}

TEST_CASE("the warm simplex agrees with Clp after every kept move, whatever was undone between") {
  ProblemData data = ring(3).data();
  data.budget = kNoLimit;
  for (Demand& row : data.demand) row.min_share = 0;
  const Problem problem(data);
  const Network network(problem, Stop());
  Annealer annealer(network, {}, {}, 2);
  annealer.construct(Stop());
  int compared = 0;
  for (int move = 0; move < 1500; move += 10) {
    annealer.anneal(10, {1e-7, 1e-7}, Stop());
    if (!annealer.program()) continue;
    Draft reloaded = annealer.draft();
    reload(reloaded, Stop());
    REQUIRE(annealer.draft().merit() == doctest::Approx(reloaded.merit()).epsilon(1e-4));
    ++compared;
  }
  CHECK(compared > 50);
}

TEST_CASE("annealers that share a network make feasible plans, which are worth what they think") {
  const Problem problem = ring(20);
  const Network network(problem, Stop());
  Plan drafts[3];
  Score scores[3];
  std::vector<std::thread> threads;
  for (int k = 0; k < 3; ++k) {
    threads.emplace_back([&, k] {
      Annealer annealer(network, {}, {}, k);
      annealer.construct(Stop());
      annealer.anneal(600, {0.1, 0.01}, Stop());
      drafts[k] = annealer.best(), scores[k] = annealer.score();
    });
  }
  for (std::thread& thread : threads) thread.join();
  for (int k = 0; k < 3; ++k) {
    CHECK(evaluate(problem, drafts[k]).score.reliability ==
          doctest::Approx(scores[k].reliability).epsilon(1e-3));
    CHECK(is_feasible(problem, rounded(network, drafts[k])));
  }
}

TEST_CASE("each step gives a feasible plan that is no worse, also when it is stopped") {
  const Problem problem = ring(4);
  const Plan first = first_plan(problem);
  for (const double seconds : {0.0, kNoLimit}) {
    const Stop stop(seconds);
    CHECK(is_feasible(problem, first_plan(problem, {}, stop)));
    CHECK(is_feasible(problem, load(problem, first.trips, {}, stop)));
    for (const Plan& plan : {improve(problem, first, 0, 500, stop), polish(problem, first, {}, stop)}) {
      CHECK(is_feasible(problem, plan));
      CHECK_FALSE(evaluate(problem, first).score.better_than(evaluate(problem, plan).score));
    }
  }
}

TEST_CASE("a cargo program that Clp cannot solve leaves the cargo that there was") {
  const Problem problem = ring(4);
  const Plan first = first_plan(problem);
  const Plan loaded = load_packs(problem, first, {.fairness = 1e200}, Stop());
  CHECK(is_feasible(problem, loaded));
  CHECK_FALSE(evaluate(problem, first).score.better_than(evaluate(problem, loaded).score));
}

TEST_CASE("an infeasible plan is refused") {
  const Problem problem(case1::data());
  Plan plan = case1::plan(1.7, 4.4);
  plan.shipments.front().quantity = 1000;
  CHECK_THROWS_AS(improve(problem, plan, 0, 10), std::invalid_argument);
  CHECK_THROWS_AS(polish(problem, plan), std::invalid_argument);
  CHECK_THROWS_AS(load(problem, {{.route = 7}}), std::invalid_argument);
}
