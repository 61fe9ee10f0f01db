#include "simulation/roll.hpp"

#include <algorithm>
#include <optional>

#include "model/packs.hpp"
#include "simulation/rides.hpp"
#include "worlds/cargo.hpp"

namespace hadr::simulation {
namespace {

using namespace worlds;

// Part of a shipment that lies at the start of one of its legs from the time `ready` on.
struct Parcel {
  Ride ride;
  double quantity;
  double ready;
};

// What is left on the trip that is being loaded.
struct Room {
  std::vector<LegLimit> limits;

  void take(double quantity, const Commodity& goods, int on, int off) {
    for (LegLimit& limit : limits) {
      if (limit.holds(on, off))
        limit.weight -= quantity * goods.weight, limit.volume -= quantity * goods.volume;
    }
  }

  // From the origin, in whole packs. The slack is what a feasible load may pass its limit by.
  double for_up_to(double quantity, const Commodity& goods, int stop) const {
    constexpr double kSlack = 1 + 1e-9;
    for (const LegLimit& limit : limits) {
      if (!limit.holds(kAtOrigin, stop)) break;
      if (goods.weight > 0) quantity = std::min(quantity, limit.weight / goods.weight * kSlack);
      if (goods.volume > 0) quantity = std::min(quantity, limit.volume / goods.volume * kSlack);
    }
    return whole_packs(goods.pack, quantity);
  }
};

class Run {
 public:
  Run(const Player& player, const Plan& plan, std::span<const int> row_of, const Played& played,
      Deliveries& deliveries)
      : player_(player),
        problem_(player.itinerary().problem()),
        plan_(plan),
        row_of_(row_of),
        played_(played),
        deliveries_(deliveries),
        state_(plan.trips.size()),
        stranded_(problem_.data().nodes.size()),
        planned_order_(feeders_first(plan)) {
    for (const Shipment& shipment : plan.shipments) links_.push_back(player.itinerary().links(shipment));
    for (int trip = 0; trip < std::ssize(state_); ++trip)
      limits_.push_back(leg_limits(problem_, course(trip)));
  }

  void play(int run) {
    run_ = run;
    for (int trip = 0; TripState & state : state_) {
      const Driven& driven = played_.trips[trip++];
      state.depart = driven.leaves[run], state.called_off = !(driven.made >> run & 1), state.gone = false;
      state.booked.clear();
    }
    for (auto& parcels : stranded_) parcels.clear();
    for (int shipment = 0; shipment < std::ssize(plan_.shipments); ++shipment) start(shipment);
    order_ = planned_order_;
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
    bool called_off, gone;
    std::vector<Parcel> booked;
  };

  const Course& course(int trip) const { return player_.itinerary().course(trip); }

  double time_of(const Link& link, int stock) const {
    const Coming cargo = player_.coming(played_, link, stock);
    return cargo.comes >> run_ & 1 ? cargo.at[run_] : kNoLimit;
  }
  double stock_arrival(int stock) const { return time_of({kNoTrip, 0, kNoTrip}, stock); }
  double unloaded(int trip, int stop) const { return time_of({trip, stop, kNoTrip}, 0); }

  bool catches(double ready, int trip, int on = kAtOrigin) const {
    return !state_[trip].called_off &&
           ready <= std::max(state_[trip].depart, course(trip).boarding_time(on)) + kTimeTolerance;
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
      const int on = boards(parcel.ride);
      if (catches(parcel.ready, index, on)) {
        carry(parcel.ride, parcel.quantity, index, booked_stop(parcel.ride));
      } else if (parcel.ready < kNoLimit) {
        (on == kAtOrigin ? stranded : stranded_[course(index).stops[on].node]).push_back(parcel);
      }
    }
    if (!stranded.empty()) fill_up(index, stranded);
  }

  int boards(const Ride& ride) const { return links_[ride.shipment][ride.leg].boards; }
  int booked_stop(const Ride& ride) const { return links_[ride.shipment][ride.leg + 1].stop; }

  void fill_up(int index, std::vector<Parcel>& stranded) {
    room_.limits = limits_[index];
    for (const Parcel& parcel : state_[index].booked) {
      if (catches(parcel.ready, index, boards(parcel.ride)))
        room_.take(parcel.quantity, goods_of(parcel.ride), boards(parcel.ride), booked_stop(parcel.ride));
    }
    for (Parcel& parcel : stranded) {
      if (parcel.quantity <= 0 || !catches(parcel.ready, index)) continue;
      const std::optional<int> stop = stop_for(parcel.ride, index);
      const double quantity = stop ? room_.for_up_to(parcel.quantity, goods_of(parcel.ride), *stop) : 0;
      if (quantity <= 0) continue;
      parcel.quantity -= quantity;
      room_.take(quantity, goods_of(parcel.ride), kAtOrigin, *stop);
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
    const int onward = links_[ride.shipment][ride.leg + 1].onward;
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
    if (const int row = row_of_[shipment.demand]; row >= 0) {
      deliveries_.received[row][run_] += kept * quantity;
    } else {
      deliveries_.points[run_] += kept * quantity * problem_.points(shipment.demand);
    }
    deliveries_.reached[demand.node] |= Some{kept >= kWorthless} << run_;
  }

  const Player& player_;
  const Problem& problem_;
  const Plan& plan_;
  std::span<const int> row_of_;
  const Played& played_;
  Deliveries& deliveries_;
  int run_ = 0;
  std::vector<TripState> state_;
  Room room_ = {};
  std::vector<std::vector<Parcel>> stranded_;  // per node, first come first served
  std::vector<int> planned_order_, order_;
  std::vector<std::vector<Link>> links_;       // per shipment
  std::vector<std::vector<LegLimit>> limits_;  // per trip
};

}  // namespace

void roll(const Player& player, const Plan& plan, std::span<const int> row_of, const Played& played,
          Deliveries& deliveries) {
  Run run(player, plan, row_of, played, deliveries);
  for (int world = 0; world < kBlock; ++world) run.play(world);
}

}  // namespace hadr::simulation
