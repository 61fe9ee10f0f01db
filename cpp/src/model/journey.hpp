// A trip's arrivals as functions of its departure. Its waits end when they did, whenever it leaves.
#pragma once

#include <vector>

#include "model/itinerary.hpp"

namespace hadr {

// An arrival that has no wait between two random legs before it. On the clock of the hours worked, a trip
// that leaves at d is there at max(max(d, floor) + offset + X, least), and the law `hours` of X is the same
// for all d.
struct RigidArrival {
  TravelTime hours;
  double floor = -kNoLimit;  // from a wait before the first random leg
  double offset = 0;
  double least = -kNoLimit;  // from a wait after the last
  double passable = 1;
};

// It keeps no reference to the itinerary, and threads may share it.
class Journey {
 public:
  // Of the trip's first `stops` stops. Waits that end before it leaves in the itinerary are left out.
  Journey(const Itinerary& itinerary, int trip, int stops);

  const Pace& pace() const { return start_.pace; }
  // Some leg, or some sum of its first legs, has a rough law.
  bool is_rough() const { return rough_; }
  // Those of the first stops, for as long as they are rigid. The first one always is.
  const std::vector<RigidArrival>& rigid() const { return rigid_; }

  // At the first `stops` stops, or at all. Laws are worked out afresh from the first wait that may hold it
  // up.
  std::vector<Arrival> arrivals(double depart, int stops = kAnyNumber) const {
    return follow(depart, stops, false);
  }
  // The same on the days on which no wait has held the trip up, with the chance of such a day in `passable`.
  // Only on those days does a moment's change of the departure move the arrival.
  std::vector<Arrival> unheld(double depart) const { return follow(depart, kAnyNumber, true); }

 private:
  struct Stage {
    TravelTime travel;
    TravelTime sum;  // of the random legs up to this one
    double passable, wait_until, unloading, handling;
  };

  bool add_rigid(const Stage& stage);
  std::vector<Arrival> follow(double depart, int stops, bool unheld) const;

  Arrival start_;
  std::vector<Stage> stages_;
  std::vector<RigidArrival> rigid_;
  bool rough_ = false;
};

}  // namespace hadr
