#include "rounds/conversion.hpp"

#include <algorithm>

#include "model/course.hpp"
#include "model/trip_order.hpp"
#include "rounds/loading.hpp"

namespace hadr::rounds {
namespace {

int choice_of(const Roads& roads, const Leg& leg) {
  for (int choice = roads.arc(leg.from, leg.to, 0).alternatives - 1; choice > 0; --choice) {
    if (roads.arc(leg.from, leg.to, choice).route == leg.route) return choice;
  }
  return 0;
}

// As the last of its unit. Gives kNone if it does not fit there.
int add_trip(Draft& draft, const Trip& trip) {
  const Network::Fleet& fleet = draft.network().fleets[trip.vehicle];
  const Course course = course_of(draft.problem(), trip);
  const int unit = fleet.first_unit + trip.unit, last = static_cast<int>(draft.duty(unit).size());
  if (draft.place_before(unit, last) != course.origin || !fleet.may_end_at(course.end)) return kNone;
  const int id = draft.add_round(unit, last, course.end, trip.depart);
  if (id == kNone) return kNone;
  Round& round = draft.edit(id);
  round.kept = trip.kept;
  if (trip.kept) round.given = std::make_shared<const Trip>(trip);
  round.end_choice = course.home ? choice_of(*fleet.roads, *course.home) : 0;
  for (const CourseStop& stop : course.stops) {
    round.visits.push_back({stop.node, choice_of(*fleet.roads, stop.leg),
                            stop.wait_until > trip.depart ? stop.wait_until : -kNoLimit});
  }
  if (draft.schedule(id) && (trip.kept || draft.money_left() >= 0)) {
    draft.commit();
    return id;
  }
  draft.rollback();
  return kNone;
}

void load_shipments(Draft& draft, const std::vector<Shipment>& shipments, const std::vector<int>& ids) {
  for (const auto& [stock, demand, quantity, trips] : shipments) {
    const Network::Need& need = draft.network().needs[demand];
    if (trips.empty()) {
      if (draft.in_place(need.node) != kNone)
        draft.load(draft.in_place(need.node), 0, {stock}, demand, quantity);
      continue;
    }
    const auto is_lost = [&](int trip) { return ids[trip] == kNone; };
    if (std::ssize(trips) > kMostFeeders + 1 || std::ranges::any_of(trips, is_lost)) continue;
    Source source{stock, static_cast<int>(trips.size()) - 1};
    for (int k = 0; k < source.count; ++k) source.rounds[k] = ids[trips[k]];
    const Round& last = draft[ids[trips.back()]];
    const int stop = last.stop_at(need.node);
    if (need.opens > std::max(last.depart, last.visits[stop].wait_until) + kTimeTolerance) continue;
    draft.load(ids[trips.back()], stop, source, demand, quantity);
  }
}

Trip trip_of(const Network& network, const Round& round) {
  if (round.kept) return *round.given;
  const Visit& first = round.visits.front();
  Trip trip{round.vehicle, network.units[round.unit].number, first.arc.route, round.depart};
  const bool is_direct = round.stops() == 1 && round.end == round.origin && first.wait_until == -kNoLimit &&
                         trip.route != kFlight && network.problem.route(trip.route).origin == round.origin;
  if (is_direct) return trip;
  for (const Visit& visit : round.visits)
    trip.stops.push_back({visit.node, visit.arc.route, visit.wait_until});
  trip.origin = round.origin;
  trip.end = round.end;
  trip.end_route = round.home.alternatives ? round.home.route : 0;
  return trip;
}

// `trips` has each round's index in the plan.
std::vector<Shipment> shipments_of(const std::vector<Round>& rounds, const std::vector<int>& trips) {
  std::vector<Shipment> shipments;
  for (int id = 0; id < std::ssize(rounds); ++id) {
    for (const Flow& flow : rounds[id].flows) {
      Shipment& shipment = shipments.emplace_back(Shipment{flow.source.stock, flow.demand, flow.quantity});
      for (const int feeder : flow.source.feeders()) shipment.trips.push_back(trips[feeder]);
      if (trips[id] != kNone) shipment.trips.push_back(trips[id]);
    }
  }
  return shipments;
}

}  // namespace

bool start_from(Draft& draft, const Plan& plan) {
  std::vector<int> ids(plan.trips.size(), kNone);
  for (const int index : by_departure(plan.trips)) {
    const Trip& trip = plan.trips[index];
    const std::vector<int>& duty = draft.duty(draft.network().fleets[trip.vehicle].first_unit + trip.unit);
    while ((ids[index] = add_trip(draft, trip)) == kNone && trip.kept) {
      if (duty.empty() || draft[duty.back()].kept) return false;
      std::ranges::replace(ids, duty.back(), kNone);
      draft.remove_round(duty.back());
      draft.commit();
    }
  }
  load_shipments(draft, plan.shipments, ids);
  draft.commit();
  return true;
}

Plan plan_of(const Network& network, const std::vector<Round>& rounds, std::vector<int>* ids) {
  Plan plan;
  std::vector<int> trips(rounds.size(), kNone);
  for (int id = 0; id < std::ssize(rounds); ++id) {
    if (!rounds[id].active || rounds[id].unit == kNone) continue;
    trips[id] = static_cast<int>(plan.trips.size());
    plan.trips.push_back(trip_of(network, rounds[id]));
    if (ids) ids->push_back(id);
  }
  plan.shipments = shipments_of(rounds, trips);
  return plan;
}

Plan loaded_greedily(const Problem& problem, const std::vector<Trip>& trips, const Aim& aim,
                     const Stop& stop) {
  const Network network(problem);
  Draft draft(network, aim);
  std::vector<int> indices;  // per round
  for (const int index : by_departure(trips)) {
    Trip trip = trips[index];
    trip.kept = true;
    const bool exists = 0 <= trip.unit && trip.unit < std::ssize(problem.vehicle(trip.vehicle).units);
    const int id = exists && !stop.requested() ? add_trip(draft, trip) : kNone;
    if (id == kNone) continue;
    indices.resize(draft.rounds().size(), kNone);
    indices[id] = index;
    draft.fill(id);
    draft.commit();
  }
  return {trips, shipments_of(draft.rounds(), indices)};
}

void load_by_program(Draft& draft, const Stop& stop) {
  std::vector<int> ids;
  const Plan plan = plan_of(draft.network(), draft.rounds(), &ids);
  const auto visit = [&](int trip, int number) -> const Visit& { return draft[ids[trip]].visits[number]; };
  const Chances chances{
      .connects = [&](int trip, int k,
                      double depart) { return draft.connects(draft[ids[trip]], visit(trip, k), depart); },
      .delivers = [&](int trip, int k,
                      int demand) { return draft.on_time(draft[ids[trip]], visit(trip, k), demand); },
      .share_margin = kShareMargin};
  const Plan loaded = load_rounds(draft.problem(), plan, draft.aim(), chances, stop);
  for (int id = 0; id < std::ssize(draft.rounds()); ++id) draft.unload(id);
  load_shipments(draft, loaded.shipments, ids);
}

}  // namespace hadr::rounds
