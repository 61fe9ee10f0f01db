// The factors of a shipment's chance as the bound and the objective read them: from tables.
#pragma once

#include "hadr/problem.hpp"
#include "laws/curve.hpp"

namespace hadr {

// One factor as a function of a span of time: scale * curve(span - offset).
struct Factor {
  const Curve* curve;
  double scale;
  double offset;

  double operator()(double span) const { return scale * (*curve)(span - offset); }
  double slope(double span) const { return scale * curve->slope(span - offset); }
};

// Stock is ready for a first trip. The span is that trip's departure.
inline Factor ready(const Problem& problem, int stock) {
  const Stock& row = problem.stock(stock);
  return {&row.available.cdf_table(), row.passable, row.handling};
}

// Cargo gets through on `route` and makes its next trip. The span is the gap between the two departures.
inline Factor connects(const Problem& problem, int route) {
  const Route& row = problem.route(route);
  return {&row.travel.cdf_table(), row.passable, problem.data().nodes[row.to].handling};
}

// Cargo gets through on its last route in time. The span is minus the departure.
inline Factor delivers(const Problem& problem, int route, int demand) {
  const Route& row = problem.route(route);
  const Demand& need = problem.demand(demand);
  return {&row.travel.on_time_table(need.lateness), row.passable, -need.deadline};
}

// The whole chance of stock that needs no trip.
inline double chance_in_place(const Problem& problem, int stock, int demand) {
  const Stock& row = problem.stock(stock);
  const Demand& need = problem.demand(demand);
  return row.passable * row.available.on_time(need.deadline, need.lateness);
}

// A demand row's lateness, eased so that its tolerance is at least `zeta`.
inline Lateness eased(const Lateness& lateness, double zeta) {
  return zeta > lateness.zeta() ? Lateness(zeta) : lateness;
}

}  // namespace hadr
