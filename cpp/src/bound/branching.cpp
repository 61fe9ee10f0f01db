#include "bound/branching.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "bound/limits.hpp"

namespace hadr::bound {
namespace {

constexpr double kSettled = 1e-4;  // points that a solution may lose and still be as good as a plan

// The share of the points at stake that a split is expected to take off, before any has been tried.
double first_guess(Split::Kind kind) {
  return kind == Split::Kind::quota ? 1 : kind == Split::Kind::departure ? 0.5 : 0.2;
}

Group group_of(const Slot& slot) { return {slot.fleet, slot.route, slot.window}; }

// Fractions of trips matter only where rounding all of them up would break a limit. A trip that is barred
// from one slot mostly moves to the next at no loss, which a split on a whole group of slots prevents.
std::vector<Split> splits_of_trips(const Network& network, const Part& part, const Riders& riders) {
  std::vector<double> whole;
  for (const Slot& slot : part.slots) whole.push_back(std::ceil(slot.trips - kWhole));
  const Limits limits(network, part);
  std::vector<double> used = limits.used_by(whole);
  used[Limits::kBudget] += price_of_goods(network.problem(), part) * limits.per_money();

  struct Sum {
    double trips = 0, points = 0;
    int slots = 0;
    bool matters = false;
  };
  std::vector<Split> splits;
  const auto consider = [&](Split::Kind kind, int slot, const Group& group, const Sum& sum) {
    const double missing = std::ceil(sum.trips - kWhole) - sum.trips, each = sum.points / sum.trips;
    if (missing < kWhole || !sum.matters) return;
    splits.push_back({kind, slot, sum.trips, {each * (1 - missing), each * missing}, group});
  };
  std::map<Group, Sum> sums;
  for (int index = 0; index < std::ssize(part.slots); ++index) {
    const Slot& slot = part.slots[index];
    if (slot.trips < kWhole) continue;
    const auto is_broken = [&](const Limits::Use& use) { return used[use.index] > 1 + 1e-7; };
    Sum own = {slot.trips, 0, 1, std::ranges::any_of(limits.uses(index), is_broken)};
    for (const Rider& rider : riders[index]) own.points += rider.points * rider.chance;
    consider(Split::Kind::trips, index, group_of(slot), own);
    for (const Group& group : {Group{slot.fleet}, Group{slot.fleet, slot.route},
                               Group{slot.fleet, Group::kAll, slot.window}, group_of(slot)}) {
      Sum& sum = sums[group];
      sum = {sum.trips + own.trips, sum.points + own.points, sum.slots + 1, sum.matters || own.matters};
    }
  }
  for (const auto& [group, sum] : sums) {
    if (sum.slots > 1 || network.fleets()[group.fleet].trips_each > 1)
      consider(Split::Kind::quota, 0, group, sum);
  }
  return splits;
}

// What the riders that want to leave later lose if they must leave by `at`, and the others if they cannot.
Split split_at(Network& network, std::vector<Slot>& slots, int slot, const std::vector<Rider>& riders,
               double at) {
  Split split = {Split::Kind::departure, slot, at, {}, group_of(slots[slot])};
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
  verdict.points = part.points - verdict.loss;
  return verdict;
}

}  // namespace

// On side 0 of a departure the slot keeps its chains and becomes the one early trip, and a new slot takes the
// others, which may still leave at any time.
Part side_of(Part part, const Split& split, int side) {
  if (split.kind == Split::Kind::quota) {
    (side == 0 ? part.at_most : part.at_least).push_back({split.group, static_cast<int>(split.at) + side});
    return part;
  }
  Slot& slot = part.slots[split.slot];
  if (split.kind == Split::Kind::trips) {
    (side == 0 ? slot.most : slot.fewest) = static_cast<int>(split.at) + side;
  } else if (side == 1) {
    slot.first = split.at;
  } else {
    const Slot others = {slot.fleet,   slot.route, slot.window,
                         slot.first,   slot.last,  std::max(0, slot.fewest - 1),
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
      return std::clamp(expected_fall(split, side), 1e-7, std::max(gap, 1e-7));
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

// A group's own record counts once it has one. Until then the record of all splits of its kind stands in.
double Brancher::expected_fall(const Split& split, int side) const {
  const auto record_of = [&](std::optional<Group> group) {
    const auto found = records_.find({split.kind, side, group});
    return found == records_.end() ? Record{} : found->second;
  };
  const Record all = record_of({}), own = record_of(split.group);
  const double usual = (all.fall + first_guess(split.kind)) / (all.count + 1);
  return split.losses[side] * (own.fall + usual) / (own.count + 1);
}

void Brancher::learn(const Split& split, int side, double fall) {
  if (split.losses[side] < kSettled) return;
  for (const Key& key : {Key{split.kind, side, {}}, Key{split.kind, side, split.group}}) {
    records_[key].fall += std::min(fall / split.losses[side], 2.0);
    ++records_[key].count;
  }
}

}  // namespace hadr::bound
