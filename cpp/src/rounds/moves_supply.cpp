// The moves that bring goods and vehicles together: other times, feeders and other bases.
#include <algorithm>
#include <cmath>

#include "rounds/moves.hpp"

namespace hadr::rounds {

// Leaves at once, when goods come in, or a random step away. Its onward rounds or feeders may move along.
bool Moves::retime() {
  const int id = draw_round();
  if (id == kNone || draft_[id].kept) return false;
  const Round& round = draft_[id];
  const std::vector<int>& rows = network_.needs_at[round.visits[random_.below(round.stops())].node];
  const double step = std::max(round.hours, kLeastHoursToShift) *
                      std::exp(random_.between(kLeastLogShift, kMostLogShift)) *
                      (random_.chance(odds::kEven) ? 1 : -1);
  double release = round.depart + step;
  enum { kAtOnce, kWhenGoodsCome, kWithOnward, kWithFeeders };  // or else alone, which is twice as likely
  const int rule = random_.below(kWithFeeders + 3);
  if (rule == kAtOnce) release = 0;
  if (rule == kWhenGoodsCome && !rows.empty()) {
    draft_.unload(id);
    note_visits(id, 0, round.stops());
    release = recreate_.release_for(round.origin, round.before.time, random_.pick(rows));
  }
  ruined_.clear();
  if (rule == kWithOnward) ruined_ = round.onward;
  for (const Flow& flow : round.flows) {
    if (rule == kWithFeeders && flow.source.count) ruined_.push_back(flow.source.feeders().back());
  }
  std::ranges::sort(ruined_);
  ruined_.erase(std::unique(ruined_.begin(), ruined_.end()), ruined_.end());
  const double depart = round.depart;
  draft_.edit(id).release = release;
  if (!draft_.schedule(id) || (round.depart == depart && rule != kWhenGoodsCome)) return false;
  return std::ranges::all_of(ruined_, [&](int other) {
    if (!draft_[other].active || draft_[other].kept || draft_[other].unit == kNone) return true;
    draft_.edit(other).release = draft_[other].depart + step;
    return draft_.schedule(other);
  });
}

bool Moves::add_feeder() { return feed(draw_open_node(), true); }

bool Moves::feed(int node, bool may_ruin) {
  if (network_.vehicles_to[node].empty() || network_.needs_at[node].empty()) return false;
  const int nearby = draw_round_at(node, 0), origin = nearby == kNone ? kNone : draft_[nearby].origin;
  int hub = random_.chance(odds::kEven) ? origin : kNone;
  for (int draw = 0; draw < kDraws && (hub == kNone || hub == node); ++draw) {
    const Network::Fleet& fleet = network_.fleets[random_.pick(network_.vehicles_to[node])];
    hub = random_.pick(fleet.origins);
    if (draw + 1 < kDraws && !fleet.roads->entering(node, hub).exists()) hub = kNone;
  }
  if (hub == node) return false;
  if (may_ruin && random_.chance(odds::kRuinFirst) &&
      !ruin_around(node, random_.between(0, draft_.problem().latest_deadline())))
    return false;
  if (may_ruin && random_.chance(odds::kReplaceFeeder)) {  // of this hub, or of the one that serves the node
    const int place = origin != kNone ? origin : hub, old = draw_round_at(place, 0);
    if (old != kNone && !remove_string(old, draft_[old].stop_at(place), 1)) return false;
  }
  const auto left = [&](int demand) { return draft_.need_left(demand) * draft_.worth(demand); };
  if (!supply(hub, random_.pick_best(network_.needs_at[node], 2, left), draft_.problem().data().max_legs - 1))
    return false;
  nodes.push_back(node);
  note_open_near(node, kOpenNeighbours);
  note_open_near(hub, kOpenElsewhere);
  for (int k = 0; k < 3 && !draft_.leaving(hub).empty(); ++k) draft_.edit(random_.pick(draft_.leaving(hub)));
  return !may_ruin || !random_.chance(odds::kOpenOnwardRound) ||
         open_round_to(node);  // which finds ways that no single insertion does
}

// Adds a visit at the hub, to a round or as a new one, from where the goods are or can be brought in `legs`.
bool Moves::supply(int hub, int demand, int legs) {
  const Network::Need& need = network_.needs[demand];
  const auto has_goods = [&](int node) { return draft_.best_offer(node, need.deadline, demand).chance > 0; };
  if (legs == 0 || network_.vehicles_to[hub].empty()) return false;
  int vehicle = kNone, origin = kNone;
  for (int draw = 0; draw < kDraws && (origin == kNone || !has_goods(origin)); ++draw) {
    const int drawn = random_.pick(network_.vehicles_to[hub]),
              start = random_.pick(network_.fleets[drawn].origins);
    if (start == hub || start == need.node || !draft_.problem().can_carry(drawn, need.commodity)) continue;
    vehicle = drawn, origin = start;
    if (legs > 1 && random_.chance(odds::kFeedTheFeeder)) break;
  }
  if (origin == kNone || (!has_goods(origin) && !supply(origin, demand, legs - 1))) return false;

  const int passing = draft_.leaving(origin).empty() ? kNone : random_.pick(draft_.leaving(origin));
  if (passing != kNone && random_.chance(odds::kEven)) {
    const Round& round = draft_[passing];
    const bool has_room = round.active && !round.kept && round.origin == origin &&
                          round.stop_at(hub) == kNone &&
                          round.stops() < draft_.problem().vehicle(round.vehicle).max_stops;
    if (has_room) {
      draft_.insert_visit(passing, random_.below(round.stops() + 1), {hub});
      return join_up(passing) && draft_.schedule(passing);
    }
  }
  const int unit = recreate_.draw_unit(vehicle, random_.chance(odds::kEven));
  const auto in_time = [&](int id) { return draft_[id].after.time < need.deadline; };
  int position =
      static_cast<int>(std::ranges::partition_point(draft_.duty(unit), in_time) - draft_.duty(unit).begin());
  if (random_.chance(odds::kEven)) position = random_.below(position + 1);
  if (draft_.place_before(unit, position) != origin && !go_to(unit, position++, origin)) return false;
  const Visit visit{hub, random_.below(kRouteChoices)};
  const double release = recreate_.release_for(origin, draft_.free_before(unit, position).time, demand);
  const bool stays = network_.fleets[vehicle].may_end_at(hub) && random_.chance(odds::kEven);
  const int id = start_round(unit, position, {&visit, 1}, stays ? hub : kNone, release);
  return id != kNone && draft_.schedule(id);
}

bool Moves::change_end() {
  const int id = draw_round();
  if (id == kNone || draft_[id].kept) return false;
  const Network::Fleet& fleet = network_.fleets[draft_[id].vehicle];
  const int last = draft_[id].visits.back().node, next = draft_.beside(id, 1);
  const int end = fleet.may_end_at(last) && random_.chance(odds::kEndAtLastStop)
                      ? last
                      : random_.pick(std::span(next == kNone ? fleet.ends : fleet.origins));
  if (end == draft_[id].end || !fleet.may_end_at(end)) return false;
  draft_.edit(id).end = end;
  note_open_near(end, kOpenNeighbours);
  if (next != kNone) {
    note_visits(next, 0, draft_[next].stops());
    draft_.follow_on(next);
  }
  return join_up(id) && draft_.schedule(id);
}

// Sends a unit to where other cargo is.
bool Moves::change_base() {
  const int unit = random_.below(network_.units.size());
  const int base = random_.pick(network_.fleets[network_.units[unit].vehicle].origins);
  note_open_near(base, kOpenNeighbours);
  nodes.push_back(base);
  const int position = random_.below(draft_.duty(unit).size() + 1);
  if (!go_to(unit, position, base)) return false;
  return !random_.chance(odds::kOpenOnwardRound) || open_round_to(draw_open_node(), unit, position + 1);
}

// Has the unit be at the node before the round that is then at `position` + 1.
bool Moves::go_to(int unit, int position, int node) {
  if (!network_.fleets[network_.units[unit].vehicle].may_end_at(node)) return false;
  const int stop = random_.chance(odds::kStraightToBase) ? node : draw_open_node();
  const Visit visit{stop};
  const int id = start_round(unit, position, {&visit, 1}, node, 0);
  return id != kNone && settle(id) && draft_.position(id) == position;
}

}  // namespace hadr::rounds
