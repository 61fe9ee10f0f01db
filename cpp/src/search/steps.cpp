#include "search/steps.hpp"

#include <algorithm>

#include "require.hpp"
#include "search/anneal.hpp"
#include "search/division.hpp"
#include "search/loading.hpp"
#include "search/merit.hpp"
#include "search/neighbourhoods.hpp"
#include "search/pruning.hpp"

namespace hadr {
namespace search {
namespace {

constexpr int kPartSize = 20;
constexpr std::int64_t kMovesPerTrip = 20;  // in one round
constexpr std::int64_t kLeastMoves = 500;
constexpr int kMostPasses = 6;

// Rounds of annealing on one thread, within the budget.
Plan descend(const Problem& problem, Plan draft, const Annealing& annealing, std::int64_t moves,
             std::uint64_t seed, const Stop& stop) {
  Random random(seed);
  while (moves > 0 && !stop.requested()) {
    const Division division = divide(problem, draft, kPartSize, random.next());
    const std::int64_t parts = std::ssize(division.parts);
    const std::int64_t each = std::clamp<std::int64_t>(moves / parts, 1, kMovesPerTrip * kPartSize / 2);
    std::vector<Plan> drafts;
    for (const Part& part : division.parts) {
      drafts.push_back(anneal(problem, part, annealing, each, random.next(), stop).last);
    }
    draft = merge(division, drafts);
    moves -= each * parts;
  }
  return draft;
}

std::int64_t one_pass(const Problem& problem, const Plan& plan) {
  return std::max(kLeastMoves, kMovesPerTrip * fleet_size(problem, plan));
}

}  // namespace

void require_feasible(const Problem& problem, const Plan& plan) {
  require(evaluate(problem, plan).violations.empty(),
          "the plan must be feasible: evaluate lists its violations");
}

// Money is priced so low that saving all of it would be worth under kPointTolerance, and then so is time.
Plan break_ties(const Problem& problem, const Plan& draft, const Aim& aim, const Stop& stop) {
  const std::int64_t moves = one_pass(problem, draft) / 4;
  Plan best = draft;
  const auto descend_while_it_pays = [&](const Problem& limited, const Aim& priced, double Score::*figure) {
    for (int pass = 0; pass < kMostPasses && !stop.requested(); ++pass) {
      const Score before = evaluate(problem, best).score;
      best = descend(limited, best, {priced}, moves << std::min(pass, 3), pass, stop);
      const Score after = evaluate(problem, best).score;
      if (after.*figure > before.*figure - 1e-3 * std::abs(before.*figure)) break;
    }
  };
  Aim priced = aim;
  if (const double cost = evaluate(problem, best).score.cost; cost > 0) {
    priced.money = std::max(aim.money, kPointTolerance / 4 / cost);
    descend_while_it_pays(problem, priced, &Score::cost);
  }
  ProblemData no_dearer = problem.data();
  no_dearer.budget = std::min(no_dearer.budget, evaluate(problem, best).score.cost);
  priced.haste = std::max(aim.haste, kPointTolerance / 4 / std::max(problem.latest_deadline(), 1.0));
  descend_while_it_pays(Problem(std::move(no_dearer)), priced, &Score::arrival);
  return best;
}

}  // namespace search

Plan load(const Problem& problem, const std::vector<Trip>& trips, const Aim& aim, const Stop& stop) {
  for (const Violation& violation : evaluate(problem, {trips}).violations) {
    require(violation.rule != Rule::no_route, "each trip must be on a route that is open to its vehicle");
  }
  return search::load_packs(problem, {trips}, aim, stop);
}

Plan first_plan(const Problem& problem, const std::vector<Trip>& kept, const Stop& stop) {
  std::vector<Trip> trips = kept;
  for (Trip& trip : trips) trip.kept = true;
  search::require_feasible(problem, {trips});
  const Plan start = load(problem, trips, {}, stop);
  const Plan draft = search::descend(problem, start, {}, search::one_pass(problem, start), 0, stop);
  return search::repair(problem, draft, {}, stop);
}

Plan improve(const Problem& problem, const Plan& plan, std::uint64_t seed, std::int64_t moves,
             const Stop& stop) {
  search::require_feasible(problem, plan);
  const Plan improved =
      search::repair(problem, search::descend(problem, plan, {}, moves, seed, stop), {}, stop);
  return search::is_better(problem, improved, plan) ? improved : plan;
}

}  // namespace hadr
