// Plans, and the one judge of what they are worth.
#pragma once

#include <vector>

#include "hadr/export.h"
#include "hadr/problem.hpp"

namespace hadr {

// A place that a trip only passes through, and the route to it.
struct Pass {
  int node = 0;
  int route = 0;

  bool operator==(const Pass&) const = default;
};

// A place where a trip unloads or picks up, and the way to it.
struct TripStop {
  int node = 0;
  int route = 0;                   // forwards or backwards, or kFlight
  double wait_until = -kNoLimit;   // unloading starts no earlier
  std::vector<Pass> through = {};  // before it. `route` starts at the last of these

  bool operator==(const TripStop&) const = default;
};

// Without `stops` a trip is direct: it goes along `route`, and comes straight back.
struct Trip {
  int vehicle = 0;
  int unit = 0;
  int route = 0;
  double depart = 0;
  bool kept = false;  // the search may change its cargo and nothing else
  // With `stops`, these hold and `route` is not read.
  std::vector<TripStop> stops = {};
  int origin = 0;
  int end = 0;
  // Not read if the trip ends at its last stop. A trip that goes to one stop and straight back needs none: it
  // takes the first route that runs that way, or else the one that it came by.
  int end_route = 0;
  std::vector<Pass> end_through = {};  // after its last stop
  bool closed = false;                 // if it is kept, the search gives it no cargo

  bool operator==(const Trip&) const = default;
};

struct Shipment {
  int stock = 0;
  int demand = 0;
  double quantity = 0;
  // Its chain, as indices into Plan::trips. It boards the first where its stock lies: at the origin, or else
  // at a stop.
  std::vector<int> trips = {};

  bool operator==(const Shipment&) const = default;
};

// With flexible orders, a trip waits for another to unload at its origin, or for a stock row to come in.
struct Await {
  int trip = 0;
  int feeder = -1, stock = -1;  // one of the two
  double until = 0;

  bool operator==(const Await&) const = default;
};

struct Plan {
  std::vector<Trip> trips = {};
  std::vector<Shipment> shipments = {};
  std::vector<Await> awaits = {};

  bool operator==(const Plan&) const = default;
};

// Plans whose reliability or shortfall differs by less than this are equally good.
inline constexpr double kPointTolerance = 1e-6;

// What orders plans: least shortfall, then highest reliability, then lowest cost, then earliest arrival.
struct HADR_API Score {
  double shortfall = 0;
  double reliability = 0;
  double cost = 0;
  double arrival = 0;  // mean hour, weighted by worth; what is not shipped counts at the latest deadline

  bool better_than(const Score& other) const;
};

// What a plan can break. The comment says what Violation::index counts.
enum class Rule {
  no_route,         // trip: unknown vehicle, a time that is not finite, or a route that is not open to it
  no_unit,          // trip
  available,        // trip
  until,            // trip
  daily_hours,      // trip
  back_by,          // trip
  unit_max_trips,   // trip: the first one too many
  not_back,         // trip: leaves before its unit is back
  route_max_trips,  // route
  broken_chain,     // shipment: unknown rows, a bad quantity, or trips that do not lead from stock to demand
  pack,             // shipment
  needs,            // shipment; `amount` is the trip whose vehicle lacks a feature
  stock_quantity,   // stock
  demand_quantity,  // demand
  max_weight,       // trip
  max_volume,       // trip
  budget,           // nothing
  max_stops,        // trip
  stop_twice,       // trip: it calls twice at the node `amount`
  ends_at,          // trip: it may not end at the node `amount`
  elsewhere,        // trip: it leaves from the node `amount`, but its unit is at the node `limit`
  receiving_hours,  // trip: stop number `amount` (from 0) is not sure to be open; `limit` is the planned
                    // start
  resting,          // trip: it leaves outside the driving hours, which next begin at `limit`
  trips_per_day,    // trip: the first one too many
  hours_per_day,    // trip: the first one that passes the limit
  demand_opens,     // shipment: it may be unloaded at `amount`, but its row opens at `limit`
  leg_weight,       // trip: a leg's route takes only `limit`, but `amount` is still aboard
  awaits,           // await: it is in a timetable, or for what never comes to its trip's origin
  circle,           // trip: it waits for itself, by way of others
  max_hours,        // trip
  arrivals_per_hour,  // trip: its stop at the node `amount`, which begins at `limit`, is one too many
  node_max_weight,    // shipment: when it is unloaded at the node `amount`, a weight of `limit` lies there
};

struct Violation {
  Rule rule;
  int index = 0;
  double amount = 0;
  double limit = 0;
};

// A shipment's chance is the product of these.
struct Chance {
  double passable = 0;   // no road on its way is blocked
  double connected = 0;  // it makes every connection
  double on_time = 0;    // V of its last trip

  double total() const { return passable * connected * on_time; }
};

struct Load {
  double weight = 0;  // the most on any leg, as is the volume
  double volume = 0;
  double load_factor = 0;   // the larger of the weight and volume shares
  double contribution = 0;  // points that the shipments aboard earn
  double chance = 0;        // of the shipments aboard, weighted by worth
};

struct Evaluation {
  Score score;
  std::vector<Violation> violations;
  std::vector<Chance> chances;  // per shipment
  std::vector<Load> loads;      // per trip
  std::vector<double> shipped;  // per demand row
  std::vector<double> served;   // per demand row: the need that is expected to be met
  std::vector<double> taken;    // per stock row
  double standard_error = 0;    // of the reliability
};

// The worlds on which a sampled problem's plans are judged. There are at least a thousand.
struct Sampling {
  std::uint64_t seed = 0;
  double standard_error = 0.05;  // at most
  bool ranks = false;            // it is for ranking plans: `reliability` is then the aim, with its caution
};

// The figures of any plan, which are exact unless the problem `is_sampled`. An index out of range is a
// violation, not an error. A trip that breaks `no_route` and a shipment that breaks `broken_chain` count for
// nothing. No row counts more than it needs, and a trip whose unit is `not_back` leaves when it is: such
// plans are sampled too.
HADR_API Evaluation evaluate(const Problem& problem, const Plan& plan, const Sampling& sampling = {});

// Those that `evaluate` lists, in far less time.
HADR_API std::vector<Violation> violations(const Problem& problem, const Plan& plan);

// The chance that cargo on `feeder` is ready in time for `onward`, roads being open.
HADR_API double connection(const Problem& problem, const Trip& feeder, const Trip& onward);

// The best reliability when every chance is 1 and only stock limits.
HADR_API double ceiling(const Problem& problem);

}  // namespace hadr
