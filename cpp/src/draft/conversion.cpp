#include "draft/conversion.hpp"

#include "draft/orders.hpp"
#include "model/trip_order.hpp"
#include "worlds/player.hpp"

namespace hadr::search {
namespace {

// As the last of its unit. Gives kNone if it does not fit there.
int append(Draft& draft, const Trip& trip, double leaves) {
  const Fleet& fleet = draft.network().fleets[trip.vehicle];
  if (!draft.has_trip_left(fleet.first_unit + trip.unit)) return kNone;
  const int id =
      draft.add_trip(trip, trip.kept, trip.kept ? leaves : fleet.rules.last_start(trip.depart, leaves));
  const bool fits = fleet.may_end_at(draft[id].end()) && draft.schedule(id) && (trip.kept || draft.can_pay());
  fits ? draft.commit() : draft.rollback();
  return fits ? id : leaves > trip.depart ? append(draft, trip, trip.depart) : kNone;
}

// Calls `add(its index, about when it leaves)` for each trip, after those that it waits for.
template <class Add>
void for_each_trip(const Draft& draft, const Plan& plan, std::span<const int> ids, Add add) {
  if (plan.awaits.empty()) {
    for (const int index : by_departure(plan.trips)) add(index, plan.trips[index].depart);
    return;
  }
  std::vector<std::vector<Await>> awaits(plan.trips.size());
  for (const Await& await : plan.awaits) awaits[await.trip].push_back(await);
  for (const int index : worlds::in_order_of_waiting({draft.problem(), plan.trips},
                                                     static_cast<int>(awaits.size()), plan.awaits)) {
    add(index, usual_departure(draft, plan, index, awaits[index], ids));
  }
}

}  // namespace

std::vector<int> start_from(Draft& draft, const Plan& plan) {
  std::vector<int> ids(plan.trips.size(), kNone);
  for_each_trip(draft, plan, ids, [&](int index, double leaves) {
    const Trip& trip = plan.trips[index];
    const std::vector<int>& duty = draft.duty(draft.network().fleets[trip.vehicle].first_unit + trip.unit);
    while ((ids[index] = append(draft, trip, leaves)) == kNone && trip.kept && !duty.empty() &&
           !draft[duty.back()].is_kept) {
      std::ranges::replace(ids, duty.back(), kNone);
      draft.remove_trip(duty.back());
      draft.commit();
    }
  });
  load_shipments(draft, plan.shipments, ids);
  draft.commit();
  return ids;
}

std::vector<int> pin_trips(Draft& draft, const Plan& plan) {
  std::vector<int> ids(plan.trips.size(), kNone);
  for_each_trip(draft, plan, ids, [&](int index, double leaves) {
    draft.pin(ids[index] = draft.add_trip(plan.trips[index], true, leaves));
    draft.commit();
  });
  load_shipments(draft, plan.shipments, ids);
  draft.commit();
  return ids;
}

void load_shipments(Draft& draft, std::span<const Shipment> shipments, std::span<const int> ids) {
  const Network& network = draft.network();
  for (const auto& [stock, demand, quantity, trips] : shipments) {
    const int supply = network.supply_of[stock], need = network.need_of[demand];
    const auto is_lost = [&](int trip) { return ids[trip] == kNone; };
    if (supply == kNone || need == kNone || std::ssize(trips) > Feeders::kMost + 1) continue;
    if (std::ranges::any_of(trips, is_lost)) continue;
    const Need& row = network.needs[need];
    Feeders feeders{std::max(0, static_cast<int>(trips.size()) - 1)};
    for (int k = 0; k < feeders.count; ++k) feeders.ids[k] = ids[trips[k]];
    const int id = trips.empty() ? draft.in_place(row.node) : ids[trips.back()],
              stop = draft[id].stop_at(row.node);
    if (!trips.empty() && !draft[id].has_waited(stop, row)) continue;
    double left = quantity;
    for (int tier = need; tier < std::ssize(network.needs) && network.needs[tier].demand == demand; ++tier)
      left -= draft.load(id, stop, supply, feeders, tier, left);
  }
}

Trip trip_of(const Network& network, const Dispatch& trip) {
  if (trip.is_kept) return *trip.given;
  const auto way_to = [&](const Visit& visit) {
    TripStop stop{visit.node, visit.way.route, visit.wait_until > trip.depart ? visit.wait_until : -kNoLimit};
    if (const Path* path = network.path_of(stop.route)) {
      stop.route = path->places.back().route;
      stop.through.assign(path->places.begin(), path->places.end() - 1);
    }
    return stop;
  };
  Trip made{trip.vehicle, network.units[trip.unit].number, 0, trip.depart};
  for (const Visit& visit : std::span(trip.visits).first(trip.stops())) made.stops.push_back(way_to(visit));
  TripStop end = way_to(trip.visits.back());
  made.route = made.stops[0].route, made.origin = trip.origin;
  made.end = end.node, made.end_route = end.route, made.end_through = std::move(end.through);
  return made;
}

Plan plan_of(const Network& network, std::span<const Dispatch> all, std::span<const int> ids) {
  Plan plan;
  std::vector<int> index_of(all.size(), kNone);
  for (const int id : ids) {
    index_of[id] = static_cast<int>(plan.trips.size());
    plan.trips.push_back(trip_of(network, all[id]));
  }
  for (int id = 0; id < std::ssize(all); ++id) {
    std::map<std::tuple<int, int, int>, std::size_t> places;  // the tiers of a row make one shipment
    for (const Flow& flow : all[id].flows) {
      const int demand = network.needs[flow.need].demand;
      if (network.tiers > 1) {
        const auto [found, is_new] =
            places.try_emplace({demand, flow.supply, flow.inbound}, plan.shipments.size());
        if (!is_new) {
          plan.shipments[found->second].quantity += flow.quantity;
          continue;
        }
      }
      Shipment& shipment =
          plan.shipments.emplace_back(Shipment{network.supplies[flow.supply].stock, demand, flow.quantity});
      const Feeders feeders = all[id].feeders_of(flow);
      for (const int feeder : feeders.trips()) shipment.trips.push_back(index_of[feeder]);
      if (index_of[id] != kNone) shipment.trips.push_back(index_of[id]);
    }
  }
  if (network.problem.data().flexible) give_orders(network, all, ids, plan);
  return plan;
}

Plan plan_of(const Network& network, std::span<const Dispatch> all) {
  std::vector<int> ids;
  for (int id = 0; id < std::ssize(all); ++id) {
    if (all[id].is_active && all[id].vehicle != kNone) ids.push_back(id);
  }
  std::ranges::stable_sort(
      ids, {}, [&](int id) { return std::tuple(all[id].unit, all[id].depart, all[id].after.time); });
  return plan_of(network, all, ids);
}

}  // namespace hadr::search
