#include "bound/branching.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "bound/limits.hpp"

namespace hadr::bound {
namespace {

using Riders = std::vector<std::vector<Rider>>;

constexpr int kAll = -1;
constexpr double kNarrowest = 1e-4;  // hours: no window is split below this
constexpr double kSettled = 1e-4;    // points that a solution may lose and still be as good as a plan

// Fractions of trips matter only where rounding all of them up would break a limit.
std::vector<Split> splits_of_trips(const Network& network, const Part& part, const Riders& riders) {
  std::vector<double> whole;
  for (const Slot& slot : part.slots) whole.push_back(std::ceil(slot.trips - kWhole));
  const Limits limits(network, part.slots);
  std::vector<double> used = limits.used_by(whole);
  used[Limits::kBudget] += price_of_goods(network.problem(), part) * limits.per_money();

  std::vector<Split> splits;
  for (int slot = 0; slot < std::ssize(part.slots); ++slot) {
    const double trips = part.slots[slot].trips, missing = whole[slot] - trips;
    const auto is_broken = [&](const Limits::Use& use) { return used[use.index] > 1 + 1e-7; };
    if (missing < kWhole || std::ranges::none_of(limits.uses(slot), is_broken)) continue;
    double points = 0;
    for (const Rider& rider : riders[slot]) points += rider.points * rider.chance;
    splits.push_back(
        {Split::Kind::trips, slot, trips, {points / trips * (1 - missing), points / trips * missing}});
  }
  return splits;
}

// What the riders that want to leave later lose if they must leave by `at`, and the others if they cannot.
Split split_at(Network& network, std::vector<Slot>& slots, int slot, const std::vector<Rider>& riders,
               double at) {
  Split split = {Split::Kind::departure, slot, at};
  const Slot whole = slots[slot];
  for (const Rider& rider : riders) {
    const bool early = rider.time < at;
    slots[slot].first = early ? at : whole.first;
    slots[slot].last = early ? whole.last : at;
    split.losses[early] += rider.points * std::max(0.0, rider.chance - network.chance(*rider.chain, slots));
  }
  slots[slot] = whole;
  return split;
}

// Between the times that its riders want, at the point where both sides lose about as much.
std::optional<Split> split_of_departure(Network& network, std::vector<Slot>& slots, int slot,
                                        const std::vector<Rider>& riders) {
  if (riders.size() < 2 || riders.back().time - riders.front().time < kNarrowest) return {};
  double early = riders.front().time, late = riders.back().time;
  Split best;
  for (int step = 0; step < 4; ++step) {
    const Split split = split_at(network, slots, slot, riders, std::midpoint(early, late));
    (split.losses[0] > split.losses[1] ? early : late) = split.at;
    if (step == 0 || std::ranges::min(split.losses) > std::ranges::min(best.losses)) best = split;
  }
  return best;
}

// The last resort, which in the end makes every chance and every duty exact: halve a wide window in which
// `blame` points are lost.
std::optional<Split> halving(const Part& part, const std::vector<double>& blame) {
  std::optional<Split> best;
  double most = 0;
  for (int index = 0; index < std::ssize(part.slots); ++index) {
    const Slot& slot = part.slots[index];
    const double width = slot.last - slot.first;
    if (width < kNarrowest || blame[index] * width <= most) continue;
    most = blame[index] * width;
    best = {Split::Kind::departure, index, std::midpoint(slot.first, slot.last)};
  }
  return best;
}

// Whole trips are tried as a plan. They fall short where riders lose by sharing one time, or a unit is not
// back.
Verdict try_as_plan(Network& network, const Part& part, const Riders& riders) {
  const std::vector<Slot> pinned = pin_times(network, part, riders);
  Schedule plan = schedule(network, part, pinned);
  std::vector<double> blame(part.slots.size());
  Verdict verdict;
  for (int slot = 0; slot < std::ssize(part.slots); ++slot) {
    for (const Rider& rider : riders[slot]) {
      const double loss = rider.points * std::max(0.0, rider.chance - network.chance(*rider.chain, pinned));
      blame[slot] += loss;
      if (rider.leg == 0) verdict.loss += loss;
    }
  }
  for (const int spoiled : plan.spoiled) {
    double loss = 0;
    for (const Rider& rider : riders[spoiled]) loss += rider.points * rider.chance;
    verdict.loss += loss;
    for (int slot = 0; slot < std::ssize(part.slots); ++slot) {
      if (part.slots[slot].fleet == part.slots[spoiled].fleet && part.slots[slot].trips > kWhole)
        blame[slot] += loss;
    }
  }
  if (verdict.loss > kSettled) verdict.split = halving(part, blame);
  verdict.trips = std::move(plan.trips);
  return verdict;
}

}  // namespace

// On side 0 of a departure the slot keeps its chains and becomes the one early trip, and a new slot takes the
// others, which may still leave at any time.
Part side_of(Part part, const Split& split, int side) {
  Slot& slot = part.slots[split.slot];
  if (split.kind == Split::Kind::trips) {
    (side == 0 ? slot.most : slot.fewest) = static_cast<int>(split.at) + side;
  } else if (side == 1) {
    slot.first = split.at;
  } else {
    const Slot others = {slot.fleet,   slot.route, slot.first, slot.last, std::max(0, slot.fewest - 1),
                         slot.most - 1};
    slot.last = split.at;
    slot.fewest = slot.most = 1;
    part.slots.push_back(others);
  }
  return part;
}

Verdict Brancher::judge(Network& network, const Part& part, double gap) const {
  const Riders riders = riders_of(network, part);
  std::vector<Split> splits = splits_of_trips(network, part, riders);
  const bool whole = splits.empty();
  std::vector<Slot> slots = part.slots;
  for (int slot = 0; slot < std::ssize(slots); ++slot) {
    if (const auto split = split_of_departure(network, slots, slot, riders[slot])) splits.push_back(*split);
  }
  const auto promise = [&](const Split& split) {
    const auto fall = [&](int side) {
      return std::clamp(expected_fall(part, split, side), 1e-7, std::max(gap, 1e-7));
    };
    return fall(0) * fall(1);
  };
  const auto best = std::ranges::max_element(splits, {}, promise);
  if (!whole) return {.split = *best, .trips = {}};
  Verdict verdict = try_as_plan(network, part, riders);
  if (verdict.split && best != splits.end() && best->losses[0] + best->losses[1] > 0.02 * verdict.loss)
    verdict.split = *best;
  return verdict;
}

// A slot's own record counts once it has one. Until then the record of all splits of its kind stands in.
double Brancher::expected_fall(const Part& part, const Split& split, int side) const {
  const auto record_of = [&](int fleet, int route) {
    const auto found = records_.find({split.kind, side, fleet, route});
    return found == records_.end() ? Record{} : found->second;
  };
  const Record all = record_of(kAll, kAll),
               own = record_of(part.slots[split.slot].fleet, part.slots[split.slot].route);
  const double usual = (all.fall + (split.kind == Split::Kind::trips ? 0.2 : 0.5)) / (all.count + 1);
  return split.losses[side] * (own.fall + usual) / (own.count + 1);
}

void Brancher::learn(const Part& part, const Split& split, int side, double fall) {
  if (split.losses[side] < kSettled) return;
  const Slot& slot = part.slots[split.slot];
  for (const Key& key : {Key{split.kind, side, kAll, kAll}, Key{split.kind, side, slot.fleet, slot.route}}) {
    records_[key].fall += std::min(fall / split.losses[side], 2.0);
    ++records_[key].count;
  }
}

}  // namespace hadr::bound
