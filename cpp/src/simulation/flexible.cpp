// The policies `wait` and `roll`. A run first settles when each trip leaves, then moves the cargo.
#include <algorithm>
#include <optional>

#include "model/packs.hpp"
#include "simulation/play.hpp"
#include "simulation/progress.hpp"
#include "simulation/rides.hpp"
#include "timing/window.hpp"

namespace hadr::simulation {
namespace {

// What every run knows of a trip.
struct Outing {
  const Course& course;
  Progress progress;
  std::vector<WeightLimit> weights;
  double window_ends;  // of the window that it is planned in
  double own_cycles;   // the hours by which routes with a `cycle` of their own move its return

  Outing(const Problem& problem, const Trip& trip, const Course& course)
      : course(course), progress(problem, course), weights(weight_limits(problem, course)) {
    window_ends = window_of(problem, trip, trip.depart - kTimeTolerance).value_or(Interval()).last;
    double hours = 0, variance = 0, usual_variance = 0;
    for (const Leg& leg : course.legs) {
      hours += leg.planned - leg.mean, variance += leg.variance, usual_variance += leg.sd * leg.sd;
    }
    own_cycles =
        hours + (variance == usual_variance ? 0 : safe_margin(variance) - safe_margin(usual_variance));
  }
};

// A shipment's link, with the hours that the cargo needs after it.
struct Transfer : Link {
  double handling;
};

// What every run of a plan shares.
struct Script {
  const Problem& problem;
  const Plan& plan;
  const Sources& sources;
  Policy policy;
  std::vector<int> next;
  std::vector<std::vector<Ride>> rides = rides_of(plan);
  std::vector<int> order = feeders_first(plan);
  std::vector<double> patience = policy == Policy::wait ? wait_until(problem, plan) : std::vector<double>();
  std::vector<Outing> outings;
  std::vector<std::vector<Transfer>> links;  // per shipment: the stock's, then one for each leg

  Script(const Itinerary& itinerary, const Plan& plan, const Sources& sources, Policy policy)
      : problem(itinerary.problem()),
        plan(plan),
        sources(sources),
        policy(policy),
        next(next_trips(plan, itinerary)) {
    for (int trip = 0; trip < std::ssize(plan.trips); ++trip) {
      outings.emplace_back(problem, plan.trips[trip], itinerary.course(trip));
    }
    for (const Shipment& shipment : plan.shipments) {
      links.emplace_back();
      for (const Link& link : itinerary.links(shipment))
        links.back().push_back({link, itinerary.handling(shipment, link)});
    }
  }
};

// Part of a shipment that lies at the start of one of its legs from the time `ready` on.
struct Parcel {
  Ride ride;
  double quantity;
  double ready;
};

// What is left on the trip that is being loaded.
struct Room {
  std::vector<WeightLimit> weights;
  double volume;

  void take(double quantity, const Commodity& goods, int stop) {
    for (WeightLimit& limit : weights) limit.most -= limit.stop <= stop ? quantity * goods.weight : 0;
    volume -= quantity * goods.volume;
  }

  // In whole packs. The slack is what a feasible load may pass its limit by.
  double for_up_to(double quantity, const Commodity& goods, int stop) const {
    constexpr double kSlack = 1 + 1e-9;
    for (const WeightLimit& limit : weights) {
      if (goods.weight > 0 && limit.stop <= stop)
        quantity = std::min(quantity, limit.most / goods.weight * kSlack);
    }
    if (goods.volume > 0) quantity = std::min(quantity, volume / goods.volume * kSlack);
    return whole_packs(goods.pack, quantity);
  }
};

class Run {
 public:
  Run(const Script& script, const std::vector<Draws>& draws, Deliveries& deliveries)
      : script_(script),
        problem_(script.problem),
        plan_(script.plan),
        draws_(draws),
        deliveries_(deliveries),
        state_(plan_.trips.size()),
        unloaded_(script.sources.first_return),
        stranded_(problem_.data().nodes.size()) {}

  void play(int run) {
    run_ = run;
    reset();
    for (const int trip : script_.order) set_departure(trip);
    for (int shipment = 0; shipment < std::ssize(plan_.shipments); ++shipment) start(shipment);
    order_ = script_.order;
    // An insertion sort: few trips leave out of order.
    const auto depart = [&](int trip) { return state_[trip].depart; };
    for (auto trip = order_.begin(); trip != order_.end(); ++trip) {
      if (trip == order_.begin() || depart(trip[-1]) <= depart(*trip)) continue;
      std::rotate(std::ranges::upper_bound(order_.begin(), trip, depart(*trip), {}, depart), trip, trip + 1);
    }
    for (const int trip : order_) leave(trip);
  }

 private:
  struct TripState {
    double depart;
    double followed;  // the departure for which `worked` and the times of its stops hold
    double worked;    // when its last stop is unloaded
    int unit_at;      // a node
    bool called_off;  // its vehicle came back after the last window, or is elsewhere
    bool gone;
    std::vector<Parcel> booked;
  };

  void reset() {
    for (int trip = 0; trip < std::ssize(state_); ++trip) {
      state_[trip].depart = plan_.trips[trip].depart;
      state_[trip].followed = -kNoLimit;
      state_[trip].unit_at = course(trip).origin;
      state_[trip].called_off = state_[trip].gone = false;
      state_[trip].booked.clear();
    }
    for (auto& parcels : stranded_) parcels.clear();
  }

  const Course& course(int trip) const { return script_.outings[trip].course; }

  double hours_or_never(int source) const {
    return draws_[source].is_blocked(run_) ? kNoLimit : draws_[source].hours[run_];
  }
  double stock_arrival(int stock) const { return hours_or_never(script_.sources.of_stock[stock]); }

  // A vehicle that finds a road blocked delivers nothing from there on, and is back as it would have been.
  void follow(int trip) {
    TripState& state = state_[trip];
    if (state.followed == state.depart) return;
    state.followed = state.depart;
    const Progress& progress = script_.outings[trip].progress;
    state.worked = progress.start(state.depart);
    bool blocked = false;
    for (int stop = 0, leg = script_.sources.first_leg[trip]; stop < progress.stops(); ++stop, ++leg) {
      state.worked = progress.unloaded(stop, state.worked + draws_[leg].hours[run_]);
      blocked |= draws_[leg].is_blocked(run_);
      unloaded_[leg] = blocked ? kNoLimit : progress.time(state.depart, state.worked);
    }
  }
  // For a trip that has been followed.
  double unloaded(int trip, int stop) const { return unloaded_[script_.sources.first_leg[trip] + stop]; }

  bool catches(double ready, int trip) const {
    return !state_[trip].called_off && ready <= state_[trip].depart + kTimeTolerance;
  }

  // When a shipment is ready for a leg. Nothing if it is known to have missed an earlier one.
  std::optional<double> ready_for(const Ride& ride) {
    const std::vector<Transfer>& links = script_.links[ride.shipment];
    double ready = stock_arrival(plan_.shipments[ride.shipment].stock) + links[0].handling;
    for (int leg = 1; leg <= ride.leg; ++leg) {
      const Transfer& link = links[leg];
      if (!catches(ready, link.trip)) return std::nullopt;
      follow(link.trip);
      ready = unloaded(link.trip, link.stop) + link.handling;
    }
    return ready;
  }

  // The way back is a draw of its own.
  double back(int trip) {
    follow(trip);
    const Outing& outing = script_.outings[trip];
    const double hours = draws_[script_.sources.first_return + trip].hours[run_] + outing.own_cycles;
    return outing.progress.time(state_[trip].depart, state_[trip].worked + std::max(0.0, hours));
  }

  // Until this is called, a trip's `depart` is the planned time or the later one at which its unit is free.
  void set_departure(int index) {
    const Trip& trip = plan_.trips[index];
    TripState& state = state_[index];
    double free = state.depart;
    if (script_.policy == Policy::wait && script_.patience[index] > state.depart) {
      for (const Ride& ride : script_.rides[index]) {
        if (const auto ready = ready_for(ride)) {
          state.depart = std::max(state.depart, std::min(*ready, script_.patience[index]));
        }
      }
    }
    state.called_off = state.unit_at != course(index).origin;
    if (state.depart > std::max(trip.depart + kTimeTolerance, script_.outings[index].window_ends)) {
      const auto window = window_of(problem_, trip, state.depart);
      state.called_off |= !window;
      if (window) state.depart = std::max(state.depart, window->first);
    }
    if (!state.called_off) free = back(index) + problem_.vehicle(trip.vehicle).turnaround;
    if (const int next = script_.next[index]; next != kNoTrip) {
      state_[next].depart = std::max(state_[next].depart, free);
      state_[next].unit_at = state.called_off ? state.unit_at : course(index).end;
    }
  }

  void start(int index) {
    const Shipment& shipment = plan_.shipments[index];
    if (shipment.quantity <= 0) return;
    const double arrives = stock_arrival(shipment.stock);
    if (shipment.trips.empty()) return deliver(shipment, shipment.quantity, arrives);
    state_[shipment.trips[0]].booked.push_back(
        {{index, 0}, shipment.quantity, arrives + problem_.stock(shipment.stock).handling});
  }

  void leave(int index) {
    std::vector<Parcel>& stranded = stranded_[course(index).origin];
    state_[index].gone = true;
    for (const Parcel& parcel : state_[index].booked) {
      if (catches(parcel.ready, index)) {
        carry(parcel.ride, parcel.quantity, index, booked_stop(parcel.ride));
      } else if (script_.policy == Policy::roll && parcel.ready < kNoLimit) {
        stranded.push_back(parcel);
      }
    }
    if (script_.policy == Policy::roll && !stranded.empty()) fill_up(index, stranded);
  }

  int booked_stop(const Ride& ride) const { return script_.links[ride.shipment][ride.leg + 1].stop; }

  void fill_up(int index, std::vector<Parcel>& stranded) {
    room_.weights = script_.outings[index].weights;
    room_.volume = problem_.vehicle(course(index).vehicle).max_volume;
    for (const Parcel& parcel : state_[index].booked) {
      if (catches(parcel.ready, index))
        room_.take(parcel.quantity, goods_of(parcel.ride), booked_stop(parcel.ride));
    }
    for (Parcel& parcel : stranded) {
      if (parcel.quantity <= 0 || !catches(parcel.ready, index)) continue;
      const std::optional<int> stop = stop_for(parcel.ride, index);
      const double quantity = stop ? room_.for_up_to(parcel.quantity, goods_of(parcel.ride), *stop) : 0;
      if (quantity <= 0) continue;
      parcel.quantity -= quantity;
      room_.take(quantity, goods_of(parcel.ride), *stop);
      carry(parcel.ride, quantity, index, *stop);
    }
  }

  const Commodity& goods_of(const Ride& ride) const {
    return problem_.commodity(problem_.stock(plan_.shipments[ride.shipment].stock).commodity);
  }

  // Where a trip can take stranded cargo while it is still of use: to its destination, or else to the start
  // of its next leg.
  std::optional<int> stop_for(const Ride& ride, int trip) const {
    const Demand& demand = problem_.demand(plan_.shipments[ride.shipment].demand);
    const Course& way = course(trip);
    std::optional<int> stop = way.stop_at(demand.node);
    if (stop && std::max(state_[trip].depart, way.stops[*stop].wait_until) < demand.opens - kTimeTolerance)
      stop.reset();
    const int onward = script_.links[ride.shipment][ride.leg + 1].onward;
    if (!stop && onward != kNoTrip) stop = way.stop_at(course(onward).origin);
    const bool helps = stop && problem_.can_carry(way.vehicle, demand.commodity) &&
                       share_kept(demand.lateness, state_[trip].depart - demand.deadline) >= kWorthless;
    return helps ? stop : std::nullopt;
  }

  void carry(Ride ride, double quantity, int trip, int stop) {
    const Shipment& shipment = plan_.shipments[ride.shipment];
    const int node = course(trip).stops[stop].node;
    if (node == problem_.demand(shipment.demand).node)
      return deliver(shipment, quantity, unloaded(trip, stop));
    TripState& onward = state_[shipment.trips[++ride.leg]];
    const double ready = unloaded(trip, stop) + problem_.data().nodes[node].handling;
    (onward.gone ? stranded_[node] : onward.booked).push_back({ride, quantity, ready});
  }

  void deliver(const Shipment& shipment, double quantity, double time) {
    if (time == kNoLimit) return;
    const Demand& demand = problem_.demand(shipment.demand);
    const double kept = share_kept(demand.lateness, time - demand.deadline);
    deliveries_.points[run_] += kept * quantity * problem_.points(shipment.demand);
    deliveries_.reached[demand.node] |= Runs{kept >= kWorthless} << run_;
  }

  const Script& script_;
  const Problem& problem_;
  const Plan& plan_;
  const std::vector<Draws>& draws_;
  Deliveries& deliveries_;
  int run_ = 0;
  std::vector<TripState> state_;
  std::vector<double> unloaded_;  // per leg
  Room room_ = {};
  std::vector<std::vector<Parcel>> stranded_;  // per node, first come first served
  std::vector<int> order_;
};

class Flexible : public Play {
 public:
  explicit Flexible(Script script) : script_(std::move(script)) {}

  void block(std::vector<Draws>& draws, Deliveries& deliveries) const override {
    Run run(script_, draws, deliveries);
    for (int index = 0; index < kBlock; ++index) run.play(index);
  }

 private:
  Script script_;
};

}  // namespace

std::unique_ptr<Play> flexible_play(const Itinerary& itinerary, const Plan& plan, const Sources& sources,
                                    Policy policy) {
  return std::make_unique<Flexible>(Script(itinerary, plan, sources, policy));
}

}  // namespace hadr::simulation
