#include "tuning/homotopy.hpp"

#include <algorithm>
#include <cmath>

#include "hadr/objective.hpp"
#include "hadr/search.hpp"
#include "model/itinerary.hpp"
#include "require.hpp"
#include "tuning/tuning.hpp"

namespace hadr {
namespace {

constexpr int kMostRounds = 6;
constexpr double kLeastGain = 1e-6;  // points
// NLopt's constraints are dense, so it gets the quantities only up to this many variables.
constexpr std::size_t kMostJointVariables = 24;
// The starting zeta is about 100 times the worst lateness, so at this share of it lenience no longer matters.
constexpr double kLastShareOfZeta = 1e-4;

double value_of(const Problem& problem, const Plan& plan, double zeta) {
  return Objective(problem, plan, zeta).value(departs_of(plan), quantities_of(plan));
}

// With a fixed travel time, the optimum at every zeta is to arrive at the deadline itself, and an optimiser
// may end a moment after it. That moment costs the whole cargo once the deadline is hard.
Plan made_punctual(const Problem& problem, Plan plan, std::span<const Interval> bounds, double hours) {
  const Itinerary itinerary(problem, plan.trips);
  for (const Shipment& shipment : plan.shipments) {
    if (shipment.trips.empty()) continue;
    const auto [last, stop, onward, boards] = itinerary.links(shipment).back();
    Trip& trip = plan.trips[last];
    const Arrival& arrival = itinerary.arrival(last, stop);
    const double punctual =
        problem.demand(shipment.demand).deadline - arrival.hours.mean() - (arrival.since - arrival.depart);
    if (arrival.hours.sd() == 0 && !trip.kept && punctual >= bounds[last].first &&
        trip.depart <= punctual + hours) {
      trip.depart = std::min(trip.depart, punctual);
    }
  }
  return plan;
}

}  // namespace

// With the cargo fixed R is smooth in the times, and with the times fixed it is linear in the cargo. So the
// two take turns, and the cargo program also brings in chains that the plan did not have.
Plan tune(const Problem& problem, const Plan& plan, std::span<const Interval> bounds, double zeta,
          const Stop& stop) {
  Plan best = tune_times(problem, plan, bounds, zeta, stop);
  double reached = value_of(problem, best, zeta);
  for (int round = 0; round < kMostRounds && !stop.requested(); ++round) {
    const bool small = best.trips.size() + best.shipments.size() <= kMostJointVariables;
    const std::vector<Trip> trips =
        small && !best.shipments.empty() ? tune_jointly(problem, best, bounds, zeta, stop) : best.trips;
    const Plan loaded = load(problem, trips, {.zeta = zeta}, stop);
    if (value_of(problem, loaded, zeta) < reached + kLeastGain) break;
    best = tune_times(problem, loaded, bounds, zeta, stop);
    reached = value_of(problem, best, zeta);
  }
  return best;
}

// Zeta falls by the same factor at each step. With even steps the last one is by far the largest in effect,
// and can leave a departure past its deadline, where R is 0 and flat.
std::vector<HomotopyStep> homotopy(const Problem& problem, const Plan& plan, std::span<const Interval> bounds,
                                   double zeta, int steps, const Stop& stop) {
  require(steps >= 1, "steps is ", steps, ", but must be 1 or more");
  require_within(zeta, 0, kMostHours, "zeta");
  double own = kNoLimit;
  for (const Demand& demand : problem.data().demand) own = std::min(own, demand.lateness.zeta());

  std::vector<HomotopyStep> path;
  const auto step_to = [&](double next, const Plan& start) {
    Plan tuned = tune(problem, start, bounds, next, stop);
    path.push_back({next, value_of(problem, tuned, next), std::move(tuned)});
  };
  if (zeta <= own) {
    step_to(0, plan);
    return path;
  }
  const double factor = std::pow(std::max(own / zeta, kLastShareOfZeta), 1.0 / steps);
  step_to(zeta, plan);
  for (int step = 1; step < steps && !stop.requested(); ++step) {
    step_to(path.back().zeta * factor, path.back().plan);
  }
  step_to(0, made_punctual(problem, path.back().plan, bounds, path.back().zeta));
  return path;
}

}  // namespace hadr
