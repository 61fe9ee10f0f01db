// The moves that give the same stops another order, vehicle or route.
#include "search/moves.hpp"
#include "search/parameters.hpp"

namespace hadr::search {

// Also known as 2-opt. The two nodes that it makes follow each other are neighbours.
bool Moves::reverse_string() {
  const int id = draw_trip();
  if (id == kNone || draft_[id].stops() < 2) return false;
  const Dispatch& trip = draft_[id];
  const Roads& roads = *draft_.fleet_of(trip).roads;
  const auto node = [&](int stop) { return trip.node_before(stop + 1); };
  const auto length = [&](int from, int to) {
    return node(from) == node(to) ? 0 : roads.length(roads.leaving(node(from))[node(to)]);
  };
  int first = 0, end = trip.stops();  // the whole trip, unless a shorter way is found
  double best = 0;
  for (int draw = 0; draw < std::min(trip.stops(), 2 * kDraws); ++draw) {
    const int one = random_.below(trip.stops() + 1) - 1;
    const int other = trip.stop_at(draw_neighbour(node(one)));
    const int side = one >= 0 && random_.coin(), a = std::min(one, other) - side,
              b = std::max(one, other) - side;
    if (other == kNone || b - a < 2) continue;
    const double saved = length(a, a + 1) + length(b, b + 1) - length(a, b) - length(a + 1, b + 1);
    if (saved > best) best = saved, first = a + 1, end = b + 1;
  }
  if (best == 0 && random_.coin()) {
    first = random_.below(trip.stops() - 1);
    end = first + 2 + random_.below(trip.stops() - first - 1);
  }
  if (trip.pickups > 0 &&
      std::ranges::any_of(std::span(trip.visits).subspan(first, end - first), &Visit::pickups))
    return false;
  draft_.reverse_stops(id, first, end);
  note_open_near({node(first), trip.depart}, 6);
  return draft_.schedule(id);
}

// Also known as 2-opt*. Of a few cuts between neighbours, it takes the one that adds least and seems to fit.
bool Moves::exchange_tails() {
  const int one = draw_trip();
  if (one == kNone) return false;
  const Dispatch& trip = draft_[one];
  const Roads& roads = *draft_.fleet_of(trip).roads;
  const auto length = [&](int from, int to) {
    return from == to ? 0 : roads.length(roads.leaving(from)[to]);
  };
  const auto head_weight = [](const Dispatch& own, int cut) {
    double weight = 0;
    for (int stop = 0; stop < cut; ++stop) weight += own.visits[stop].weight;
    return weight;
  };
  const bool must_fit = draft_.is_all_served() || random_.coin();
  std::tuple best(kNoLimit, 0, kNone, 0);
  for (int draw = 0; draw < kDraws; ++draw) {
    const int cut = random_.below(trip.stops()) + 1, last = trip.visits[cut - 1].node;
    const int node = draw_neighbour(last);
    const int other = node == kNone ? kNone : draw_trip_at(draft_.visiting(node), trip.depart);
    if (other == kNone || other == one || draft_[other].is_kept) continue;
    const Dispatch& rival = draft_[other];
    const int other_cut = rival.stop_at(node), before = rival.node_before(other_cut),
              next = trip.visits[cut].node;
    const double moved = trip.weight - head_weight(trip, cut) - rival.weight + head_weight(rival, other_cut);
    if (must_fit && (trip.weight - moved > trip.max_weight || rival.weight + moved > rival.max_weight))
      continue;
    const double added =
        length(last, node) + length(before, next) - length(last, next) - length(before, node);
    best = std::min(best, {added, cut, other, other_cut});
  }
  const auto [added, cut, other, other_cut] = best;
  return other != kNone && exchange(one, cut, other, other_cut);
}

bool Moves::exchange(int one, int cut, int other, int other_cut) {
  tail_.assign(draft_[one].visits.begin() + cut, draft_[one].visits.end() - 1);
  other_tail_.assign(draft_[other].visits.begin() + other_cut, draft_[other].visits.end() - 1);
  if (!set_tail(one, cut, other_tail_) || !set_tail(other, other_cut, tail_)) return false;
  if (draft_[other].stops() == 0) return remove_trip(other) && settle(one);
  // The earlier one first, where both are of one unit.
  if (draft_[one].depart > draft_[other].depart) std::swap(one, other);
  return draft_.schedule(one) && settle(other) && settle(one);
}

// Two units trade their stops, their times, or both.
bool Moves::exchange_trips() {
  const int one = draw_trip();
  if (one == kNone) return false;
  const Dispatch& trip = draft_[one];
  int other = kNone;
  const Wish near{trip.visits[random_.below(trip.stops())].node, trip.depart};
  if (trip.stops() > 2 && !network_.neighbours[near.node].empty() && random_.chance(kOften)) {
    other = draw_trip_at(draft_.visiting(random_.pick(network_.neighbours[near.node])), trip.depart);
  } else if (random_.chance(kSeldom)) {
    other = draw_trip_at(
        network_.has_repeats && random_.coin() ? draft_.duty(trip.unit) : draft_.leaving(trip.origin),
        trip.depart);
  } else {
    const int node = draw_destination(trip.unit, trip.origin, trip.depart);
    if (node != kNone && node != trip.visits[0].node)
      other = draw_trip_at(draft_.visiting(node), trip.depart);
  }
  if (other == kNone || other == one || draft_[other].is_kept) return false;
  const Dispatch& rival = draft_[other];
  const bool are_alike =
      trip.vehicle == rival.vehicle && trip.depart == rival.depart && trip.before == rival.before;
  if (are_alike && !network_.has_repeats && trip.origin == rival.origin) return false;
  if (!draft_.fleet_of(rival).roads->leaving(rival.origin)[trip.visits[0].node].exists()) return false;
  if (trip.origin == rival.origin && trip.unit != rival.unit && random_.chance(0.6)) {
    const double release = trip.release;
    draft_.set_release(one, rival.release);
    draft_.set_release(other, release);
  } else if (random_.coin()) {
    draft_.set_release(one, guess_release(trip.origin, trip.depart));
    draft_.set_release(other, guess_release(rival.origin, rival.depart));
  }
  const bool is_round = trip.stops() > 2;
  return exchange(one, 0, other, 0) && (!is_round || ruin_around(near));
}

// The same stops, by another unit or at another place in the duty.
bool Moves::reassign_trip() {
  const int id = draw_trip();
  if (id == kNone) return false;
  const Dispatch& trip = draft_[id];
  const int origin = trip.origin, freed = trip.unit;
  const double depart = trip.depart, due = trip.after.time, release = trip.release, room = trip.max_weight;
  tail_.assign(trip.visits.begin(), trip.visits.end() - 1);
  const int unit = draw_unit_to(tail_[0].node);
  if (draft_.duty(unit).empty() && network_.units[unit].vehicle == trip.vehicle) return false;
  // Two vehicles that make one trip each trade their work.
  if (!network_.has_repeats && !draft_.duty(unit).empty() && unit != freed && random_.coin()) {
    return !draft_[draft_.duty(unit)[0]].is_kept && exchange(id, 0, draft_.duty(unit)[0], 0);
  }
  if (!remove_trip(id)) return false;
  const int position = recreate_.inserter.draw_position(unit, due),
            from = draft_.place_before(unit, position);
  const int added = start_trip(unit, position, tail_, kNone,
                               from == origin && random_.coin() ? release : guess_release(from, depart));
  if (added == kNone || !settle(added)) return false;
  if (network_.has_rounds && random_.chance(kOften)) {
    const Wish near{draft_[added].visits[random_.below(draft_[added].stops())].node, depart};
    if (draft_[added].max_weight > room && random_.coin()) {
      for (const int node : network_.neighbours[near.node]) {
        const int other = draw_trip_at(draft_.visiting(node), depart);
        if (other != kNone && other != added && !draft_[other].is_kept) return remove_trip(other);
      }
    }
    return ruin_around(near);
  }
  if (const int node = draw_destination(freed, origin, depart); node != kNone)
    wishes.push_back({node, depart});
  return true;
}

bool Moves::change_route() {
  const int id = draw_trip();
  if (id == kNone ||
      !draft_.change_route(id, random_.below(draft_[id].stops() + 1), 1 + random_.below(kDraws)))
    return false;
  if (draft_[id].has_leg_limits || random_.coin()) {
    note_stops(id, 0, draft_[id].stops());
    draft_.unload(id);
  }
  return draft_.schedule(id);
}

// A stop with no cargo can be a quicker or safer way than the direct road.
bool Moves::add_detour() {
  const int id = draw_trip();
  return id != kNone && insert_detour(id) && draft_.schedule(id);
}

bool Moves::insert_detour(int id) {
  const Dispatch& trip = draft_[id];
  const int stop = random_.below(trip.stops() + 1);
  const int node = draft_.fleet_of(trip).roads->leaving(trip.node_before(stop)).draw(random_);
  if (node == kNone || node == trip.origin || trip.stop_at(node) != kNone) return false;
  draft_.insert_stop(id, stop, node);
  return join_up(id);
}

}  // namespace hadr::search
