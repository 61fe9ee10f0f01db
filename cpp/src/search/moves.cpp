// The table of moves, and the steps that they share.
#include "search/moves.hpp"

#include "cargo/parameters.hpp"
#include "search/parameters.hpp"

namespace hadr::search {

std::span<const Moves::Kind> Moves::kinds() {
  static constexpr Kind all[] = {
      {"remove strings", 0, kMain, nullptr, &Moves::remove_strings},
      {"remove trips", kUsual, kRare, nullptr, &Moves::remove_trips},
      {"reverse a string", 0, kUsual, nullptr, &Moves::reverse_string},
      {"exchange tails", 0, kUsual, nullptr, &Moves::exchange_tails},
      {"exchange trips", kUsual, kRare, nullptr, &Moves::exchange_trips},
      {"reassign a trip", kUsual, kUsual, nullptr, &Moves::reassign_trip},
      {"change a route", kRare, kRare, &Network::has_alternatives, &Moves::change_route},
      {"add a detour", 0, kRare, nullptr, &Moves::add_detour},
      {"open a trip", kUsual, kRare, nullptr, &Moves::open_trip},
      {"retime", kUsual, kUsual, &Network::has_waiting_cargo, &Moves::retime},
      {"add a feeder", kUsual, kUsual, &Network::has_transfers, &Moves::add_feeder},
      {"change an end", kRare, kRare, &Network::has_other_ends, &Moves::change_end},
      {"empty a unit", kRare, kRare, &Network::has_hire, &Moves::empty_unit},
      {"change hubs", kRare, 1, &Network::has_hubs, &Moves::change_hubs},
      {"change base", kRare, kRare, &Network::has_other_origins, &Moves::change_base},
  };
  return all;
}

Moves::Moves(Draft& draft, Recreate& recreate, Random& random)
    : draft_(draft), network_(draft.network()), recreate_(recreate), random_(random) {}

// Or kNone. It is not kept.
int Moves::draw_trip() {
  const std::vector<int>& ids = focus ? *focus : draft_.trips();
  for (int draw = 0; draw < kDraws && !ids.empty(); ++draw) {
    if (const int id = random_.pick(ids); draft_[id].is_active && !draft_[id].is_kept) return id;
  }
  return kNone;
}

// From a list that is about in the order of departure, one that is likely to leave near this time.
int Moves::draw_trip_at(std::span<const int> ids, double time) {
  if (ids.size() <= 1) return ids.empty() ? kNone : ids[0];
  if (std::ssize(ids) > 2 * kMostFeeders) {
    const int end = static_cast<int>(leaving_by(draft_, ids, time).size());
    ids = ids.subspan(
        std::clamp(end - 3 * kMostFeeders / 2, 0, static_cast<int>(ids.size()) - 2 * kMostFeeders),
        2 * kMostFeeders);
  }
  const int draws = network_.has_repeats ? 1 + random_.below(ids.size()) : 1;
  return random_.pick_best(ids, draws, [&](int id) { return -std::abs(draft_[id].depart - time); });
}

int Moves::draw_related(int id) {
  const Dispatch& trip = draft_.is_changed(id) && !draft_[id].is_active ? draft_.original(id) : draft_[id];
  const int node = trip.visits[random_.below(trip.stops())].node;
  switch (random_.below(6)) {
    case 0:
      return draw_trip_at(draft_.visiting(node), trip.depart);
    case 1:
      return draw_trip_at(draft_.leaving(trip.origin), trip.depart);
    case 2:
      return draw_trip_at(draft_.visiting(trip.origin), trip.depart);
    case 3:
      return draw_trip_at(draft_.leaving(node), trip.depart);
    case 4:
      return draw_trip_at(draft_.duty(network_.has_repeats ? trip.unit : draw_unit_to(node)), trip.depart);
  }
  int other = draw_neighbour(node);
  if (other == kNone) other = draft_.fleet_of(trip).roads->leaving(trip.origin).draw(random_);
  return other == kNone ? kNone : draw_trip_at(draft_.visiting(other), trip.depart);
}

// One of its nearest, or kNone.
int Moves::draw_neighbour(int node) {
  const std::vector<int>& near = network_.neighbours[node];
  return near.empty() ? kNone : near[random_.below(std::min<std::size_t>(near.size(), kDraws))];
}

// The vehicle must have units. Those with a trip left are likelier.
int Moves::draw_unit(int vehicle) {
  const std::vector<int>& spare = draft_.spare_units(vehicle);
  if (!spare.empty() && random_.chance(kOften)) return random_.pick(spare);
  return network_.fleets[vehicle].first_unit + random_.below(draft_.problem().vehicle(vehicle).units.size());
}

// The node must have a way into it. The less a unit would give up, the likelier it is.
int Moves::draw_unit_to(int node) {
  int best = kNone;
  double least = kNoLimit;
  for (int draws = 1 + random_.below(3); draws > 0; --draws) {
    const int unit = draw_unit(random_.pick(network_.vehicles_to[node]));
    const std::vector<int>& duty = draft_.duty(unit);
    const double lost = draft_.has_trip_left(unit) || duty.empty() ? 0 : earned(random_.pick(duty));
    if (lost < least) best = unit, least = lost;
  }
  return best;
}

// About the points of all that is aboard.
double Moves::earned(int id) const {
  const Dispatch& trip = draft_[id];
  double points = trip.totals.points;
  for (const int other : trip.onward)
    points += draft_[other].totals.points / std::ssize(draft_[other].inbounds) / 2;
  return points;
}

// What a trip that leaves then could gain at the node, at most.
double Moves::open_points(int node, double time) const {
  double points = 0;
  for (const int need : network_.needs_at(node, time) | std::views::take(kMostNeedsPriced)) {
    if (draft_.is_open(need)) points += draft_.need_left(need) * draft_.worth(need);
  }
  if (const int local = draft_.in_place(node); local != kNone)
    points += draft_.prices.money * draft_[local].totals.goods;
  return points;
}

// A node that the unit can reach, or kNone. The more is missing there or beyond it, the likelier it is.
int Moves::draw_destination(int unit, int origin, double time) {
  const auto draw = [&](int vehicle, int from) {
    const Roads::Star star = network_.fleets[vehicle].roads->leaving(from);
    return star.flies() ? random_.pick(network_.destinations) : star.draw(random_);
  };
  int best = kNone;
  double most = -1;
  for (int draws = 1 + random_.below(3); draws > 0; --draws) {
    const int node = draw(network_.units[unit].vehicle, origin);
    if (node == kNone || node == origin) continue;
    double points = open_points(node, time);
    if (const std::vector<int>& onward = network_.vehicles_from[node]; !onward.empty()) {
      if (const int beyond = draw(random_.pick(onward), node); beyond != kNone)
        points += open_points(beyond, time);
    }
    if (points > most) best = node, most = points;
  }
  const bool goes_far = most <= 0 && network_.has_rounds && random_.coin();  // by way of other stops
  return goes_far ? random_.pick(network_.destinations) : best;
}

// A destination that is likely to have open needs. With a focus, one that its trips could serve.
Wish Moves::draw_open() {
  const int count = static_cast<int>(network_.needs.size());
  if (!focus && draft_.open_needs() > 0 && draft_.open_needs() * kDraws < count && random_.chance(kOften)) {
    // They are too few to be found by draws.
    for (int k = 0, need = random_.below(count); k < count; ++k, need = need + 1 == count ? 0 : need + 1) {
      if (draft_.is_open(need)) return {network_.needs[need].node, network_.needs[need].deadline};
    }
  }
  Wish wish{};
  for (int draw = 0; draw < kDraws; ++draw) {
    const int need = random_.below(count), id = focus ? draw_trip() : kNone;
    wish = {network_.needs[need].node, network_.needs[need].deadline};
    if (id == kNone) {
      if (draft_.is_open(need) || open_points(wish.node, wish.time) > 0) break;
      continue;
    }
    const std::vector<int>& near =
        network_.neighbours[draft_[id].visits[random_.below(draft_[id].stops())].node];
    const int node = near.empty() ? draw_destination(draft_[id].unit, draft_[id].origin, draft_[id].depart)
                                  : random_.pick(near);
    if (node != kNone && open_points(node, draft_[id].depart) > 0) return {node, draft_[id].depart};
  }
  return wish;
}

bool Moves::settle(int id) {
  if (!draft_.schedule(id)) return false;
  recreate_.greedy.fill(id);
  return true;
}

bool Moves::remove_trip(int id) {
  const int unit = draft_[id].unit, position = draft_.position(id), next = draft_.beside(id, 1);
  note_stops(id, 0, draft_[id].stops());
  if (next != kNone && draft_[id].origin != draft_[id].end()) note_stops(next, 0, draft_[next].stops());
  draft_.remove_trip(id);
  return next == kNone || draft_.schedule(draft_.duty(unit)[position]);
}

bool Moves::set_tail(int id, int first, std::span<const Visit> visits) {
  note_stops(id, first, draft_[id].stops());
  draft_.remove_stops(id, first, draft_[id].stops());
  for (const Visit& visit : visits) {
    const bool brings_back = network_.has_pickups && draft_[id].stops() > 0;
    if ((visit.node == draft_[id].origin && !brings_back) || draft_[id].stop_at(visit.node) != kNone)
      continue;
    draft_.insert_stop(id, draft_[id].stops(), visit.node, visit.opens);
  }
  return draft_[id].stops() <= draft_.problem().vehicle(draft_[id].vehicle).max_stops;
}

// Where no road joins two stops, adds stops between them by a short random walk.
bool Moves::join_up(int id) {
  const Dispatch& trip = draft_[id];
  const Roads& roads = *draft_.fleet_of(trip).roads;
  const int most = std::min(draft_.problem().vehicle(trip.vehicle).max_stops, trip.stops() + kDraws / 2);
  for (int stop = 0; stop <= trip.stops(); ++stop) {
    if (trip.visits[stop].way.route != kNone) continue;
    const Roads::Star from = roads.leaving(trip.node_before(stop)),
                      into = roads.entering(trip.visits[stop].node);
    int between = kNone;
    double least = kNoLimit;
    for (int draw = 0; draw < 2 * kDraws && trip.stops() < most; ++draw) {
      const int node = from.draw(random_);
      if (node == kNone || node == trip.origin || trip.stop_at(node) != kNone) continue;
      if (const double hours = from[node].hours + into[node].hours; hours < least)
        between = node, least = hours;
    }
    if (between == kNone) return false;
    draft_.insert_stop(id, stop, between);
  }
  return true;
}

// A trip to these stops, which is not yet scheduled. It takes the place of another where the unit has no trip
// left, and sometimes where it has. Without an `end`, it ends where the duty goes on.
int Moves::start_trip(int unit, int position, std::span<const Visit> visits, int end, double release) {
  const Fleet& fleet = network_.fleets[network_.units[unit].vehicle];
  const std::vector<int>& duty = draft_.duty(unit);
  position = std::min<int>(position, duty.size());
  if (!duty.empty() &&
      (!draft_.has_trip_left(unit) || (position < std::ssize(duty) && random_.chance(kSeldom)))) {
    position = std::min<int>(position, duty.size() - 1);
    if (draft_[duty[position]].is_kept || !remove_trip(duty[position])) return kNone;
  }
  const int origin = draft_.place_before(unit, position);
  if (end == kNone) end = fleet.may_end_at(origin) ? origin : random_.pick(fleet.ends);
  const int id = draft_.add_trip(unit, position, end, release);
  if (id == kNone || !set_tail(id, 0, visits) || draft_[id].stops() == 0 || !join_up(id)) return kNone;
  if (release > 0) release_at(id, release);
  if (network_.has_alternatives) draft_.change_route(id, 0, random_.below(kDraws));
  if (const int next = draft_.beside(id, 1); next != kNone && end != origin) {
    note_stops(next, 0, draft_[next].stops());
    draft_.follow_on(next);
  }
  return id;
}

// Where cargo gets off for other trips, the nodes that it was going to are noted too.
void Moves::note_stops(int id, int first, int end) {
  const Dispatch& trip = draft_[id];
  for (int stop = first; stop < end; ++stop) {
    const Visit& visit = trip.visits[stop];
    wishes.push_back({visit.node, std::max(trip.depart, visit.wait_until)});
    for (const int other : draft_.splits_packs ? std::span<const int>() : std::span(trip.onward)) {
      if (draft_[other].origin != visit.node) continue;
      for (const Flow& flow : draft_[other].flows) {
        if (flow.inbound == kNone ||
            !std::ranges::count(draft_[other].inbounds[flow.inbound].feeders.trips(), id))
          continue;
        const Wish wish{network_.needs[flow.need].node, draft_[other].depart};
        if (wishes.back() != wish) wishes.push_back(wish);
      }
    }
  }
}

// Time or room that a move frees may be of use anywhere along a changed trip, and stock anywhere at all.
void Moves::note_open_near(const Wish& seed, int most) {
  if (draft_.is_all_served()) return;
  const auto note_some = [&](int node, int count) {
    for (const int other : network_.neighbours[node]) {
      if (open_points(other, seed.time) == 0 || random_.chance(kSeldom)) continue;
      wishes.push_back({other, seed.time, true});
      if (--count == 0) return;
    }
  };
  note_some(seed.node, 1 + random_.below(most));
  for (int k = random_.below(kNear / 2 + 1); k > 0; --k) {
    const int id = draft_.changed().empty() ? kNone : random_.pick(draft_.changed());
    if (k > 1 && id != kNone && draft_[id].is_active && network_.has_rounds && draft_[id].stops() > 0) {
      note_some(draft_[id].visits[random_.below(draft_[id].stops())].node, 1);
    } else if (k == 1) {
      wishes.push_back(draw_open());
    }
  }
}

}  // namespace hadr::search
