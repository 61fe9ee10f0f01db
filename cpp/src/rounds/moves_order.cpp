// The moves that give the same stops another order, vehicle or route.
#include <algorithm>
#include <cmath>

#include "rounds/moves.hpp"

namespace hadr::rounds {

// A new round to a node that is not served, in the place of another if need be. So a vehicle changes region.
bool Moves::open_round() { return open_round_to(draw_open_node()); }

bool Moves::open_round_to(int node) {
  if (network_.vehicles_to[node].empty() || network_.needs_at[node].empty()) return false;
  const int unit = recreate_.draw_unit(random_.pick(network_.vehicles_to[node]));
  return open_round_to(node, unit, random_.below(draft_.duty(unit).size() + 1));
}

bool Moves::open_round_to(int node, int unit, int position) {
  if (position > std::ssize(draft_.duty(unit))) return false;
  const int demand = random_.pick(network_.needs_at[node]);
  const double release = recreate_.release_for(draft_.place_before(unit, position),
                                               draft_.free_before(unit, position).time, demand);
  const Visit visit{node, random_.below(kRouteChoices), network_.needs[demand].opens};
  if (random_.chance(odds::kRuinFirst) && !ruin_around(node, release)) return false;
  const bool ends_there =
      network_.fleets[network_.units[unit].vehicle].may_end_at(node) && random_.chance(odds::kEndAtLastStop);
  const int id = start_round(unit, position, {&visit, 1}, ends_there ? node : kNone, release);
  note_open_near(node, 2 * kOpenNeighbours);
  if (id == kNone) return false;
  for (int detours = 0; detours < 2 && !draft_.schedule(id); ++detours) {  // a road may be closed
    if (!insert_detour(id)) return false;
  }
  return settle(id);
}

// Also known as 2-opt. The two nodes that it makes follow each other are neighbours.
bool Moves::reverse_string() {
  const int id = draw_round();
  if (id == kNone || draft_[id].kept || draft_[id].stops() < 2) return false;
  const Round& round = draft_[id];
  const Roads& roads = *network_.fleets[round.vehicle].roads;
  const auto node = [&](int stop) {
    return stop < 0 ? round.origin : stop == round.stops() ? round.end : round.visits[stop].node;
  };
  const auto length = [&](int from, int to) {
    return node(from) == node(to) ? 0 : roads.length(roads.leaving(node(from), node(to)));
  };
  int first = 0, end = round.stops();  // the whole round, unless a shorter way is found
  double best = 0;
  for (int draw = 0; draw < round.stops(); ++draw) {
    const int one = random_.below(round.stops() + 1) - 1;
    const std::vector<int>& near = network_.neighbours[node(one)];
    const int other =
        near.empty() ? kNone : round.stop_at(near[random_.below(std::min<std::size_t>(near.size(), kDraws))]);
    const int side = one >= 0 && random_.chance(odds::kEven), a = std::min(one, other) - side,
              b = std::max(one, other) - side;
    if (other == kNone || b - a < 2) continue;
    const double saved = length(a, a + 1) + length(b, b + 1) - length(a, b) - length(a + 1, b + 1);
    if (saved > best) best = saved, first = a + 1, end = b + 1;
  }
  if (best == 0 && random_.chance(odds::kEven)) {
    first = random_.below(round.stops() - 1);
    end = first + 2 + random_.below(round.stops() - first - 1);
  }
  draft_.reverse_visits(id, first, end);
  note_open_near(node(first), kOpenElsewhere);
  return draft_.schedule(id);
}

// Also known as 2-opt*. Where the tails are whole rounds, two vehicles exchange their work.
bool Moves::exchange_tails() {
  const int one = draw_round();
  if (one == kNone) return false;
  int cut = random_.below(draft_[one].stops()) + 1, other = random_.pick(draft_.leaving(draft_[one].origin)),
      other_cut = 0;
  const std::vector<int>& near = network_.neighbours[draft_[one].visits[cut - 1].node];
  if (near.empty() || random_.chance(odds::kWholeRounds)) {
    cut = 0;
  } else {
    const int node = near[random_.below(std::min<std::size_t>(near.size(), kDraws))];
    other = draw_round_at(node, draft_[one].depart);
    if (other == kNone) return false;
    other_cut = draft_[other].stop_at(node);
  }
  if (one == other || draft_[one].kept || draft_[other].kept) return false;
  const std::vector<Visit> tail(draft_[one].visits.begin() + cut, draft_[one].visits.end());
  const std::vector<Visit> other_tail(draft_[other].visits.begin() + other_cut, draft_[other].visits.end());
  if (!set_tail(one, cut, other_tail) || !set_tail(other, other_cut, tail)) return false;
  if (draft_[other].visits.empty()) return remove_round(other) && draft_[one].active && settle(one);
  // The earlier one first, where both are of one unit.
  const auto [early, late] =
      draft_[one].depart <= draft_[other].depart ? std::pair(one, other) : std::pair(other, one);
  return draft_.schedule(early) && settle(late) && settle(early);
}

bool Moves::set_tail(int id, int first, std::span<const Visit> visits) {
  note_visits(id, first, draft_[id].stops());
  draft_.remove_visits(id, first, draft_[id].stops());
  for (const Visit& visit : visits) {
    if (visit.node == draft_[id].origin || draft_[id].stop_at(visit.node) != kNone) continue;
    draft_.insert_visit(id, draft_[id].stops(), {visit.node, visit.choice, visit.opens});
  }
  return draft_[id].stops() <= draft_.problem().vehicle(draft_[id].vehicle).max_stops;
}

// The same stops, by another unit or at another place in the duty.
bool Moves::reassign_round() {
  const int id = draw_round();
  if (id == kNone || draft_[id].kept) return false;
  const std::vector<Visit> visits = draft_[id].visits;
  const int vehicle = random_.chance(odds::kSameVehicle)
                          ? draft_[id].vehicle
                          : random_.pick(network_.vehicles_to[visits.front().node]);
  const double release = random_.chance(odds::kEven) ? draft_[id].release : 0;
  if (!remove_round(id)) return false;
  const int unit = recreate_.draw_unit(vehicle);
  const int added = start_round(unit, random_.below(draft_.duty(unit).size() + 1), visits, kNone, release);
  return added != kNone && settle(added);
}

bool Moves::change_route() {
  const int id = draw_round();
  if (id == kNone || draft_[id].kept) return false;
  const int leg = random_.below(draft_[id].stops() + 1);
  const bool is_home = leg == draft_[id].stops();
  const int alternatives = (is_home ? draft_[id].home : draft_[id].visits[leg].arc).alternatives;
  if (alternatives < 2) return false;
  Round& round = draft_.edit(id);
  (is_home ? round.end_choice : round.visits[leg].choice) += 1 + random_.below(alternatives - 1);
  if (round.has_weight_limits || random_.chance(odds::kReloadOnNewRoute)) {
    note_visits(id, 0, round.stops());
    draft_.unload(id);
  }
  return draft_.schedule(id);
}

// A stop with no cargo can be a quicker or safer way than the direct road.
bool Moves::add_detour() {
  const int id = draw_round();
  return id != kNone && !draft_[id].kept && insert_detour(id) && draft_.schedule(id);
}

bool Moves::insert_detour(int id) {
  const Round& round = draft_[id];
  const int stop = random_.below(round.stops() + 1);
  const auto arcs =
      network_.fleets[round.vehicle].roads->arcs_from(stop ? round.visits[stop - 1].node : round.origin);
  if (arcs.empty()) return false;
  const int node = arcs[random_.below(arcs.size())].to;
  if (node == round.origin || round.stop_at(node) != kNone) return false;
  draft_.insert_visit(id, stop, {node});
  return join_up(id);
}

}  // namespace hadr::rounds
