#include "draft/orders.hpp"

#include <map>
#include <set>

#include "model/shorthand.hpp"
#include "timing/leeway.hpp"
#include "worlds/player.hpp"

namespace hadr::search {
namespace {

constexpr double kMinute = 1.0 / 60;

using Awaited = std::tuple<int, int, int>;  // an Await but for its time

Awaited awaited(const Await& await) { return {await.trip, await.feeder, await.stock}; }

std::set<Awaited> boardings(const Plan& plan) {
  std::set<Awaited> all;
  for (const Shipment& shipment : plan.shipments) {
    for (int feeder = kNoTrip; const int trip : shipment.trips) {
      all.emplace(trip, feeder, feeder == kNoTrip ? shipment.stock : -1);
      feeder = trip;
    }
  }
  return all;
}

// It keeps the waits that an earlier start needs.
double earliest(const Network& network, const Dispatch& trip, Trip& given) {
  for (int stop = 0; stop < trip.stops(); ++stop) {
    given.stops[stop].wait_until = std::max(trip.visits[stop].wait_until, trip.visits[stop].opens);
  }
  return std::max(earliest_alike(network.problem, given), network.units[trip.unit].free.time);
}

// Its planned times must stay the draft's.
bool meets_limited_place(const Problem& problem, const Trip& trip) {
  const auto is_limited = [&](int node) { return problem.data().nodes[node].is_limited(); };
  return problem.limits_places() &&
         (is_limited(trip.origin) || std::ranges::any_of(trip.stops, is_limited, &TripStop::node));
}

}  // namespace

void give_orders(const Network& network, std::span<const Dispatch> all, std::span<const int> ids,
                 Plan& plan) {
  std::map<Awaited, timing::Cumulants> comings;
  for (const auto& [trip, feeder, stock] : boardings(plan)) {
    const Dispatch& own = all[ids[trip]];
    if (feeder == kNoTrip) {
      const Supply& supply = network.supplies[network.supply_of[stock]];
      if (supply.available && supply.node == own.origin) comings[{trip, feeder, stock}] = supply.ready;
    } else if (all[ids[feeder]].depart < own.depart) {  // so no trips wait in a circle
      comings[{trip, feeder, stock}] =
          ready_after(network, all[ids[feeder]], all[ids[feeder]].stop_at(own.origin));
    }
  }

  std::vector<double> soonest(ids.size(), -kNoLimit);
  for (const auto& [link, ready] : comings) {
    soonest[std::get<0>(link)] = std::max(soonest[std::get<0>(link)], ready.mean - kFarSpread * ready.sd());
  }
  for (std::size_t index = 0; index < ids.size() && network.reacts; ++index) {
    const Dispatch& trip = all[ids[index]];
    Trip& given = plan.trips[index];
    if (trip.is_kept || meets_limited_place(network.problem, given)) continue;
    const Pace& pace = network.fleets[trip.vehicle].rules.pace;
    const double back =
        pace.when(pace.worked(trip.before.time) - kFarSpread * std::sqrt(trip.before.variance));
    const bool would_idle = std::ranges::any_of(
        trip.visits, [](const Visit& visit) { return visit.has_hours || visit.opens > 0; });
    const bool is_held = network.has_ending_risks || (would_idle && soonest[index] == -kNoLimit);
    double first = std::max({back, soonest[index], is_held ? trip.release : 0});
    if (index > 0 && all[ids[index - 1]].unit == trip.unit)
      first = std::max(first, plan.trips[index - 1].depart + kMinute);
    if (first < trip.depart)
      given.depart = std::min(trip.depart,
                              std::max(std::ceil(first / kMinute) * kMinute, earliest(network, trip, given)));
  }
  for (std::size_t index = ids.size(); index-- > 0 && network.reacts;) {
    Trip& given = plan.trips[index];
    if (all[ids[index]].is_kept) continue;
    if (index + 1 < ids.size() && all[ids[index + 1]].unit == all[ids[index]].unit &&
        plan.trips[index + 1].depart <= given.depart) {
      given.depart = std::max(plan.trips[index + 1].depart - kMinute,
                              earliest(network, all[ids[index]], given));  // before a kept one
    }
    for (TripStop& stop : given.stops)
      stop.wait_until = stop.wait_until > given.depart ? stop.wait_until : -kNoLimit;
  }
  for (const auto& [link, ready] : comings) {
    const auto [trip, feeder, stock] = link;
    const Dispatch& own = all[ids[trip]];
    const double planned =
        meets_limited_place(network.problem, plan.trips[trip]) ? plan.trips[trip].depart : own.depart;
    if (network.problem.limits_places() && ready.mean > planned + timing::kSlip) continue;
    const double until =
        std::min(own.depart + own.spare, own.leaving().by(ready.variance) + kUsualWait * ready.sd());
    if (until > plan.trips[trip].depart && ready.mean + kFarSpread * ready.sd() > plan.trips[trip].depart) {
      plan.awaits.push_back({trip, feeder, stock, until});
    }
  }
}

std::vector<Await> merged_awaits(const Problem& problem, const Plan& plan, const std::vector<Await>& more) {
  if (more.empty()) return plan.awaits;
  std::set<Awaited> known = boardings(plan);
  std::vector<Await> all = plan.awaits;
  for (const Await& await : all) known.insert(awaited(await));
  std::ranges::copy_if(more, std::back_inserter(all),
                       [&](const Await& await) { return !known.contains(awaited(await)); });
  const std::size_t trips = plan.trips.size();
  const bool has_circle =
      worlds::in_order_of_waiting({problem, plan.trips}, static_cast<int>(trips), all).size() < trips;
  return has_circle ? plan.awaits : all;
}

std::vector<Await> needed_awaits(const Plan& plan) {
  std::vector<Await> needed = plan.awaits;
  const std::set<Awaited> used = needed.empty() ? std::set<Awaited>() : boardings(plan);
  std::erase_if(needed, [&](const Await& await) { return !used.contains(awaited(await)); });
  return needed;
}

double usual_departure(const Draft& draft, const Plan& plan, int trip, std::span<const Await> awaits,
                       std::span<const int> ids) {
  const Network& network = draft.network();
  const Trip& given = plan.trips[trip];
  double leaves = given.depart;
  if (meets_limited_place(draft.problem(), with_stops(draft.problem(), given))) return leaves;
  const Leg first = course_of(draft.problem(), given).stops[0].leg;
  for (const auto& [own, feeder, stock, until] : awaits) {
    const int supply = feeder == kNoTrip ? network.supply_of[stock] : kNone;
    if (feeder == kNoTrip ? supply == kNone
                          : ids[feeder] == kNone || draft[ids[feeder]].stop_at(first.from) == kNone)
      continue;
    const timing::Cumulants ready =
        feeder == kNoTrip ? network.supplies[supply].ready
                          : draft.ready_after(draft[ids[feeder]], draft[ids[feeder]].stop_at(first.from));
    const Leaving at_once{0, static_cast<float>(first.sd), 1e9f};
    const double as_given = until - at_once.by(ready.variance) - kUsualWait * ready.sd();
    leaves = std::max(
        leaves, std::clamp(as_given, std::min(until, ready.mean - ready.sd()), ready.mean + ready.sd()));
  }
  return leaves;
}

}  // namespace hadr::search
