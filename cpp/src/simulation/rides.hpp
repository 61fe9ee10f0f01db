#pragma once

#include <algorithm>
#include <vector>

#include "model/itinerary.hpp"
#include "model/trip_order.hpp"

namespace hadr::simulation {

// A shipment on one trip of its chain.
struct Ride {
  int shipment;
  int leg;
};

// Per trip, what is booked on it.
inline std::vector<std::vector<Ride>> rides_of(const Plan& plan) {
  std::vector<std::vector<Ride>> rides(plan.trips.size());
  for (int index = 0; index < std::ssize(plan.shipments); ++index) {
    const Shipment& shipment = plan.shipments[index];
    if (shipment.quantity <= 0) continue;
    for (int leg = 0; leg < std::ssize(shipment.trips); ++leg) {
      rides[shipment.trips[leg]].push_back({index, leg});
    }
  }
  return rides;
}

// The trips in order of departure. A feeder that takes no time comes before the trip that it feeds.
inline std::vector<int> feeders_first(const Plan& plan) {
  std::vector<int> depth(plan.trips.size());
  for (const Shipment& shipment : plan.shipments) {
    for (std::size_t leg = 1; leg < shipment.trips.size(); ++leg) {
      depth[shipment.trips[leg]] = std::max(depth[shipment.trips[leg]], depth[shipment.trips[leg - 1]] + 1);
    }
  }
  return by_departure(plan.trips, depth);
}

// Per trip, the next one that its unit makes.
inline std::vector<int> next_trips(const Plan& plan, const Itinerary& itinerary) {
  std::vector<int> next(plan.trips.size(), kNoTrip);
  for (const auto& [unit, duty] : itinerary.duties()) {
    for (std::size_t k = 1; k < duty.size(); ++k) next[duty[k - 1]] = duty[k];
  }
  return next;
}

}  // namespace hadr::simulation
