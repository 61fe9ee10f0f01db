#include "hadr/stored.hpp"

#include <doctest/doctest.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "hadr/capi.h"
#include "hadr/search.hpp"

using namespace hadr;

namespace {

Stored one_road() {
  const Problem problem(
      {.commodities = {{}},
       .nodes = {{}, {}},
       .stock = {{.node = 0, .quantity = 20}},
       .demand = {{.node = 1, .quantity = 20, .deadline = 12, .lateness = 0.5}},
       .routes = {{.origin = 0, .to = 1, .travel = TravelTime::lognormal(2, 0.2)}},
       .vehicles = {{.max_weight = 10, .routes = {0}, .units = {{.max_trips = 2}, {.max_trips = 2}}}}});
  return {problem, improve(problem, {}, 0, 200), {.vehicles = {"van"}}};
}

}  // namespace

TEST_CASE("a stored problem comes back whole, and a cut one is refused") {
  const Stored first = one_road();
  std::stringstream file;
  write_stored(file, first);
  const Stored second = read_stored(file);
  CHECK(second.plan == first.plan);
  CHECK(evaluate(second.problem, second.plan).score.reliability ==
        evaluate(first.problem, first.plan).score.reliability);
  for (std::size_t size = 0; size < file.str().size(); size += 7) {
    std::stringstream part(file.str().substr(0, size));
    CHECK_THROWS_AS(read_stored(part), std::invalid_argument);
  }
}

TEST_CASE("C reads a problem, changes it and decides again") {
  const std::string path = (std::filesystem::temp_directory_path() / "hadr-one-road.bin").string();
  {
    std::ofstream file(path, std::ios::binary);
    write_stored(file, one_road());
  }
  hadr_problem *problem = nullptr, *changed = nullptr;
  hadr_plan *old = nullptr, *plan = nullptr;
  hadr_state* state = nullptr;
  REQUIRE(hadr_read(path.c_str(), &problem, &old) == HADR_OK);
  std::filesystem::remove(path);
  CHECK(hadr_read(path.c_str(), &changed, nullptr) == HADR_INVALID_ARGUMENT);
  REQUIRE(hadr_state_new(problem, &state) == HADR_OK);
  CHECK(hadr_set_unit(state, hadr_find(problem, HADR_VEHICLES, "bus"), 0, 0, -1, 0) == HADR_INVALID_ARGUMENT);
  CHECK(hadr_set_unit(state, hadr_find(problem, HADR_VEHICLES, "van"), 0, 0, -1, 0) == HADR_OK);
  CHECK(hadr_set_quantity(state, HADR_STOCK, 0, 15) == HADR_OK);
  REQUIRE(hadr_problem_new(state, &changed) == HADR_OK);
  REQUIRE(hadr_decide(changed, old, 1, 0, 200, &plan) == HADR_OK);
  hadr_score score;
  REQUIRE(hadr_evaluate(plan, &score) == HADR_OK);
  CHECK(score.violations == 0);
  CHECK(score.reliability == doctest::Approx(75).epsilon(1e-3));
  for (const Trip& trip : plan_of(*plan).trips) CHECK((trip.unit == 1 && trip.depart >= 1));
  hadr_plan_free(plan), hadr_plan_free(old), hadr_state_free(state);
  hadr_problem_free(changed), hadr_problem_free(problem);
}
