// The moves that take stops out.
#include "search/moves.hpp"
#include "search/parameters.hpp"

namespace hadr::search {

// Slack induction by string removals (Christiaens and Vanden Berghe, 2020).
bool Moves::remove_strings() {
  const int id = draw_trip();
  if (id == kNone || (!draft_.is_all_served() && random_.chance(kSeldom))) return ruin_around(draw_open());
  const Visit& visit = draft_[id].visits[random_.below(draft_[id].stops())];
  return ruin_around({visit.node, std::max(draft_[id].depart, visit.wait_until)});
}

// Takes a string of stops from each of a few trips that pass near the node at about this time.
bool Moves::ruin_around(const Wish& seed) {
  const std::vector<int>& near = network_.neighbours[seed.node];
  const int mean =
      static_cast<int>(kLeastRuin * std::pow(kMostRuin / kLeastRuin, random_.between(0, 1)) + 0.5);
  int left = 1 + random_.below(2 * mean - 1);
  ruined_.clear();
  wishes.push_back(seed);
  for (int k = -2; k < std::ssize(near) && left > 0;
       ++k) {  // twice at the node itself, whose need may be split
    const int node = k < 0 ? seed.node : near[k], id = draw_trip_at(draft_.visiting(node), seed.time);
    if (id == kNone || std::ranges::count(ruined_, id)) continue;
    ruined_.push_back(id);
    const int length = 1 + random_.below(std::min({draft_[id].stops(), kMostRuin, mean + 1}));
    left -= length;
    if (!remove_string(id, draft_[id].stop_at(node), length)) return false;
  }
  note_open_near(seed, kNear);
  return true;
}

// The string may spare its middle. A kept trip loses only the cargo.
bool Moves::remove_string(int id, int stop, int length) {
  const Dispatch& trip = draft_[id];
  const int stops = trip.stops();
  const int spared =
      length > 1 && length < stops && random_.chance(kSeldom) ? 1 + random_.below(stops - length) : 0;
  const int span = length + spared, lowest = std::max(0, stop - span + 1);
  const int first = lowest + random_.below(std::min(stop, stops - span) - lowest + 1);
  const int cut = spared ? first + 1 + random_.below(length - 1) : first;
  if (length == stops && !trip.is_kept) return remove_trip(id);
  for (const auto& [from, end] : {std::pair(cut + spared, first + span), {first, cut}}) {
    note_stops(id, from, end);
    trip.is_kept ? draft_.unload(id, from, end) : draft_.remove_stops(id, from, end);
  }
  if (trip.is_kept) return true;
  // On a sparse map, the stops that no road now leads to go too.
  for (int k = first; k <= std::min(trip.stops(), first + spared) && trip.stops() > 0; ++k) {
    if (trip.visits[k].way.route != kNone) continue;
    k = std::min(k, trip.stops() - 1);
    note_stops(id, k, k + 1);
    draft_.remove_stops(id, k, k + 1);
    --k;
  }
  return trip.stops() == 0 ? remove_trip(id) : draft_.schedule(id);
}

// One trip, and up to two more that have to do with it. Their units get other places to choose from.
bool Moves::remove_trips() {
  int id = draw_trip();
  if (id == kNone) return false;
  if (const int other = draw_trip(); other != kNone && earned(other) < earned(id) && random_.coin())
    id = other;
  for (int more = random_.below(3); id != kNone && draft_[id].is_active && !draft_[id].is_kept; --more) {
    const Dispatch& trip = draft_[id];
    const Wish place{trip.origin, trip.depart};
    const int unit = trip.unit;
    int next = kNone;
    for (int draw = 0; draw < kDraws && more > 0 && (next == kNone || next == id); ++draw)
      next = draw_related(id);
    if (!remove_trip(id)) return false;
    if (network_.has_rounds) note_open_near(place, kNear / 2);
    for (int k = random_.below(3); k > 0; --k) {
      if (const int node = draw_destination(unit, place.node, place.time); node != kNone)
        wishes.push_back({node, place.time});
    }
    id = next;
  }
  return true;
}

// Of a list of the draft, which that shortens.
bool Moves::remove_all(const std::vector<int>& ids) {
  while (!ids.empty()) {
    if (draft_[ids.back()].is_kept || !remove_trip(ids.back())) return false;
  }
  return true;
}

// All trips of a unit, or of one of its days. Only then is its hire saved.
bool Moves::empty_unit() {
  int id = draw_trip();
  if (id == kNone) return false;
  const int unit = draft_[id].unit, day = draft_[id].after.hired_day;
  if (day == kNoDay || random_.chance(kSeldom))
    return std::ssize(draft_.duty(unit)) <= 2 * kMostRuin && remove_all(draft_.duty(unit));
  ruined_ = draft_.duty(unit);
  std::erase_if(ruined_, [&](int other) { return draft_[other].after.hired_day != day; });
  return std::ranges::all_of(ruined_ | std::views::reverse,
                             [&](int other) { return !draft_[other].is_kept && remove_trip(other); });
}

// Closes a hub, opens one, or does both. A new hub takes over a trip that passes near it.
bool Moves::change_hubs() {
  const int id = draw_trip(), unit = random_.below(network_.units.size()), hub = draft_.place_before(unit, 0);
  const double cost = draft_.cost_to_open(hub);
  if (cost == kNoLimit) return false;
  const bool closes = id != kNone && draft_.hub_costs[draft_[id].origin] > 0 && (cost == 0 || random_.coin());
  if (closes && (std::ssize(draft_.leaving(draft_[id].origin)) > 2 * kMostRuin ||
                 !remove_all(draft_.leaving(draft_[id].origin))))
    return false;
  if (cost == 0) return closes;
  const Wish near = closes && random_.coin() ? random_.pick(wishes) : Wish{draw_neighbour(hub), 0};
  const int node = near.node != kNone ? near.node : draw_destination(unit, hub, 0);
  if (node == kNone) return false;
  for (int count = closes ? 0 : 1 + random_.below(3), place = node; count > 0 && place != kNone;
       --count, place = draw_neighbour(hub)) {
    const int other = draw_trip_at(draft_.visiting(place), near.time);
    if (other != kNone && !draft_[other].is_kept && !remove_trip(other)) return false;
  }
  return send(unit, node, network_.problem.latest_deadline(), draft_.problem().data().max_legs - 1) != kNone;
}

}  // namespace hadr::search
