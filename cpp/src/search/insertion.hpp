// Finds the best place for a node's open needs, by estimates: at a stop that a trip makes already, at a new
// stop of a trip, or on a new trip. insertion_pickups.cpp does so for goods that must first be picked up.
#pragma once

#include "random.hpp"
#include "search/gaps.hpp"

namespace hadr::search {

// A node to serve. Where it has a long list of needs, those are meant that are due from this time on.
struct Wish {
  int node;
  double time;
  bool was_open = false;  // before this move, so that only what the move has changed is likely to serve it

  auto operator<=>(const Wish&) const = default;
};

struct Insertion {
  double score = 0;  // the gain less what it costs
  double gain = 0, hours = 0;
  double opens = -kNoLimit;
  int trip = kNone, stop = 0;  // kNone: a new trip
  bool is_new_stop = true;
  int unit = kNone, position = 0, end = kNone;  // of a new trip
  double release = 0;
  // The node at which its goods are picked up, if any. That stop comes before the visit number `boards`,
  // unless the trip has it already, and waits until `ready`.
  int pickup = kNone, boards = 0;
  double ready = -kNoLimit;
};

class Inserter {
 public:
  Inserter(Draft& draft, const Greedy& greedy, Gaps& gaps, Random& random);

  // Finds the needs that the next calls are for. Gives false if none is open.
  bool gather(const Wish& wish);
  const Need& leading_need() const { return network_.needs[leading_]; }
  double open_points() const { return open_points_; }
  double open_weight() const { return open_weight_; }

  // At the draft's prices. It passes over the trips that are `refused`. A score of 0 means that none gains.
  const Insertion& best(std::span<const int> refused = {});
  // That search saw a place where it would fit, at any price.
  bool has_place() const { return has_place_; }

  // Above 0, a stop that brings a part of the needs counts as if other trips brought the rest, less this
  // share of what their stops would cost. Below 0, it counts only what it brings.
  double split_penalty = -1;
  // Of a greedy plan. It then compares more vehicles, and puts a new trip as late in a duty as it can be in
  // time.
  bool is_first_try = false;

  // A place in the duty for a trip that must be out by then. The later ones are likelier.
  int draw_position(int unit, double due);
  // For a trip that could leave at `depart`: 0, or a time by which goods for the need are likely to come in.
  double release_for(int origin, double depart, int need);
  double draw_release(const timing::Cumulants& ready);

 private:
  // An open need, and then what the trip in question could bring of it.
  struct Lot {
    int need;
    double left, worth, in_place;  // per unit, what it is worth and what the node's own stock would gain
    int origin;                    // from which any trip has this offer
    Offer offer;
    double points, price, fitting, displacing, room_price;
  };
  struct Earned {
    double score, gain, opens;
  };

  void try_trips_near();
  void try_trips_at(int node, int most);
  void try_trip(int id);
  void try_stop(int id, int stop);
  template <class Leaving, class Entering>
  void scan(int id, Leaving leaving, Entering entering);
  double try_gap(int id, int stop, Road in, Road out, double loss, double most);
  void try_new_trips();
  void try_new_trip(int unit);
  double fixed_cost(int unit, int position, double depart) const;
  double fill_lots(const Dispatch& trip, int id);
  Earned earned(const Unloading& there, double waited, double may_wait) const;
  struct Estimate {
    Unloading there;
    double wait_until, idle, start;
  };
  timing::Travel travel_on(const Road& road) const;
  void drive(timing::Hazard& hazard, const Road& road, const Pace& pace, timing::Cumulants start) const;
  double end_of_a_risk(const Road& road, double before);
  Estimate estimate(const Pace& pace, double depart, timing::Cumulants arrives, double passable) const;
  double net_score(const Earned& earned, double loss) const;
  double likely_departure(const Fleet& fleet, const timing::Free& free, double release, double cycle) const;
  int draw_end(const Fleet& fleet, int origin, bool is_followed);

  // --- insertion_pickups.cpp
  struct Source {
    int node;
    double ready, unloading;
  };
  // A trip after it has picked up, on its way to a visit.
  struct Loaded {
    int from, boards;
    double leaves;                               // in hours worked since its departure
    double loss, delay, travel, weight, volume;  // so far, and the room that is left
  };
  void try_pickups(std::span<const int> refused);
  void try_source(int supply, std::span<const int> refused);
  void try_pickup_on(int id, const Source& source);
  void try_deliveries(int id, const Source& source, Loaded loaded, int stop);
  void try_pickup_trip(int unit, const Source& source);
  double fill_lots(const Dispatch& trip, const Source& source, double weight, double volume);
  bool is_open(const Road& road, const Pace& pace, double worked) const;

  Draft& draft_;
  const Network& network_;
  const Greedy& greedy_;
  Gaps& gaps_;
  Random& random_;

  bool was_open_ = false;
  int node_ = kNone, leading_ = kNone;
  timing::Call call_;
  std::vector<Lot> lots_;
  double open_points_ = 0, open_weight_ = 0, last_chance_ = 0;
  double least_weight_ = 0, most_density_ = 0, most_per_pack_ = 0;  // of any lot

  Insertion best_;
  bool has_place_ = false;
  float money_ = 0;  // the price of the next unit
  int tried_ = 0;
  std::vector<std::uint32_t> seen_;  // per trip, by which search
  std::uint32_t searches_ = 0;
  Dispatch new_trip_;
};

}  // namespace hadr::search
