// The moves that bring goods and vehicles together: new trips, other times, feeders and other bases.
#include <set>

#include "search/moves.hpp"
#include "search/parameters.hpp"

namespace hadr::search {

// Where its daily hours have ended by then, it may leave at their last moment instead of on the next day.
void Moves::release_at(int id, double time) {
  const timing::Rules& rules = draft_.fleet_of(draft_[id]).rules;
  if (rules.has_daily_hours && random_.coin()) {
    time = rules.last_start(rules.first_start(draft_.free_before(draft_[id].unit, draft_.position(id)).time),
                            time);
  }
  draft_.set_release(id, time);
}

// At once, or when some goods that come to the origin near this time are likely to be there.
double Moves::guess_release(int origin, double time) {
  const std::vector<int>& stock = draft_.problem().stock_at(origin);
  const int feeder = network_.has_transfers ? draw_trip_at(draft_.visiting(origin), time) : kNone;
  timing::Cumulants ready;
  if (feeder != kNone && (stock.empty() || random_.chance(kOften))) {
    if (draft_[feeder].stale > draft_[feeder].stops())
      ready = draft_.ready_after(draft_[feeder], draft_[feeder].stop_at(origin));
  } else if (const int supply = stock.empty() ? kNone : network_.supply_of[random_.pick(stock)];
             supply != kNone) {
    ready = network_.supplies[supply].ready;
  }
  return std::max(0.0, recreate_.inserter.draw_release(ready));
}

// A feeder that comes long before its cargo is needed would find the store full.
double Moves::release_to_store(int hub, double time) {
  if (!network_.has_stores || draft_.problem().data().nodes[hub].max_weight == kNoLimit ||
      random_.chance(kSeldom))
    return 0;
  const int onward = draw_trip_at(draft_.leaving(hub), random_.between(0, time));
  return onward == kNone || random_.coin() ? random_.between(0, time) : draft_[onward].depart;
}

// A trip to the node at about this time, with the feeders that it needs and by chance with more.
// Gives kNone if that fails.
int Moves::send(int unit, int node, double time, int legs_before) {
  const int position = recreate_.inserter.draw_position(unit, time),
            origin = draft_.place_before(unit, position);
  const bool has_cargo = !draft_.problem().stock_at(origin).empty() || !draft_.visiting(origin).empty();
  double release = std::max(guess_release(origin, time), release_to_store(node, time));
  if (legs_before > 0 && !network_.vehicles_to[origin].empty() && (!has_cargo || random_.chance(kSeldom))) {
    const int other = draw_unit_to(origin);
    const int feeder = other == unit ? kNone : send(other, origin, time, legs_before - 1);
    if (feeder == kNone) return kNone;
    const timing::Cumulants ready = draft_.ready_after(draft_[feeder], draft_[feeder].stop_at(origin));
    release = recreate_.inserter.draw_release(ready);
  }
  const Numbers needs = network_.needs_at(node, time);
  Visit visit{{.node = node}};
  if (!needs.empty())
    visit.opens = network_.needs[needs[random_.below(std::min<std::size_t>(needs.size(), kDraws))]].opens;
  const bool ends_there = network_.fleets[network_.units[unit].vehicle].may_end_at(node) && random_.coin();
  const int id = start_trip(unit, position, {&visit, 1}, ends_there ? node : kNone, release);
  if (id == kNone) return kNone;
  for (int detours = 0; !draft_.schedule(id); ++detours) {  // a road may be closed
    if (detours == 2 || !network_.has_rounds || !insert_detour(id)) return kNone;
  }
  recreate_.greedy.fill(id);
  return id;
}

// Some of the trips that would leave before this one is in wait for it. All that could take its cargo are
// loaded again.
bool Moves::hold_onward_trips(int id, int stop) {
  const timing::Cumulants ready = draft_.ready_after(draft_[id], stop);
  const int hub = draft_[id].visits[stop].node;
  for (int count = 1 + random_.below(3); count > 0; --count) {
    const int onward = draw_trip_at(draft_.leaving(hub), ready.mean);
    if (onward == kNone || draft_[onward].is_kept || draft_[onward].depart >= ready.mean + 2 * ready.sd())
      continue;
    if (!put_off(onward, recreate_.inserter.draw_release(ready) - draft_[onward].depart)) return false;
  }
  return true;
}

// The trips that take its cargo on wait too, each for some of that time.
bool Moves::put_off(int id, double hours) {
  if (hours <= 0 || draft_[id].is_kept) return true;
  release_at(id, draft_[id].depart + hours);
  if (!draft_.schedule(id)) return false;
  for (const int onward : std::set(draft_[id].onward.begin(), draft_[id].onward.end())) {
    const bool has_moved = draft_[onward].depart != draft_.original(onward).depart;
    if (!has_moved && random_.chance(kOften) && !put_off(onward, random_.between(0, hours))) return false;
  }
  return true;
}

// A trip to a node that is not served, in the place of another if need be. So a vehicle changes region.
bool Moves::open_trip() {
  const Wish wish = draw_open();
  if (network_.vehicles_to[wish.node].empty()) return false;
  if (network_.has_rounds && random_.chance(kSeldom) && !ruin_around(wish)) return false;
  if (const int local = draft_.in_place(wish.node); local != kNone)
    draft_.take_off_all(local), wishes.push_back(wish);
  const Numbers needs = network_.needs_at(wish.node, wish.time);
  const double due =
      needs.empty()
          ? wish.time
          : network_.needs[needs[random_.below(std::min<std::size_t>(needs.size(), kDraws))]].deadline;
  if (send(draw_unit_to(wish.node), wish.node, due, draft_.problem().data().max_legs - 1) == kNone)
    return false;
  if (network_.has_pickups) wishes.push_back(wish);
  if (network_.has_rounds) note_open_near(wish, 2 * kNear);
  return true;
}

// Leaves when other goods come in, or a random step away. Its onward trips or feeders may move along.
bool Moves::retime() {
  const int id = draw_trip();
  if (id == kNone) return false;
  const Dispatch& trip = draft_[id];
  const double depart = trip.depart,
               step = std::max(trip.totals.hours, 0.2) * std::exp(random_.between(-4, 0.5));
  const bool is_guess = random_.chance(kOften);
  release_at(id, is_guess ? guess_release(trip.origin, depart) : depart + (random_.coin() ? step : -step));
  if (!draft_.schedule(id) || trip.depart == depart) return false;
  const double shift = trip.depart - depart;
  ruined_.clear();
  if (shift > 0 && random_.coin()) ruined_ = trip.onward;
  for (const Inbound& inbound : trip.inbounds) {
    if (shift < 0 && inbound.flows && random_.chance(kSeldom))
      ruined_.push_back(inbound.feeders.trips().back());
  }
  std::ranges::sort(ruined_);
  ruined_.erase(std::unique(ruined_.begin(), ruined_.end()), ruined_.end());
  for (const int other : ruined_) {
    if (draft_[other].is_kept) continue;
    draft_.set_release(other, draft_[other].depart + shift);
    if (!draft_.schedule(other)) return false;
  }
  if (is_guess && trip.onward.empty()) {
    note_stops(id, 0, trip.stops());
    draft_.unload(id);
    recreate_.greedy.fill(id);
  }
  return !is_guess || shift < 0 || random_.coin() || hold_onward_trips(id, random_.below(trip.stops()));
}

bool Moves::add_feeder() {
  const Wish wish = draw_open();
  if (network_.has_rounds && random_.chance(kSeldom) && !ruin_around(wish)) return false;
  return feed(wish);
}

bool Moves::feed(const Wish& wish) {
  const int node = wish.node;
  const Numbers needs = network_.needs_at(node, wish.time);
  if (network_.vehicles_to[node].empty() || needs.empty()) return false;
  const int nearby = draw_trip_at(draft_.visiting(node), wish.time);
  int hub = nearby != kNone && random_.coin() ? draft_[nearby].origin : kNone;
  for (int draw = 0; draw < kDraws && (hub == kNone || hub == node); ++draw) {
    const Fleet& fleet = network_.fleets[random_.pick(network_.vehicles_to[node])];
    hub = random_.pick(fleet.origins);
    if (draw + 1 < kDraws && !fleet.roads->entering(node)[hub].exists()) hub = kNone;
  }
  if (hub == node) return false;
  const auto left = [&](int need) { return draft_.need_left(need) * draft_.worth(need); };
  const int need =
      random_.pick_best(Numbers(needs[0], needs[0] + std::min<int>(needs.size(), kMostNeedsPriced)), 3, left);
  if (!supply(hub, need, draft_.problem().data().max_legs - 1)) return false;
  wishes.push_back(wish);
  if (network_.has_rounds) note_open_near(wish, kNear);
  for (int k = 0; k < 3 && !draft_.leaving(hub).empty(); ++k)
    draft_.edit(draw_trip_at(draft_.leaving(hub), wish.time));
  return true;
}

// Adds a stop at the hub, to a trip or as a new one, from where the goods are or can be brought in `legs`.
bool Moves::supply(int hub, int need, int legs) {
  const Need& row = network_.needs[need];
  const auto has_goods = [&](int node) {
    return recreate_.greedy.best_offer(node, {row.deadline}, need).chance > 0;
  };
  if (legs <= 0 || network_.vehicles_to[hub].empty()) return false;
  if (network_.has_pickups && !network_.pickups[row.commodity].empty() && random_.coin())
    return fetch(hub, need);
  int vehicle = kNone, origin = kNone;
  for (int draw = 0; draw < kDraws && (origin == kNone || !has_goods(origin)); ++draw) {
    const int drawn = random_.pick(network_.vehicles_to[hub]),
              start = random_.pick(network_.fleets[drawn].origins);
    if (start == hub || start == row.node || !draft_.problem().can_carry(drawn, row.commodity)) continue;
    vehicle = drawn, origin = start;
    if (legs > 1 && random_.chance(kSeldom / 2)) break;
  }
  if (origin == kNone || (!has_goods(origin) && !supply(origin, need, legs - 1))) return false;

  if (const int passing = draw_trip_at(draft_.leaving(origin), row.deadline);
      passing != kNone && random_.coin()) {
    const Dispatch& trip = draft_[passing];
    if (!trip.is_kept && trip.stop_at(hub) == kNone &&
        trip.stops() < draft_.problem().vehicle(trip.vehicle).max_stops) {
      draft_.insert_stop(passing, random_.below(trip.stops() + 1), hub);
      return join_up(passing) && draft_.schedule(passing);
    }
  }
  const int unit = draw_unit(vehicle);
  int position = recreate_.inserter.draw_position(unit, row.deadline);
  if (draft_.place_before(unit, position) != origin && !go_to(unit, position++, origin)) return false;
  const Visit visit{{.node = hub}};
  const double release =
      std::max(recreate_.inserter.release_for(origin, draft_.free_before(unit, position).time, need),
               release_to_store(hub, row.deadline));
  const bool stays = network_.fleets[vehicle].may_end_at(hub) && random_.coin();
  const int id = start_trip(unit, position, {&visit, 1}, stays ? hub : kNone, release);
  return id != kNone && draft_.schedule(id) &&
         (random_.coin() || hold_onward_trips(id, draft_[id].stop_at(hub)));
}

// A new trip that picks the goods up and brings them to the hub, which may be its own origin.
bool Moves::fetch(int hub, int need) {
  const Need& row = network_.needs[need];
  const Supply& source = network_.supplies[random_.pick(network_.pickups[row.commodity])];
  const int unit = draw_unit_to(hub);
  if (source.node == hub || source.node == row.node) return false;
  const std::array visits = {Visit{{.node = source.node, .opens = source.ready.surely_by()}},
                             Visit{{.node = hub}}};
  const int id = start_trip(unit, recreate_.inserter.draw_position(unit, row.deadline), visits, kNone, 0);
  return id != kNone && draft_[id].stop_at(hub) != kNone && draft_.schedule(id) &&
         hold_onward_trips(id, draft_[id].stop_at(hub));
}

bool Moves::change_end() {
  const int id = draw_trip();
  if (id == kNone) return false;
  const Dispatch& trip = draft_[id];
  const Fleet& fleet = draft_.fleet_of(trip);
  const int last = trip.node_before(trip.stops()), next = draft_.beside(id, 1);
  const int end = fleet.may_end_at(last) && random_.coin()
                      ? last
                      : random_.pick(std::span(next == kNone ? fleet.ends : fleet.origins));
  if (end == trip.end() || !fleet.may_end_at(end)) return false;
  draft_.set_end(id, end);
  note_open_near({end, trip.depart}, kNear);
  if (next != kNone) {
    note_stops(next, 0, draft_[next].stops());
    draft_.follow_on(next);
  }
  return join_up(id) && draft_.schedule(id);
}

// Sends a unit to where other cargo is.
bool Moves::change_base() {
  const int unit = random_.below(network_.units.size());
  const int base = random_.pick(network_.fleets[network_.units[unit].vehicle].origins);
  const int position = random_.below(draft_.duty(unit).size() + 1);
  if (!go_to(unit, position, base)) return false;
  const double time = draft_.free_before(unit, position + 1).time;
  note_open_near({base, time}, kNear);
  wishes.push_back({base, time});
  const int node = random_.chance(kSeldom) ? kNone
                   : random_.coin()        ? draw_destination(unit, base, time)
                                           : draw_open().node;
  return node == kNone || send(unit, node, time + kTimeTolerance, 0) != kNone;
}

// Has the unit be at the node before the trip that is then at `position` + 1.
bool Moves::go_to(int unit, int position, int node) {
  if (!network_.fleets[network_.units[unit].vehicle].may_end_at(node)) return false;
  const std::vector<int>& duty = draft_.duty(unit);
  while (std::ssize(duty) > position && random_.coin()) {  // its later trips may not suit the new base
    if (draft_[duty.back()].is_kept || !remove_trip(duty.back())) return false;
  }
  const Visit visit{{.node = random_.coin() ? node : draw_open().node}};
  const int id = start_trip(unit, position, {&visit, 1}, node, 0);
  return id != kNone && settle(id) && draft_.position(id) == position;
}

}  // namespace hadr::search
