#include "bound/refinement.hpp"

#include <algorithm>
#include <numeric>

#include "bound/limits.hpp"
#include "bound/rounding.hpp"

namespace hadr::bound {
namespace {

// With fewer slots than this, splitting settles the times of vehicles that go once sooner than cutting does.
constexpr int kManySlots = 300;
// A slot is not cut for a loss below this share of the gap, nor for a clash once it is this share of a trip
// wide.
constexpr double kLeastLoss = 0.003, kLeastWidth = 1.0 / 16;

// Once each slot has one time, either its cargo loses, or its trips are under way with too many others.
std::vector<bool> too_wide(Network& network, const Part& part, const Riders& riders, double gap) {
  const Part pinned = {.slots = pin_times(network, part, riders)};
  const Limits limits(network, pinned);
  std::vector<double> trips;
  for (const Slot& slot : part.slots) trips.push_back(slot.trips);
  const std::vector<double> used = limits.used_by(trips);
  const auto is_broken = [&](const Limits::Use& use) { return used[use.index] > 1.01; };

  std::vector<bool> wide(part.slots.size());
  std::vector<Slot> slots = part.slots;
  for (int index = 0; index < std::ssize(slots); ++index) {
    const Slot& slot = part.slots[index];
    const bool repeats = network.fleets()[slot.fleet].trips_each > 1;
    const double width = slot.last - slot.first;
    if (riders[index].empty() || width < kNarrowest || (!repeats && std::ssize(slots) < kManySlots)) continue;
    slots[index] = pinned.slots[index];
    double loss = 0;
    for (const Rider& rider : riders[index])
      loss += rider.points * (rider.chance - network.chance(*rider.chain, slots));
    slots[index] = slot;
    const bool clashes = repeats && width > kLeastWidth * network.busy(slot) &&
                         std::ranges::any_of(limits.uses(index), is_broken);
    wide[index] = clashes || loss > kLeastLoss * std::max(gap, 0.1);
  }
  return wide;
}

// Between the times that its riders want, unless they all want much the same.
double where_to_cut(const Slot& slot, const std::vector<Rider>& riders) {
  const double early = riders.front().time, late = riders.back().time;
  return late - early > 0.1 * (slot.last - slot.first) ? std::midpoint(early, late)
                                                       : std::midpoint(slot.first, slot.last);
}

}  // namespace

std::optional<Part> refined(Network& network, const Part& part, double gap) {
  Part finer = part;
  const Riders riders = riders_of(network, finer);
  const std::vector<bool> wide = too_wide(network, finer, riders, gap);
  for (int index = 0; index < std::ssize(part.slots); ++index) {
    if (!wide[index]) continue;
    const Slot& slot = part.slots[index];
    const double cut = finer.slots[index].last = where_to_cut(slot, riders[index]);
    std::vector<Rider> later = riders[index];
    std::erase_if(later, [&](const Rider& rider) { return rider.time <= cut; });
    cut_off(finer, index, later, cut, slot.last);
  }
  return finer.slots.size() > part.slots.size() ? std::optional(std::move(finer)) : std::nullopt;
}

}  // namespace hadr::bound
