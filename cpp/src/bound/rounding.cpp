#include "bound/rounding.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "bound/limits.hpp"

namespace hadr::bound {
namespace {

// One entry per trip: its slot. The fullest come first, for as long as the limits last.
std::vector<int> round_up(const Network& network, const Part& part) {
  std::vector<std::pair<double, int>> wanted;
  for (int slot = 0; slot < std::ssize(part.slots); ++slot) {
    for (double left = part.slots[slot].trips; left > kWhole; --left) wanted.push_back({-left, slot});
  }
  std::ranges::sort(wanted);
  const Limits limits(network, part);
  std::vector<double> used(limits.size());
  used[Limits::kBudget] = price_of_goods(network.problem(), part) * limits.per_money() * (1 - kWhole);
  std::vector<int> trips;
  for (const auto& [fullness, slot] : wanted) {
    const auto fits = [&](const Limits::Use& use) { return used[use.index] + use.value <= 1 + 1e-12; };
    if (!std::ranges::all_of(limits.uses(slot), fits)) continue;
    for (const auto& [limit, use] : limits.uses(slot)) used[limit] += use;
    trips.push_back(slot);
  }
  return trips;
}

// The allowed departure at or after `ready` that is nearest to `time`, looking back only by the slots' slack.
std::optional<double> departure_near(const Problem& problem, int vehicle, int route, double time,
                                     double ready) {
  const auto window = problem.window(vehicle, route, std::max(ready, time - 4 * kTimeSlack));
  if (!window) return {};
  return std::clamp(std::max(time, ready), window->first, window->last);
}

}  // namespace

Riders riders_of(Network& network, const Part& part) {
  Riders riders(part.slots.size());
  for (const Chain& chain : part.chains) {
    if (chain.points < 1e-7 || chain.slots.empty()) continue;
    const double chance = network.chance(chain, part.slots);
    const std::vector<double> times = network.best_times(chain, part.slots);
    for (int leg = 0; leg < std::ssize(times); ++leg)
      riders[chain.slots[leg]].push_back({&chain, leg, chain.points, chance, times[leg]});
  }
  for (auto& aboard : riders) std::ranges::stable_sort(aboard, {}, &Rider::time);
  return riders;
}

double best_common_time(Network& network, std::vector<Slot>& slots, int slot,
                        const std::vector<Rider>& riders) {
  constexpr int kTries = 9;
  std::vector<double> wishes;
  for (const Rider& rider : riders) wishes.push_back(network.best_times(*rider.chain, slots)[rider.leg]);
  const auto [earliest, latest] = std::ranges::minmax(wishes);
  if (latest - earliest < kTimeSlack) return earliest;
  double best_time = earliest, most = -1;
  for (int step = 0; step < kTries; ++step) {
    const double time = slots[slot].first = slots[slot].last =
        std::lerp(earliest, latest, step / (kTries - 1.0));
    double points = 0;
    for (const Rider& rider : riders) points += rider.points * network.chance(*rider.chain, slots);
    if (points <= most) continue;
    most = points;
    best_time = time;
  }
  return best_time;
}

int cut_off(Part& part, int slot, const std::vector<Rider>& riders, double first, double last) {
  const int own = static_cast<int>(part.slots.size());
  part.slots.push_back(part.slots[slot]);
  part.slots[own].first = first;
  part.slots[own].last = last;
  const double whole = part.slots[slot].trips;
  part.slots[own].trips = std::min(whole, 1.0);
  part.slots[slot].trips -= part.slots[own].trips;
  for (const Rider& rider : riders) part.chains[rider.chain - part.chains.data()].slots[rider.leg] = own;
  for (std::size_t index = 0, known = part.ties.size(); index < known; ++index) {
    if (part.ties[index].first.slot != slot) continue;
    part.ties.push_back(part.ties[index]);
    part.ties.back().first.slot = own;
  }
  return own;
}

std::vector<Slot> pin_times(Network& network, const Part& part, const Riders& riders) {
  std::vector<Slot> slots = part.slots;
  for (int slot = 0; slot < std::ssize(slots); ++slot) {
    const double time =
        riders[slot].empty() ? slots[slot].first : best_common_time(network, slots, slot, riders[slot]);
    slots[slot].first = slots[slot].last = time;
  }
  return slots;
}

double price_of_goods(const Problem& problem, const Part& part) {
  double money = 0;
  for (const Chain& chain : part.chains)
    money += std::max(0.0, chain.quantity) * problem.stock(chain.stock).price;
  return money;
}

Schedule schedule(const Network& network, const Part& part, const std::vector<Slot>& pinned) {
  struct Duty {
    double ready;
    int trips_left;
  };
  std::vector<std::vector<Duty>> duties;
  for (const Fleet& fleet : network.fleets())
    duties.emplace_back(fleet.units.size(), Duty{fleet.available, fleet.trips_each});

  std::vector<int> wanted = round_up(network, part);
  std::ranges::stable_sort(wanted, {}, [&](int slot) { return pinned[slot].first; });
  Schedule result;
  for (const int index : wanted) {
    const Slot& slot = pinned[index];
    const Fleet& fleet = network.fleets()[slot.fleet];
    const auto duty = std::ranges::min_element(duties[slot.fleet], {}, [&](const Duty& one) {
      return std::tuple(one.trips_left == 0, std::max(one.ready, slot.first), -one.trips_left);
    });
    const auto depart = duty->trips_left > 0 ? departure_near(network.problem(), fleet.vehicle, slot.route,
                                                              slot.first, duty->ready)
                                             : std::nullopt;
    if (!depart || *depart > slot.first + 1e-4) result.spoiled.push_back(index);
    if (!depart) continue;
    result.trips.push_back(
        {fleet.vehicle, fleet.units[duty - duties[slot.fleet].begin()], slot.route, *depart});
    *duty = {*depart + network.busy(slot), duty->trips_left - 1};
  }
  return result;
}

}  // namespace hadr::bound
