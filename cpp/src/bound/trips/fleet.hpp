// What all units of one vehicle can do at best, on a grid of the hours that they work.
#pragma once

#include <vector>

#include "bound/trips/chernoff.hpp"
#include "hadr/stop.hpp"
#include "model/daily_hours.hpp"

namespace hadr::bound::trips {

// Where its trips may start.
std::vector<int> origins_of(const Vehicle& vehicle);
// Where they may end.
std::vector<int> ends_of(const Vehicle& vehicle);
// At least as many as it has.
double count_legs(const Problem& problem, int vehicle);

// A leg, with its certainty equivalent for its hours.
struct Arc {
  int from, to, route;
  float hours, cost, passable;
  float unblocked;  // by a risk
};
std::vector<Arc> arcs_of(const Problem& problem, int vehicle, Chernoff& chernoff, const Stop& stop);

// The steps in which trips leave, and by which they end.
struct Shift {
  int first, last, end;
};

// A whole trip if the vehicle does not roam. Otherwise one stop, with the shortest leg that leads to it.
// All times are steps.
struct Call {
  int node;
  int unloaded, busy;  // from its start
  int lead, trail;     // it starts at least so long after a shift begins, and before it ends
  int opens, closes;   // of its start
  double cost, room, passable;
};

class Fleet {
 public:
  // With a single step it does not look at its legs, and is anywhere at once. Of no use if it was stopped.
  Fleet(const Problem& problem, int vehicle, Chernoff& chernoff, int steps, const Stop& stop);

  // Every time and length is rounded down, which keeps a unit's trips apart.
  int steps_of(double hours) const;
  double hours_past(int step, double deadline) const {
    return start_ + step * width_ - pace_.worked(deadline);
  }

  int index;
  const Vehicle& vehicle;
  int steps;           // after which nothing is worth anything
  double trips = 0;    // that all units may make
  double at_once = 0;  // trips that may be under way together
  int turnaround = 0;
  std::vector<Shift> shifts;
  std::vector<Call> calls;
  // Per node: the least hours from a departure until it is unloaded there, and the greatest `passable` of a
  // way.
  std::vector<double> earliest, passable;
  std::vector<std::vector<float>> chances;  // from `chances_by_step`, if it has them

 private:
  int step_at(double time, double slack) const;
  void add_shifts(const Problem& problem, double available, double horizon);
  void add_trips(const Problem& problem, Chernoff& chernoff);
  void add_stops(const Problem& problem, const std::vector<Arc>& arcs);

  Pace pace_;
  double start_, width_;
};

}  // namespace hadr::bound::trips
