// A plan while it is being changed. Its trips keep every rule, and its cargo every limit but the budget.
//
// Every change since the last `commit` can be undone: a trip is copied when it is first changed, and a number
// or a list is noted before it is overwritten. draft.cpp keeps the books of the trips, schedule.cpp sets
// their times, places.cpp keeps the limits of nodes, risks.cpp follows the risks along them, and flows.cpp
// keeps the books of the cargo.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <vector>

#include "draft/part.hpp"
#include "draft/unloading.hpp"
#include "model/itinerary.hpp"

namespace hadr::search {

struct Visit : timing::Call {
  int flows = 0;                  // that get off or on here, also for onward trips
  int pickups = 0;                // of those, how many get on
  double weight = 0, volume = 0;  // that gets off, less what gets on
  double due = kNoLimit;          // the earliest deadline of its trip's own flows, in hours worked
};

// The trips of a chain before its last, the nearest to the stock first.
struct Feeders {
  static constexpr int kMost = 9;

  int count = 0;
  std::array<int, kMost> ids = {};

  std::span<const int> trips() const { return std::span(ids).first(count); }
  bool operator==(const Feeders& other) const { return std::ranges::equal(trips(), other.trips()); }
};

// A way by which cargo comes to a trip.
struct Inbound {
  Feeders feeders;
  int flows = 0;        // it means nothing without any
  double connects = 0;  // the chance of all its connections
};

// Cargo that waits for a trip at a node with a `max_weight`.
struct Stored {
  int feeder, flows = 0;
  double weight = 0;
};

// A shipment, which is kept by its last trip.
struct Flow {
  int need, supply, stop;
  int inbound;  // kNone: it boards this trip where it lies
  double quantity = 0;
  double aboard = 0, on_time = 0;  // the chance that it is on its last trip, and that this gets it there

  double chance() const { return aboard * on_time; }
};

// What a trip or a draft earns and takes.
struct Totals {
  double points = 0;
  double shipped = 0;          // the points if every chance were 1
  double earliness = 0;        // the points, each times a hundredth of the hours before the latest deadline
  double cost = 0, goods = 0;  // of the legs, the hire and the hubs, and of the stock
  double bonus = 0;            // for stock that comes late
  double hours = 0;            // of driving and unloading
  double stops = 0;

  void add(const Totals& more, double times = 1) {
    points += times * more.points, shipped += times * more.shipped, earliness += times * more.earliness;
    cost += times * more.cost, goods += times * more.goods, hours += times * more.hours,
        bonus += times * more.bonus, stops += times * more.stops;
  }
};

// A trip with its cargo. One without a unit holds the stock that already lies where it is needed.
struct Dispatch {
  bool is_active = false;
  bool is_kept = false;         // only its cargo may change
  bool is_closed = false;       // it takes no more cargo
  bool is_postponed = false;    // a rule made it leave later than it could start
  bool is_punctual = true;      // all of its flows were sure to be in time when it was last valued
  bool has_leg_limits = false;  // a leg takes less weight than its vehicle, or follows a stop that loads
  int pickups = 0;              // flows that board at its stops
  int unit = kNone, vehicle = kNone, origin = kNone;
  int stale = 0;                          // the first visit that has changed since it was scheduled
  double weight = 0, volume = 0;          // aboard as it leaves
  double max_weight = 0, max_volume = 0;  // as it leaves
  double release = 0;                     // it leaves at the first time from then on that the rules allow
  double depart = 0;                      // with flexible orders, about when it leaves
  double promised = 0;                    // if it is kept, its unit must be free by then
  timing::Free before, after;
  // Only with flexible orders.
  timing::Delay delay;  // of its true departure
  double first_departure = 0,
         last_departure = 0;  // by its daily hours and its first route, and the first by its unit
  float spare = 0, sd = 0;    // the hours by which it may start later, and the spread of its first leg
  float made = 1;             // the chance that its unit is there before that
  Totals totals;
  // The draft's `version` at the last change: of anything, of its times or stops, and of its limits on
  // weight.
  std::uint64_t version = 0, timing = 0, hold = 0;

  std::vector<Visit> visits;            // its stops, and then its end
  std::vector<timing::Spread> spreads;  // for each of those, if anything is random
  std::vector<timing::Hazard> hazards;  // with risks: as it leaves, and as it comes to each visit
  std::vector<Flow> flows;              // in the order of their stops
  std::vector<Inbound> inbounds;
  std::vector<Stored> stored;
  std::vector<int> onward;            // for each Inbound that it is part of, the trip that has it
  std::vector<int> counted;           // its routes that have `max_trips`
  std::shared_ptr<const Trip> given;  // if it is kept
  mutable std::shared_ptr<const Itinerary> exact;  // with exact laws, once it is asked for

  // It gains from a wait only as far as it could also leave sooner.
  Leaving leaving(double at) const {
    return {at, sd,
            sd > 0
                ? static_cast<float>(std::max(0.0, std::min(spare + depart - at, 2 * (at - first_departure))))
                : 0};
  }
  Leaving leaving() const { return leaving(depart); }
  // On the way to this visit.
  timing::Hazard hazard_before(int stop) const {
    timing::Hazard hazard = hazards[stop];
    if (stop > 0) hazard.wait(visits[stop - 1].idle);
    return hazard;
  }
  int stops() const { return static_cast<int>(visits.size()) - 1; }
  int end() const { return visits.back().node; }
  // Where the way to this visit starts.
  int node_before(int stop) const { return stop ? visits[stop - 1].node : origin; }
  int stop_at(int node) const {
    for (int stop = 0; stop < stops(); ++stop) {
      if (visits[stop].node == node) return stop;
    }
    return kNone;
  }
  // Where cargo that lies at a node gets on. The trip must start or stop there.
  int boarding_at(int node) const { return node == origin ? kAtOrigin : stop_at(node); }
  Leaving leaving_from(int stop) const {
    return stop == kAtOrigin ? leaving() : Leaving{std::max(depart, visits[stop].wait_until)};
  }
  bool has_waited(int stop, const Need& need) const {
    return need.opens <=
           std::max(depart, visits[stop].wait_until) + (is_kept ? kTimeTolerance : timing::kSlip);
  }
  Feeders feeders_of(const Flow& flow) const {
    return flow.inbound == kNone ? Feeders() : inbounds[flow.inbound].feeders;
  }
};

// When cargo that gets off at the stop is ready for another trip, in real time.
timing::Cumulants ready_after(const Network& network, const Dispatch& feeder, int stop);

// Each in points.
struct Prices {
  double money = 0;                // for a unit
  double overspending = kNoLimit;  // on top of that, past the budget
  double hour = 0;                 // that a vehicle works
  double stop = 0;                 // that it makes
  double haste = 0;                // for an hour of Score::arrival. Once above 0, it must stay so
  double bonus = 0;                // that is gained for a point of Supply::bonus
  double fairness = 1e4;           // for a point of shortfall
};

class HADR_API Draft {
 public:
  // Which laws its chances come from. The true ones are a hundred times slower for a trip with several stops.
  enum class Laws { cumulants, exact };

  // The network must outlive it. It has no trips.
  Draft(const Network& network, const Prices& prices, Laws laws = Laws::cumulants);

  Prices prices;
  double budget;
  bool splits_packs = false;
  // As the network's. They may be changed while it has no trip. None starts where the cost has no limit.
  std::vector<double> hub_costs;

  const Network& network() const { return *network_; }
  const Problem& problem() const { return network_->problem; }
  const Fleet& fleet_of(const Dispatch& trip) const { return network_->fleets[trip.vehicle]; }

  const Totals& totals() const { return totals_; }
  double shortfall() const { return shortfall_; }
  double cost() const { return totals_.cost + totals_.goods; }
  // Goods are bought only up to the budget itself, but a sum of costs may pass it by a rounding error.
  double money_for_goods() const { return budget - cost(); }
  double money_left() const { return money_for_goods() + 2e-10 * budget; }
  // The points that spending so much more would cost.
  double price_of(double spent) const {
    const double left = money_left(), past = std::max(0.0, spent - left) - std::max(0.0, -left);
    return prices.money * spent + (past == 0 ? 0 : prices.overspending * past);
  }
  // The points, less all that the prices take. What is past a budget that may not be passed is not counted.
  double merit() const {
    const double past =
        prices.overspending < kNoLimit ? prices.overspending * std::max(0.0, -money_left()) : 0;
    return totals_.points + prices.haste * totals_.earliness - prices.fairness * shortfall_ -
           prices.money * cost() - past - prices.hour * totals_.hours - prices.stop * totals_.stops +
           prices.bonus * totals_.bonus - urged_;
  }
  // The most by which loading could raise the merit.
  double most_gain() const {
    return (needed_points_ - totals_.shipped) * (1 + prices.haste * earliness(0)) +
           prices.fairness * shortfall_ + urged_;
  }
  bool can_pay() const { return prices.overspending < kNoLimit || money_left() >= 0; }

  const Dispatch& operator[](int id) const { return trips_[id]; }
  std::span<const Dispatch> all() const { return trips_; }
  int ids() const { return static_cast<int>(trips_.size()); }
  // The trips that have a unit, as of the last commit.
  const std::vector<int>& trips() const { return active_; }
  const std::vector<int>& duty(int unit) const { return duties_[unit]; }
  // Each is about in the order of departure.
  const std::vector<int>& visiting(int node) const { return visiting_[node]; }
  const std::vector<int>& leaving(int node) const { return leaving_[node]; }
  // What holds the node's own stock for its needs, or kNone.
  int in_place(int node) const { return in_place_[node]; }

  int position(int id) const;
  // The trip of the same unit that is so many places later, or kNone.
  int beside(int id, int places) const;
  // Where the unit is, and when it is free, before the trip at this position of its duty.
  int place_before(int unit, int position) const {
    return position ? trips_[duties_[unit][position - 1]].end() : network_->units[unit].node;
  }
  const timing::Free& free_before(int unit, int position) const {
    return position ? trips_[duties_[unit][position - 1]].after : network_->units[unit].free;
  }
  bool has_trip_left(int unit) const { return std::ssize(duties_[unit]) < max_trips_[unit]; }
  // The units of a vehicle that have one, in order.
  const std::vector<int>& spare_units(int vehicle) const { return spare_units_[vehicle]; }

  // What a trip from this node would add to the cost, before its legs and its hire.
  double cost_to_open(int node) const {
    return hub_costs.empty() || !leaving_[node].empty() ? 0 : hub_costs[node];
  }

  double supply_left(int supply) const { return supply_left_[supply]; }
  double need_left(int need) const { return need_left_[need]; }
  bool is_open(int need) const { return need_left_[need] >= network_->needs[need].least; }
  int open_needs() const { return open_needs_; }
  // As of the last commit.
  bool is_all_served() const { return committed_open_needs_ == 0 && !network_->has_prices; }
  // The quantity times chance that is still missing from its `min_share`. Below 0, it has more.
  double owed(int need) const { return network_->needs[need].owed - served_[need]; }

  bool is_owed(int need) const {
    const Need& row = network_->needs[need];
    return row.owed > 0 && owed(need) > row.least * 1e-9;
  }
  // Each open need then counts for this share of its points more, and all that was added before for the share
  // `kept` of that. The cargo program does not know of this. The draft must be committed.
  void urge_open_needs(double share, double kept);

  // --- Undoing.

  // Rises with each edit, and never falls.
  std::uint64_t version() const { return versions_; }
  const std::vector<int>& changed() const { return changed_; }
  bool is_changed(int id) const { return copy_of_[id] != kNone; }
  // As it was at the last commit.
  const Dispatch& original(int id) const { return is_changed(id) ? originals_[copy_of_[id]] : trips_[id]; }
  void commit();
  void rollback();

  // --- Trips and stops. None of these sets times: call `schedule` next.

  Dispatch& edit(int id) {
    if (!is_changed(id)) copy(id);
    trips_[id].version = ++versions_;
    return trips_[id];
  }
  // A trip with no stops yet, or kNone if the unit has none left.
  int add_trip(int unit, int position, int end, double release);
  // With these stops, routes and waits, as the last of its unit.
  // `leaves` is its departure, or with flexible orders about when its cargo is in.
  int add_trip(const Trip& given, bool is_kept, double leaves);
  // Unloads it first. If the unit's next trip must then start elsewhere, that is unloaded too.
  void remove_trip(int id);
  // Makes the trip start where the one before it ends. If it did not, it is unloaded.
  void follow_on(int id);
  void insert_stop(int id, int stop, int node, double opens = -kNoLimit);
  // Unloads what gets off there first.
  void remove_stops(int id, int first, int end);
  void reverse_stops(int id, int first, int end);
  void set_end(int id, int node);
  void set_release(int id, double release);
  // Lets the stop wait until then, in place of what it waited for.
  void set_opens(int id, int stop, double opens);
  // Takes the route so many places further in the list of those that the way to this visit could take.
  bool change_route(int id, int stop, int places = 1);

  // --- part.cpp

  // Takes out all other trips and cargo, but leaves what they use to them. It must be committed.
  void confine_to(const Part& part);

  // --- schedule.cpp

  // Sets the times of the trip and of its unit's later ones, and values their cargo again. If a rule cannot
  // be kept it gives false, and the caller must undo its change and `restore`, or roll back.
  bool schedule(int id);
  // The same after a change that should break no rule. If it does, the draft is not sound until a rollback.
  void restore(int id) { is_sound_ &= schedule(id); }
  bool is_sound() const { return is_sound_; }
  // Times a kept trip apart from its duty, whatever rules it breaks. For a network without roads.
  void pin(int id);

  // --- flows.cpp

  Unloading unloading(const Dispatch& trip, int stop) const;
  // The real time by which cargo that gets off at the stop must be ready.
  double ready_for(const Dispatch& feeder, int stop, const Leaving& onward) const {
    return network_->reacts ? onward.by(feeder.spreads[stop].unloaded.variance) : onward.depart;
  }
  // That cargo which gets off at the stop is ready for a trip that leaves then.
  double connects(const Dispatch& feeder, int stop, const Leaving& onward) const {
    const double depart = ready_for(feeder, stop, onward);
    const std::uint64_t key = feeder.timing << 16 | stop;
    Connection& known = connections_[(key + std::bit_cast<std::uint64_t>(depart)) * 0x9e3779b97f4a7c15 >> 54];
    if (known.key != key || known.depart != depart) {
      const double handling = problem().data().nodes[feeder.visits[stop].node].handling;
      known = {key, depart, unloading(feeder, stop).by(depart - handling)};
    }
    return known.chance;
  }
  // That cargo makes all of these connections, and then one to `last`.
  double chance_of(const Feeders& feeders, const Dispatch& last) const;
  // That a supply gets on its first trip.
  double boards(const Dispatch& trip, int supply) const {
    const Supply& row = network_->supplies[supply];
    return row.available ? network_->ready_by(supply, trip.leaving_from(trip.boarding_at(row.node)))
                         : row.passable;
  }
  // When cargo from a feeder is ready, in real time.
  timing::Cumulants ready_after(const Dispatch& feeder, int stop) const {
    return search::ready_after(*network_, feeder, stop);
  }
  // The points that an hour of haste adds to each point that arrives then.
  double earliness(double arrival) const {
    return std::max(0.0, problem().latest_deadline() - arrival) / 100;
  }
  // Points for one unit that reaches the need in time. One that is owed its share is worth far more.
  double worth(int need) const {
    const Need& row = network_->needs[need];
    const double points = urgency_.empty() ? row.points : row.points + urgency_[need];
    return is_owed(need) ? points + prices.fairness * 100 / row.quantity : points;
  }
  bool may_carry(const Dispatch& trip, const Need& need) const {
    return trip.vehicle == kNone ||
           (!trip.is_closed && (need.features & ~problem().vehicle(trip.vehicle).features) == 0);
  }
  // The quantity that still fits on the trip from where it boards as far as this stop.
  double room_for(const Dispatch& trip, int stop, const Need& need, int on = kAtOrigin) const;
  // The most of a quantity that is whole packs, unless the draft splits them.
  double packed(const Need& need, double quantity) const;
  // Takes as much as fits, up to `quantity`, and gives that. The stop must have waited for the need to open.
  double load(int id, int stop, int supply, const Feeders& feeders, int need, double quantity);
  void take_off(int id, int flow, double quantity);
  // Takes off all that gets off or on at these stops, also for onward trips.
  void unload(int id, int first = 0, int end = kAnyNumber);
  // Only the trip's own flows.
  void take_off_all(int id);
  // Adds up the totals afresh, which clears rounding errors.
  void recount();

 private:
  struct Connection {
    std::uint64_t key = 0;  // the feeder's `timing`, and its stop
    double depart = 0, chance = 0;
  };
  struct NumberNote {
    double* number;
    double was;
  };
  struct ListNote {
    std::vector<int>* list;
    int position, erased;  // kNone: one was inserted
  };

  void copy(int id);
  void forget_changes();
  int new_trip(int unit, int vehicle, int origin, double release);
  void set(double& number, double value) {
    number_notes_.push_back({&number, number});
    number = value;
  }
  void insert(std::vector<int>& list, int position, int id);
  void insert_by_departure(std::vector<int>& list, int id);
  void erase(std::vector<int>& list, int id);
  void join_duty(int id, int position);
  void join_origin(int id);
  void leave_origin(int id);
  bool retraces(const Dispatch& trip) const;
  void connect(Dispatch& trip, int stop);
  void reconnect(Dispatch& trip, int first, int end);
  void take_route(Dispatch& trip, int stop, int route);

  bool set_times(int id, const timing::Free& free);
  bool walk(int id, const timing::Free& free);
  void set_delay(Dispatch& trip, const timing::Free& free, double depart) const;
  void follow_luck(Dispatch& trip, const timing::Free& free, const timing::Walk& walk, int first) const;
  bool keeps_limits(int id);
  void book_times(int id, const timing::Free& free, int first, bool has_moved);

  // places.cpp
  double wait_for_slots(int id) const;
  double most_stored(int node, Interval during) const;
  bool keeps_stores(const Dispatch& trip) const;
  double room_in_stores(int id, const Feeders& feeders) const;
  void store(int id, const Feeders& feeders, int flows, double weight);

  // risks.cpp
  timing::Hazard first_hazard(const Dispatch& trip, const timing::Free& free) const;
  bool follow_risks(Dispatch& trip, const timing::Free& free) const;

  void revalue(Dispatch& trip, int first, bool boards_anew);
  double chance_aboard(const Dispatch& trip, const Flow& flow) const;
  int inbound_of(int id, const Feeders& feeders);
  void carry(int id, Flow& flow, double quantity);
  void serve(int need, double more);

  const Network* network_;
  Laws laws_;
  Totals totals_, committed_totals_;
  double needed_points_ = 0;
  double shortfall_ = 0, committed_shortfall_ = 0;
  std::vector<double> urgency_;             // per need and unit, if any is urged
  double urged_ = 0, committed_urged_ = 0;  // the urgency of all that is open
  int open_needs_ = 0, committed_open_needs_ = 0;
  bool is_sound_ = true;
  std::uint64_t versions_ = 0;
  std::vector<Dispatch> trips_;
  std::vector<std::vector<int>> duties_, spare_units_, visiting_, leaving_;
  std::vector<int> active_, place_in_active_, unused_, in_place_, max_trips_;
  std::vector<double> supply_left_, need_left_, served_, route_trips_;

  mutable std::array<Connection, 1024> connections_;  // the latest, by a hash

  std::vector<int> changed_, copy_of_;
  std::vector<Dispatch> originals_;  // of `changed_`, and longer, so that their memory is used again
  std::vector<NumberNote> number_notes_;
  std::vector<ListNote> list_notes_;
};

}  // namespace hadr::search
