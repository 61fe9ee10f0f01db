#include "search/steps.hpp"

#include "bound/bound.hpp"
#include "cargo/hedging.hpp"
#include "cargo/like_goods.hpp"
#include "cargo/parameters.hpp"
#include "cargo/pruning.hpp"
#include "judge/merit.hpp"
#include "require.hpp"
#include "search/annealer.hpp"
#include "search/caution.hpp"
#include "search/direct.hpp"
#include "search/parameters.hpp"
#include "search/polish.hpp"
#include "timing/window.hpp"

namespace hadr {
namespace search {
namespace {

void require_feasible(const Problem& problem, const Plan& plan) {
  require(violations(problem, plan).empty(), "the plan must be feasible: evaluate lists its violations");
}

// The trips of a first dive, if it ends within so much work. `work` is left with the rest.
std::vector<Trip> dive(const Problem& problem, std::int64_t& work, const Stop& stop) {
  const DirectProblem direct(problem);
  Bound bound(direct.problem());
  for (; work > 0 && !bound.dives() && !bound.exhausted() && !stop.requested(); work -= kEpoch) {
    bound.tighten({}, kEpoch, stop);
  }
  return direct.in_whole(bound.trips());
}

// Once no plan can have more points, the moves that are left go to the cost.
Plan annealed(const Network& network, const Plan& start, std::uint64_t seed, std::int64_t moves,
              const Stop& stop) {
  Annealer annealer(network, start, {.enough = ceiling(network.problem)}, seed);
  annealer.construct(stop);
  while (moves > 0 && !stop.requested()) moves -= annealer.anneal(moves, annealer.cooling(moves), stop);
  return repair(network.problem, annealer.best(), {}, stop);
}

}  // namespace

// Only moves take a vehicle to another base, or build a chain of several feeders.
Plan first_plan(const Network& network, const Plan& start, const Stop& stop) {
  Annealer annealer(network, start, {}, 0);
  annealer.construct(stop);
  if (network.has_transfers || network.has_other_origins) annealer.anneal(kEpoch, {}, stop);
  return renumbered(network.problem, rounded(network, annealer.best()), start);
}

double count_hours(const Problem& problem, const Plan& plan) {
  double hours = 0;
  for (const Trip& trip : plan.trips) {
    timing::for_each_call(problem, course_of(problem, trip),
                          [&](const timing::Call& call, auto) { hours += call.way.hours + call.unloading; });
  }
  return hours;
}

double draft_points(const Network& network, const Plan& plan) {
  return Annealer(network, plan, {}, 0).score().reliability;
}

}  // namespace search

Plan first_plan(const Problem& problem, const std::vector<Trip>& kept, const Stop& stop) {
  Plan start{kept};
  for (Trip& trip : start.trips) trip.kept = true;
  search::require_feasible(problem, start);
  return search::first_plan(search::Network(problem, stop), start, stop);
}

Plan improve(const Problem& problem, const Plan& plan, std::uint64_t seed, std::int64_t moves,
             const Stop& stop) {
  using namespace search;
  require_feasible(problem, plan);
  if (stop.requested()) return plan;
  Plan found;
  if (const auto merged = merge_like_goods(problem)) {
    found = improve(merged->problem, load(merged->problem, plan.trips, {}, stop), seed, moves, stop);
    found = repair(problem, split_like_goods(problem, *merged, found), {}, stop);
  } else if (problem.is_sampled() && problem.data().caution > 0) {
    Outlook outlook = outlook_of(problem, plan, problem.data().caution / 2);
    found = plan;
    for (int round = 0; round < kOutlooks && !stop.requested(); ++round) {
      const Problem seen = seen_with(problem, outlook);
      const Plan next =
          repair(problem, improve(seen, found, seed + round, moves / kOutlooks, stop), {}, stop);
      outlook = between(outlook, outlook_of(problem, next, problem.data().caution), 1.0 / (round + 2));
      if (is_better(problem, next, found)) found = next;
    }
  } else {
    Plan dived;
    if (suits_dives(plan, static_cast<double>(moves))) {
      std::int64_t work = moves - moves / 4;
      dived = repair(problem, {dive(problem, work, stop)}, {}, stop);
      moves = moves / 4 + std::max<std::int64_t>(work, 0);
    }
    found =
        annealed(Network(problem, stop), is_better(problem, dived, plan) ? dived : plan, seed, moves, stop);
  }
  return is_better(problem, found, plan) ? renumbered(problem, found, plan) : plan;
}

Plan decide(const Problem& problem, const Plan& old, double now, std::uint64_t seed, std::int64_t moves,
            const Stop& stop) {
  require_within(now, 0, kMostHours, "now");
  ProblemData data = problem.data();
  for (Vehicle& vehicle : data.vehicles) {
    for (Unit& unit : vehicle.units) {
      if (local_day(data.clock, unit.available) < local_day(data.clock, now))
        unit.trips_that_day = 0, unit.hours_that_day = 0;
      unit.available = std::max(unit.available, now);
    }
  }
  const Problem present(std::move(data));
  Plan rest{old.trips, {}, old.awaits};
  std::erase_if(rest.awaits, [&](const Await& await) {
    return !has(old.trips, await.trip) || (await.feeder != kNoTrip && !has(old.trips, await.feeder));
  });
  std::vector<bool> dropped(old.trips.size(), true);
  const Itinerary itinerary(present, old.trips);
  for (const auto& [unit, trips] : itinerary.duties()) {
    std::vector<Trip> duty;
    for (const int index : trips) {
      Trip& trip = rest.trips[index];
      if (!itinerary.has_course(index) || !has(present.vehicle(trip.vehicle).units, trip.unit)) continue;
      trip.depart = first_departure(present, duty, trip);
      if (!(dropped[index] = trip.depart == kNoLimit)) duty.push_back(trip);
    }
  }
  return improve(present, search::repair(present, search::without(rest, dropped), {}, stop), seed, moves,
                 stop);
}

Plan polish(const Problem& problem, const Plan& plan, const Aim& aim, const Stop& stop) {
  using namespace search;
  require_feasible(problem, plan);
  const Plan given = tidy(problem, plan);
  Plan found = polished(Network(problem, Stop(0)), given, aim, kMostTurns, stop);
  if (problem.hedges()) found = tidy(problem, hedged(problem, found, aim, kWorkOnHedging, stop));
  return is_better(problem, given, found, aim) ? given : found;
}

}  // namespace hadr
