// Follows a plan's orders through sampled worlds. See "Flexible orders" in docs/model.md.
#pragma once

#include <optional>

#include "worlds/worlds.hpp"

namespace hadr::worlds {

// What crews do when their vehicle is not ready at a trip's `depart`.
enum class Crews {
  on_time,      // that never happens: it is how a timetable counts
  flexible,     // they leave when it is, unless the trip's window has ended by then
  next_window,  // the same, but then they wait for its next window
};

// One trip in a block of worlds.
struct Driven {
  Times leaves, free;  // when it would leave, and when its unit may leave again
  Some made, through;  // it leaves, and it gets to its end
};

// One stop.
struct Unloaded {
  Times at;
  Some reached;  // the trip is made, and gets there
  Some open;     // no road to there is blocked
  Some held;     // a wait there set its time
};

struct Played {
  Luck luck;
  std::vector<Driven> trips;
  std::vector<Unloaded> stops;
};

// Cargo that comes to a node: with a stock row, or off a trip.
struct Coming {
  const Times& at;
  Some comes;
  double handling;
};

// The trips that have a course, each after those that it waits for. Trips that wait in a circle are left out.
std::vector<int> in_order_of_waiting(const Itinerary& itinerary, int trips, std::span<const Await> awaits);

// It may be shared by threads. The itinerary and the plan must outlive it.
class Player {
 public:
  // An await, with what it waits for as a link.
  struct Wait {
    int await;
    Link link;
    int stock;
  };
  struct Orders {
    int previous = kNoTrip;  // of its unit
    int first_stop = 0;      // among Played::stops
    double last_start = kNoLimit;
    std::vector<Wait> waits = {};
  };

  // Each await must be for something that comes to its trip's origin.
  Player(const Itinerary& itinerary, const Plan& plan, std::vector<Await> awaits, Crews crews,
         const SimulationOptions& luck = {});

  // The ends of the waits may be changed between two plays.
  std::vector<Await> awaits;

  const Itinerary& itinerary() const { return itinerary_; }
  const Worlds& worlds() const { return worlds_; }
  const std::vector<int>& order() const { return order_; }
  const Orders& orders(int trip) const { return orders_[trip]; }
  int stop_of(const Link& link) const { return orders_[link.trip].first_stop + link.stop; }

  // Times all trips for the luck that has been drawn.
  void drive(Played& played) const;
  // What a link brings. `stock` is read if it names no trip.
  Coming coming(const Played& played, const Link& link, int stock) const;

 private:
  void leave(int trip, const Played& played, Some is_there, Driven& driven) const;
  void follow(int trip, Played& played) const;

  const Itinerary& itinerary_;
  const Plan& plan_;
  Crews crews_;
  Worlds worlds_;
  std::vector<int> order_;
  std::vector<Orders> orders_;
  std::vector<Pace> paces_;  // per vehicle
  int stops_ = 0;
};

// For the orders as they are.
inline Crews crews_of(const Problem& problem) {
  return problem.data().flexible ? Crews::flexible : Crews::on_time;
}

}  // namespace hadr::worlds
