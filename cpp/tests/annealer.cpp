// Holds the draft's books against the judge after each move.
#include "search/annealer.hpp"

#include <doctest/doctest.h>

#include <functional>

#include "draft/conversion.hpp"
#include "hadr/simulate.hpp"
#include "judge/sampled.hpp"
#include "random_problem.hpp"

using namespace hadr;
using namespace hadr::search;

namespace {

// Gives what is wrong, or nothing.
std::string audit_lists(const Draft& draft) {
  std::size_t stops = 0, listed = 0;
  for (const int id : draft.trips()) {
    const Dispatch& trip = draft[id];
    if (!trip.is_active || trip.stale <= trip.stops()) return "a trip is not scheduled";
    if (std::ranges::count(draft.duty(trip.unit), id) != 1) return "a trip is not in its duty";
    if (std::ranges::count(draft.leaving(trip.origin), id) != 1) return "a trip is not listed at its origin";
    if (!std::ranges::is_sorted(trip.flows, {}, &Flow::stop)) return "flows are out of order";
    for (int stop = 0; stop < trip.stops(); ++stop, ++stops) {
      if (std::ranges::count(draft.visiting(trip.visits[stop].node), id) != 1) return "a stop is not listed";
    }
  }
  for (int node = 0; node < std::ssize(draft.problem().data().nodes); ++node)
    listed += draft.visiting(node).size();
  return listed == stops ? "" : "a stop that is gone is still listed";
}

std::string audit(const Draft& draft) {
  if (const std::string fault = audit_lists(draft); !fault.empty()) return fault;
  const Network& network = draft.network();
  const Plan plan = plan_of(network, draft.all());
  const Evaluation judged = evaluate(draft.problem(), plan, kForSearch);
  for (const Violation& violation : judged.violations) {
    const bool is_allowed =
        violation.rule == Rule::budget || (violation.rule == Rule::pack && draft.splits_packs);
    if (!is_allowed) return "it breaks rule " + std::to_string(static_cast<int>(violation.rule));
  }
  const auto differ = [](double one, double other, double most = 1e-7) {
    return !(std::abs(one - other) <= most);
  };
  if (differ(draft.cost(), judged.score.cost)) return "the cost is wrong";
  std::vector<double> shipped(judged.shipped.size());
  for (int need = 0; const Need& row : network.needs)
    shipped[row.demand] += row.quantity - draft.need_left(need++);
  if (!std::ranges::equal(shipped, judged.shipped, std::not_fn(differ))) return "a need is wrong";
  for (int supply = 0; supply < std::ssize(network.supplies); ++supply) {
    const Supply& row = network.supplies[supply];
    if (differ(row.quantity - draft.supply_left(supply), judged.taken[row.stock])) return "a supply is wrong";
  }
  if (network.reacts || network.has_risks) return "";  // its chances are estimates
  // Cumulants are only close to the true laws, but a draft that is made afresh must agree in full.
  if (differ(draft.totals().points, judged.score.reliability, network.is_random ? 1.5 : 1e-5))
    return "R is wrong";
  Draft fresh(network, {.overspending = 0, .haste = draft.prices.haste});
  fresh.splits_packs = draft.splits_packs;
  start_from(fresh, plan);
  if (differ(draft.totals().points, fresh.totals().points, 1e-4)) return "the points are stale";
  if (differ(draft.totals().earliness, fresh.totals().earliness, 1e-4)) return "the earliness is stale";
  if (differ(draft.shortfall(), fresh.shortfall(), 1e-3)) return "the shortfall is stale";
  return "";
}

Problem flexible_problem(int seed) {
  ProblemData data = random_problem(seed).data();
  data.flexible = true, data.correlation = 0.3;
  return Problem(data);
}

Problem risky_problem(int seed) {
  ProblemData data = random_problem(seed).data();
  data.flexible = seed % 3 > 0, data.caution = seed % 2;
  std::vector<int> even;
  for (int route = 0; route < std::ssize(data.routes); route += 2) even.push_back(route);
  data.risks = {{0.3, {{.slower = 1.5}}}, {0.2, {{even}}}, {0.1, {{.start = 10, .end = 20}}}};
  for (Demand& row : data.demand) row.quantity_sd = seed % 4 < 2 ? row.quantity / 3 : 0;
  return Problem(data);
}

}  // namespace

TEST_CASE("with risks and unsure need, the books hold and the steps give feasible plans") {
  for (int seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    const Problem problem = risky_problem(seed);
    const Network network(problem, Stop());
    Annealer annealer(network, {}, {}, seed);
    annealer.construct(Stop());
    for (int epoch = 0; epoch < 4; ++epoch) {
      annealer.anneal(40, annealer.cooling(1e4), Stop());
      REQUIRE(audit(annealer.draft()) == "");
    }
    const Plan plan = polish(problem, improve(problem, first_plan(problem), seed, 80));
    REQUIRE(violations(problem, plan).empty());
    const BadDay day = bad_day(problem, plan, 1000);
    CHECK(day.worst_tenth <= day.points);
  }
}

TEST_CASE("after every move the draft keeps the rules, and its books agree with the judge") {
  for (int seed = 0; seed < 80; ++seed) {
    CAPTURE(seed);
    const Problem problem = seed < 60 ? random_problem(seed) : flexible_problem(seed);
    const Network network(problem, Stop());
    const Goal goal{.enough = seed % 3 ? kNoLimit : 20, .is_hasty = seed % 6 == 0};
    Annealer annealer(network, {}, goal, seed);
    annealer.construct(Stop());
    std::string fault = audit(annealer.draft());
    std::uint64_t audited = 0;
    int move = 0;
    for (; move < 300 && fault.empty(); ++move) {
      annealer.anneal(1, {0.3, 0.3}, Stop());
      std::uint64_t version = 0;
      for (const Dispatch& trip : annealer.draft().all()) version = std::max(version, trip.version);
      if (std::exchange(audited, version) != version) fault = audit(annealer.draft());
      const WarmProgram* program = annealer.program();
      const bool is_priced_alike = annealer.draft().money_left() >= 0;  // the penalty changes after each move
      if (program && is_priced_alike && std::abs(program->merit() - annealer.draft().merit()) > 1e-3)
        fault = "the program differs";
    }
    CAPTURE(move);
    CHECK(fault == "");
  }
}

TEST_CASE("parts that are annealed apart join to a draft that has lost nothing") {
  int divided = 0;
  for (int seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    const Problem problem = random_problem(seed);
    const Network network(problem, Stop());
    Annealer whole(network, {}, {}, seed), one(network, {}, {}, seed + 1), other(network, {}, {}, seed + 2);
    whole.construct(Stop());
    for (int epoch = 0; epoch < 4; ++epoch) {
      const std::vector<Part> parts = whole.divide(2);
      if (parts.empty()) continue;
      ++divided;
      one.take_part(whole, parts[0]), other.take_part(whole, parts[1]);
      for (Annealer* part : {&one, &other}) part->anneal(50, {0.3, 0.3}, Stop());
      whole.join({&one, &other}, false);
      CHECK(audit(whole.draft()) == "");
      const auto shipped = [](const Annealer& annealer) { return annealer.draft().totals().shipped; };
      CHECK(shipped(whole) == doctest::Approx(shipped(one) + shipped(other)));
      CHECK(whole.stops() == one.stops() + other.stops());
    }
  }
  CHECK(divided > 20);
}

TEST_CASE("with flexible orders, the steps give feasible plans around kept trips") {
  int waiting = 0;
  for (int seed = 0; seed < 30; ++seed) {
    CAPTURE(seed);
    const Problem problem = flexible_problem(seed);
    Plan plan = polish(problem, improve(problem, first_plan(problem), seed, 150));
    REQUIRE(violations(problem, plan).empty());
    waiting += !plan.awaits.empty();
    for (std::size_t k = 1; k < plan.trips.size(); k += 2) plan.trips[k].kept = true;
    const Plan better = polish(problem, improve(problem, plan, seed, 150));
    CHECK(violations(problem, better).empty());
    CHECK(std::ranges::count(better.trips, true, &Trip::kept) == std::ssize(plan.trips) / 2);
  }
  CHECK(waiting > 0);
}
