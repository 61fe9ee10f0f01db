// The limits of nodes, which all trips of a draft share.
#include "draft/draft.hpp"
#include "model/occupancy.hpp"

namespace hadr::search {
namespace {

double start_of(const Draft& draft, const Dispatch& trip, int stop) {
  const Visit& visit = trip.visits[stop];
  return std::max(trip.depart, draft.fleet_of(trip).rules.pace.when(visit.planned - visit.unloading));
}

Interval stay_between(const Draft& draft, const Dispatch& feeder, const Dispatch& onward) {
  return {draft.fleet_of(feeder).rules.pace.when(feeder.visits[feeder.stop_at(onward.origin)].planned),
          onward.depart};
}

}  // namespace

// For a trip that has just been walked: the hours by which it must leave later, so that its first crowded
// stop has a slot.
double Draft::wait_for_slots(int id) const {
  const Dispatch& trip = trips_[id];
  const Pace& pace = fleet_of(trip).rules.pace;
  std::vector<double> others;
  double idle = 0;
  for (int stop = 0; stop < trip.stops(); ++stop) {
    const int node = trip.visits[stop].node, most = problem().data().nodes[node].arrivals_per_hour;
    idle += trip.visits[stop].idle;
    if (std::ssize(visiting_[node]) <= most) continue;
    const double start = start_of(*this, trip, stop);
    others.clear();
    for (const int other : visiting_[node]) {
      const Dispatch& rival = trips_[other];
      if (other == id || rival.stale <= rival.stops() || rival.after.time < start - 1) continue;
      others.push_back(start_of(*this, rival, rival.stop_at(node)));
    }
    std::ranges::sort(others);
    if (const double slot = first_slot(others, most, start); slot > start)
      return std::max(pace.worked(slot) - pace.worked(start), kTimeTolerance) + idle;
  }
  return 0;
}

double Draft::most_stored(int node, Interval during) const {
  std::vector<Stay> stays;
  for (const int id : leaving_[node]) {
    for (const auto& [feeder, flows, weight] : trips_[id].stored) {
      const auto [from, until] = stay_between(*this, trips_[feeder], trips_[id]);
      if (until > during.first && from < during.last) stays.push_back({from, until, weight});
    }
  }
  return peak_of(std::move(stays), during).weight;
}

// For a trip that has just been walked.
bool Draft::keeps_stores(const Dispatch& trip) const {
  const auto holds = [&](int node, Interval during) {
    const double most = problem().data().nodes[node].max_weight;
    return most == kNoLimit || most_stored(node, during) <= most * (1 + 1e-10) + 1e-10;
  };
  if (!trip.stored.empty() && !holds(trip.origin, {-kNoLimit, trip.depart})) return false;
  for (int stop = 0; stop < trip.stops() && !trip.onward.empty(); ++stop) {
    if (!holds(trip.visits[stop].node, {trip.depart, kNoLimit})) return false;
  }
  return true;
}

// The weight that may still change trips along this chain.
double Draft::room_in_stores(int id, const Feeders& feeders) const {
  double room = kNoLimit;
  for (const int feeder : std::views::reverse(feeders.trips())) {
    const Dispatch& onward = trips_[std::exchange(id, feeder)];
    const double most = problem().data().nodes[onward.origin].max_weight;
    const Interval stay = stay_between(*this, trips_[feeder], onward);
    if (most < kNoLimit && stay.last > stay.first + kTimeTolerance)
      room = std::min(room, most - most_stored(onward.origin, stay));
  }
  return std::max(room, 0.0);
}

// All trips of the chain must have been edited.
void Draft::store(int id, const Feeders& feeders, int flows, double weight) {
  for (const int feeder : std::views::reverse(feeders.trips())) {
    Dispatch& onward = trips_[std::exchange(id, feeder)];
    if (problem().data().nodes[onward.origin].max_weight == kNoLimit) continue;
    auto own = std::ranges::find(onward.stored, feeder, &Stored::feeder);
    if (own == onward.stored.end()) own = onward.stored.insert(own, {feeder});
    own->weight += weight;
    if ((own->flows += flows) == 0) onward.stored.erase(own);
    if (weight > 0)
      trips_[feeder].release = trips_[feeder].depart;  // if it moved up, the store might be full
  }
}

}  // namespace hadr::search
