// Reliability as a function of departure times and quantities, for optimisers and simulations.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "hadr/export.h"
#include "hadr/plan.hpp"

namespace hadr {

// R of one plan's trips and chains, at any times and quantities. It reads tables, so it is within about 1e-5
// points of `evaluate`, and it does not ask whether the plan is feasible. It reads any plan as a timetable
// with independent legs, so that holds only where the problem is neither `flexible` nor has a `correlation`.
//
// `departs` has an entry per trip of the plan, and `quantities` one per shipment. A span of another size
// throws std::invalid_argument. Any number of threads may share one Objective.
//
// A trip's waits end when they do in the plan, whenever it leaves. What comes after a wait, or is carried by
// a vehicle with nights, is tabulated when a call first comes near a departure. Later calls near it allocate
// nothing. Long lists of records there have no such table, except at the plan's own departure: a call works
// them out as `evaluate` does, which is far slower. So does a call at a kink that tied records make.
class HADR_API Objective {
 public:
  // Late cargo is valued as if no late tolerance were below `zeta`. Keeps no reference to its arguments.
  // Throws std::invalid_argument for a shipment whose trips do not lead from its stock to its demand.
  Objective(const Problem& problem, const Plan& plan, double zeta = 0);

  std::size_t trips() const;
  std::size_t shipments() const;

  double value(std::span<const double> departs, std::span<const double> quantities) const;

  // Also writes a subgradient: points per hour for each trip, and per unit for each shipment. Where a chance
  // has a kink or a jump, its slope is the one on the side that leaves the cargo more time.
  double value(std::span<const double> departs, std::span<const double> quantities,
               std::span<double> by_depart, std::span<double> by_quantity) const;

  // Writes, for each trip, the points that the shipments aboard earn. A shipment counts on each of its trips.
  void contributions(std::span<const double> departs, std::span<const double> quantities,
                     std::span<double> by_trip) const;

 private:
  class Terms;
  std::shared_ptr<const Terms> terms_;
};

}  // namespace hadr
