#include "model/itinerary.hpp"

#include <algorithm>
#include <cmath>

#include "require.hpp"

namespace hadr {
namespace {

Arrival arrival_of(const Stock& stock) { return {stock.available, stock.passable, stock.handling}; }

}  // namespace

Itinerary::Itinerary(const Problem& problem, const std::vector<Trip>& trips)
    : problem_(problem), courses_(trips.size()), arrivals_(trips.size()) {
  for (int index = 0; index < std::ssize(trips); ++index) {
    const Trip& trip = trips[index];
    if (!hadr::has_course(problem, trip)) continue;
    courses_[index] = course_of(problem, trip);
    if (std::isfinite(trip.depart)) duties_[{trip.vehicle, trip.unit}].push_back(index);
  }
  const auto order = [&](int trip) {
    return std::tuple(course(trip).depart, problem.data().flexible ? 0 : course(trip).free, trip);
  };
  for (auto& [unit, duty] : duties_) std::ranges::sort(duty, {}, order);
}

bool Itinerary::has_course(int trip) const { return has(courses_, trip) && courses_[trip]; }

Duty Itinerary::duty(int vehicle, int unit) const {
  const Unit& row = problem_.vehicle(vehicle).units[unit];
  Duty duty{{}, row.node.value_or(problem_.vehicle(vehicle).base), std::max(0.0, row.available)};
  if (const auto found = duties_.find({vehicle, unit}); found != duties_.end()) duty.trips = found->second;
  for (const int trip : duty.trips) {
    duty.node = course(trip).end;
    duty.free = std::max(duty.free, course(trip).free);
  }
  return duty;
}

const Arrival& Itinerary::arrival(int trip, int stop) const {
  const Course& way = course(trip);
  std::vector<Arrival>& known = arrivals_[trip];
  known.reserve(way.stops.size());  // so that references stay valid
  while (std::ssize(known) <= stop) {
    const CourseStop& next = way.stops[known.size()];
    const std::span<const Leg> legs = way.legs_to(static_cast<int>(known.size()));
    const TravelTime travel = travel_of(problem_, legs.front());
    if (known.empty()) {
      const Pace pace(problem_.data().clock, problem_.vehicle(way.vehicle));
      known.push_back(
          {.hours = travel, .since = pace.worked(way.depart), .depart = way.depart, .pace = pace});
    } else {
      known.emplace_back(known.back()).drive(travel);
    }
    const Node& node = problem_.data().nodes[next.node];
    Arrival& arrival = known.back();
    for (const Leg& leg : legs.subspan(1)) arrival.drive(travel_of(problem_, leg));
    arrival.wait_until(next.wait_until);
    arrival.work(node.unloading);
    arrival.passable *= next.leg.passable;
    arrival.handling = node.handling;
  }
  return known[stop];
}

Arrival Itinerary::arrival(const Shipment& shipment, const Link& link) const {
  return link.trip == kNoTrip ? arrival_of(problem_.stock(shipment.stock)) : arrival(link.trip, link.stop);
}

double Itinerary::handling(const Shipment& shipment, const Link& link) const {
  if (link.trip == kNoTrip) return problem_.stock(shipment.stock).handling;
  return problem_.data().nodes[course(link.trip).stops[link.stop].node].handling;
}

std::vector<Link> Itinerary::links(const Shipment& shipment) const {
  const ProblemData& data = problem_.data();
  if (!has(data.stock, shipment.stock) || !has(data.demand, shipment.demand)) return {};
  const Stock& stock = problem_.stock(shipment.stock);
  const Demand& demand = problem_.demand(shipment.demand);
  const std::vector<int>& chain = shipment.trips;
  if (stock.commodity != demand.commodity) return {};
  if (!std::ranges::all_of(chain, [&](int trip) { return has_course(trip); })) return {};

  const auto onward = [&](std::size_t k) { return k < chain.size() ? chain[k] : kNoTrip; };
  const auto start = [&](std::size_t k) { return k < chain.size() ? course(chain[k]).origin : demand.node; };
  const std::optional<int> boards = chain.empty() ? kAtOrigin : course(chain[0]).boarding_at(stock.node);
  if (!boards || (chain.empty() && stock.node != demand.node)) return {};
  std::vector<Link> links;
  links.reserve(chain.size() + 1);
  links.push_back({kNoTrip, 0, onward(0), *boards});
  for (std::size_t k = 0; k < chain.size(); ++k) {
    const std::optional<int> stop = course(chain[k]).stop_at(start(k + 1));
    if (!stop || *stop <= links.back().boards) return {};
    links.push_back({chain[k], *stop, onward(k + 1)});
  }
  return links;
}

Chance Itinerary::chance(const Shipment& shipment, const std::vector<Link>& links) const {
  const Arrival stock = arrival_of(problem_.stock(shipment.stock));
  const Demand& demand = problem_.demand(shipment.demand);
  if (shipment.trips.empty()) return {stock.passable, 1, stock.on_time(demand.deadline, demand.lateness)};
  Chance chance{.passable = 1, .connected = 1, .on_time = on_time(links.back(), demand)};
  for (const Link& link : links) {
    const Arrival& comes = link.trip == kNoTrip ? stock : arrival(link.trip, link.stop);
    chance.passable *= comes.passable;
    if (link.onward != kNoTrip) chance.connected *= comes.ready_by(due(link));
  }
  return chance;
}

// Shipments to one place share their last trip and mostly their deadline, and V takes a quadrature.
double Itinerary::on_time(const Link& last, const Demand& demand) const {
  const auto [found, is_new] = on_time_.try_emplace(
      {last.trip, last.stop, demand.deadline, demand.lateness.zeta(), demand.lateness.curve()});
  if (is_new) found->second = arrival(last.trip, last.stop).on_time(demand.deadline, demand.lateness);
  return found->second;
}

}  // namespace hadr
