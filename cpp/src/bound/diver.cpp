#include "bound/diver.hpp"

#include <algorithm>

#include "bound/dive.hpp"

namespace hadr::bound {
namespace {

// Around the given trips, it solves until it is within so many points, or for so many steps.
constexpr double kCloseEnough = 0.1;
constexpr int kMostSteps = 5;

// Gives the trip a slot of its own. One that lies in no slot can be of no use.
void fix(const Network& network, const Trip& trip, Part& part) {
  const auto holds = [&](const Slot& slot) {
    const Fleet& fleet = network.fleets()[slot.fleet];
    return slot.route == trip.route && fleet.vehicle == trip.vehicle && slot.first <= trip.depart &&
           trip.depart <= slot.last && std::ranges::count(fleet.units, trip.unit) > 0;
  };
  const auto slot = std::ranges::find_if(part.slots, holds);
  if (slot == part.slots.end()) return;
  Slot own = {slot->fleet, slot->route, slot->window, trip.depart, trip.depart};
  own.trips = own.fewest = own.most = 1;
  part.slots.push_back(own);
}

std::vector<Trip> dive_around(Network& network, Part part, const std::vector<Trip>& trips, double whim,
                              std::uint64_t seed, const Stop& stop) {
  if (!trips.empty()) {
    for (const Trip& trip : trips) fix(network, trip, part);
    Relaxation relaxation(network, std::move(part), kNoLimit, Relaxation::Method::rough);
    for (int step = 0; step < kMostSteps && !relaxation.converged(); ++step)
      relaxation.step(0, kCloseEnough, stop);
    if (relaxation.bound() == -kNoLimit || stop.requested()) return trips;
    part = relaxation.solution();
  }
  Dive dive(network, std::move(part), whim, seed);
  while (!dive.ended() && !stop.requested()) dive.step(stop);
  return dive.ended() ? dive.trips() : trips;
}

}  // namespace

Dived Diver::complete(const std::vector<Trip>& trips, double whim, std::uint64_t seed,
                      const Stop& stop) const {
  Network network = network_;
  Dived dived = {dive_around(network, root_, trips, whim, seed, stop)};
  dived.work = static_cast<std::int64_t>((network.work() - network_.work()) / kWorkPerUnit);
  return dived;
}

}  // namespace hadr::bound
