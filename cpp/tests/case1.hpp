// The paper's Case 1 with one commodity: supplier 0, depot 1, forward base 2 and destination 3.
#pragma once

#include "hadr/plan.hpp"

namespace hadr::case1 {

inline ProblemData data() {
  ProblemData data = {.commodities = {{}}, .nodes = {{}, {}, {}, {}}};
  data.stock = {{.node = 0, .quantity = 40}, {.node = 1, .quantity = 20}, {.node = 2, .quantity = 40}};
  data.demand = {{.node = 3, .quantity = 100, .deadline = 6.2, .lateness = 0.001}};
  data.routes = {{.origin = 0, .to = 1, .travel = TravelTime::normal(1.5, 0.3)},
                 {.origin = 1, .to = 2, .travel = TravelTime::normal(2.5, 0.8)},
                 {.origin = 2, .to = 3, .travel = TravelTime::gamma(1.2, 0.6)}};
  for (int leg = 0; leg < 3; ++leg)
    data.vehicles.push_back({.base = leg, .max_weight = 100, .routes = {leg}});
  return data;
}

inline Plan plan(double depot, double forward) {
  return {.trips = {{0, 0, 0, 0}, {1, 0, 1, depot}, {2, 0, 2, forward}},
          .shipments = {{0, 0, 40, {0, 1, 2}}, {1, 0, 20, {1, 2}}, {2, 0, 40, {2}}}};
}

}  // namespace hadr::case1
