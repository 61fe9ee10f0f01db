// The books of a draft's cargo. What to load is chosen in cargo/.
#include <algorithm>

#include "draft/conversion.hpp"
#include "draft/draft.hpp"
#include "model/packs.hpp"

namespace hadr::search {

Unloading Draft::unloading(const Dispatch& trip, int stop) const {
  const Visit& visit = trip.visits[stop];
  const Pace& pace = fleet_of(trip).rules.pace;
  if (!network_->is_random) return {pace, {visit.planned}, -kNoLimit, 1};
  const timing::Spread& spread = trip.spreads[stop];
  const bool waits = visit.wait_until > trip.depart;
  const TravelTime* leg =
      stop == 0 && !waits && pace.steady() && trip.delay.hours.variance == 0 ? spread.travel.law : nullptr;
  const double floor = waits ? pace.worked(visit.wait_until) + visit.unloading : -kNoLimit;
  Unloading unloading(pace, spread.unhindered, floor, spread.reached * trip.made);
  if (stop + 1 < std::ssize(trip.hazards)) unloading.expose_to(trip.hazards[stop + 1]);
  if (leg) {
    unloading.use_tables(*leg, trip.depart + visit.unloading);
  } else if (laws_ == Laws::exact) {
    if (!trip.exact)
      trip.exact = std::make_shared<Itinerary>(problem(), std::vector{trip_of(*network_, trip)});
    unloading.use_exact(trip.exact->arrival(0, stop));
  }
  return unloading;
}

timing::Cumulants ready_after(const Network& network, const Dispatch& feeder, int stop) {
  const Visit& visit = feeder.visits[stop];
  timing::Cumulants time =
      network.is_random ? feeder.spreads[stop].unloaded : timing::Cumulants{visit.planned};
  if (stop + 1 < std::ssize(feeder.hazards)) time = feeder.hazards[stop + 1].in_all(time);
  time.mean = network.fleets[feeder.vehicle].rules.pace.when(time.mean) +
              network.problem.data().nodes[visit.node].handling;
  return time;
}

double Draft::chance_of(const Feeders& feeders, const Dispatch& last) const {
  double chance = 1;
  const Dispatch* next = &last;
  for (const int id : std::views::reverse(feeders.trips())) {
    const Dispatch& feeder = trips_[id];
    if (feeder.stale > feeder.stops())
      chance *= connects(feeder, feeder.stop_at(next->origin), next->leaving());
    next = &feeder;
  }
  return chance;
}

double Draft::chance_aboard(const Dispatch& trip, const Flow& flow) const {
  if (flow.inbound == kNone) return boards(trip, flow.supply);
  const Inbound& inbound = trip.inbounds[flow.inbound];
  return inbound.connects * boards(trips_[inbound.feeders.ids[0]], flow.supply);
}

void Draft::serve(int need, double more) {
  const Need& row = network_->needs[need];
  if (row.owed == 0 || more == 0) return;
  const double before = std::max(0.0, owed(need));
  set(served_[need], served_[need] + more);
  shortfall_ += 100 / row.quantity * (std::max(0.0, owed(need)) - before);
}

// Its stops from `first` on have new times. With `boards_anew`, so has its departure or a feeder. A trip that
// is itself still to be scheduled is valued then.
void Draft::revalue(Dispatch& trip, int first, bool boards_anew) {
  if (trip.stale <= trip.stops()) return void(trip.before = {.time = -1});
  if (boards_anew && trip.inbounds.empty() && !network_->has_late_supplies) boards_anew = false;
  if (trip.pickups > 0 && network_->has_random_pickups) boards_anew = true;
  const auto is_due_later = [](const Visit& visit) { return visit.planned <= visit.due + timing::kSlip; };
  if (!network_->is_random && trip.is_punctual && !boards_anew && prices.haste == 0 &&
      std::all_of(trip.visits.begin() + first, trip.visits.end(), is_due_later)) {
    return;
  }

  for (Inbound& inbound : trip.inbounds) {
    if (boards_anew && inbound.flows) inbound.connects = chance_of(inbound.feeders, trip);
  }
  double points = 0, earliness = 0;
  trip.is_punctual = true;
  for (auto flow = trip.flows.begin(); flow != trip.flows.end();) {
    const int stop = flow->stop;
    const double before = points;
    const auto value = [&](auto on_time) {
      for (; flow != trip.flows.end() && flow->stop == stop; ++flow) {
        const Need& need = network_->needs[flow->need];
        const double was = flow->chance();
        if (boards_anew) flow->aboard = chance_aboard(trip, *flow);
        flow->on_time = on_time(need);
        serve(flow->need, flow->quantity * (flow->chance() - was));
        points += flow->quantity * need.points * flow->chance();
        trip.is_punctual &= flow->on_time == 1;
      }
    };
    if (stop < first) {
      value([&](const Need&) { return flow->on_time; });
    } else {
      const Unloading there = unloading(trip, stop);
      value(OnTime(there));
    }
    if (prices.haste > 0) earliness += (points - before) * this->earliness(unloading(trip, stop).mean());
  }
  totals_.points += points - std::exchange(trip.totals.points, points);
  totals_.earliness += earliness - std::exchange(trip.totals.earliness, earliness);
}

double Draft::room_for(const Dispatch& trip, int stop, const Need& need, int on) const {
  if (!may_carry(trip, need)) return 0;
  double weight = trip.max_weight - trip.weight, volume = trip.max_volume - trip.volume;
  if (trip.has_leg_limits || on != kAtOrigin) {
    const double most = problem().vehicle(trip.vehicle).max_weight;
    double aboard = trip.weight, free_volume = volume;
    weight = volume = kNoLimit;
    for (int leg = 0; leg <= stop;
         aboard -= trip.visits[leg].weight, free_volume += trip.visits[leg++].volume) {
      if (leg <= on) continue;
      const timing::Way& way = trip.visits[leg].way;
      const double limit = way.is_limited() ? problem().route(way.limited_by).max_weight : kNoLimit;
      weight = std::min(weight, std::min(most, limit) - aboard), volume = std::min(volume, free_volume);
    }
  }
  const double by_weight = need.weight > 0 ? weight / need.weight : kNoLimit;
  const double by_volume = need.volume > 0 ? volume / need.volume : kNoLimit;
  return std::max(0.0, std::min(by_weight, by_volume));
}

double Draft::packed(const Need& need, double quantity) const {
  return splits_packs ? quantity : whole_packs(need.pack, quantity);
}

int Draft::inbound_of(int id, const Feeders& feeders) {
  if (feeders.count == 0) return kNone;
  std::vector<Inbound>& all = trips_[id].inbounds;
  auto found =
      std::ranges::find_if(all, [&](const Inbound& own) { return own.flows && own.feeders == feeders; });
  if (found == all.end()) {
    found = std::ranges::find(all, 0, &Inbound::flows);
    if (found == all.end()) found = all.emplace(found);
    *found = {feeders, 0, chance_of(feeders, trips_[id])};
  }
  return static_cast<int>(found - all.begin());
}

// Books a change in a flow's quantity everywhere. Its trip must have been edited.
void Draft::carry(int id, Flow& flow, double quantity) {
  Dispatch& trip = trips_[id];
  const Need& need = network_->needs[flow.need];
  const double more = quantity - flow.quantity, points = more * need.points * flow.chance();
  const int flows = (quantity > 0) - (flow.quantity > 0);
  flow.quantity = quantity;
  set(supply_left_[flow.supply], supply_left_[flow.supply] - more);
  open_needs_ -= is_open(flow.need);
  set(need_left_[flow.need], need_left_[flow.need] - more);
  open_needs_ += is_open(flow.need);
  if (!urgency_.empty()) urged_ -= more * urgency_[flow.need];
  serve(flow.need, more * flow.chance());
  const Supply& supply = network_->supplies[flow.supply];
  Totals gained{.points = points,
                .shipped = more * need.points,
                .goods = more * supply.price,
                .bonus = more * supply.bonus};
  if (prices.haste > 0 && trip.stale > trip.stops()) {
    gained.earliness =
        points * earliness(trip.vehicle == kNone ? supply.ready.mean : unloading(trip, flow.stop).mean());
  }
  trip.totals.add(gained);
  totals_.add(gained);

  const auto put_on = [&](Dispatch& carrier, int off, bool is_first) {
    const double weight = more * need.weight, volume = more * need.volume;
    Visit& visit = carrier.visits[off];
    visit.flows += flows, visit.weight += weight, visit.volume += volume;
    if (!is_first || supply.node == carrier.origin)
      return void((carrier.weight += weight, carrier.volume += volume));
    Visit& loading = carrier.visits[carrier.stop_at(supply.node)];
    loading.flows += flows, loading.pickups += flows, loading.weight -= weight, loading.volume -= volume;
    carrier.pickups += flows, carrier.has_leg_limits = true;
  };
  put_on(trip, flow.stop, flow.inbound == kNone);
  if (flow.inbound == kNone) return;
  Inbound& inbound = trip.inbounds[flow.inbound];
  const int uses = (inbound.flows + flows > 0) - (inbound.flows > 0);
  inbound.flows += flows;
  int node = trip.origin;
  for (const int other : std::views::reverse(inbound.feeders.trips())) {
    Dispatch& feeder = edit(other);
    put_on(feeder, feeder.stop_at(std::exchange(node, feeder.origin)), other == inbound.feeders.ids[0]);
    if (uses > 0) feeder.onward.push_back(id);
    if (uses < 0) feeder.onward.erase(std::ranges::find(feeder.onward, id));
  }
  if (network_->has_stores) store(id, inbound.feeders, flows, more * need.weight);
}

double Draft::load(int id, int stop, int supply, const Feeders& feeders, int need, double quantity) {
  const Need& row = network_->needs[need];
  const Supply& source = network_->supplies[supply];
  const int first = feeders.count ? feeders.ids[0] : id, on = trips_[first].boarding_at(source.node);
  quantity = std::min({quantity, supply_left_[supply], need_left_[need],
                       room_for(trips_[id], stop, row, first == id ? on : kAtOrigin)});
  if (source.price > 0 && prices.overspending == kNoLimit)
    quantity = std::min(quantity, money_for_goods() / source.price);
  int node = trips_[id].origin;
  for (const int other : std::views::reverse(feeders.trips())) {
    const Dispatch& feeder = trips_[other];
    const int off = feeder.stop_at(std::exchange(node, feeder.origin));
    quantity = std::min(quantity, room_for(feeder, off, row, first == other ? on : kAtOrigin));
  }
  if (network_->has_stores && row.weight > 0)
    quantity = std::min(quantity, room_in_stores(id, feeders) / row.weight);
  quantity = packed(row, quantity);
  if (quantity < (splits_packs ? 1e-9 * row.quantity : row.least)) return 0;

  Dispatch& trip = edit(id);
  const int inbound = inbound_of(id, feeders);
  if (on != kAtOrigin && source.available) {  // the stop must go on waiting for it
    Visit& loading = edit(first).visits[on];
    loading.opens =
        std::max(loading.opens, std::min(source.ready.surely_by(), trips_[first].leaving_from(on).depart));
  }
  auto flow = trip.flows.end();
  while (flow != trip.flows.begin() && flow[-1].stop > stop) --flow;
  for (auto other = flow; other != trip.flows.begin() && (--other)->stop == stop;) {
    if (other->need != need || other->supply != supply || other->inbound != inbound) continue;
    carry(id, *other, other->quantity + quantity);
    return quantity;
  }
  flow = trip.flows.insert(flow, {need, supply, stop, inbound});
  if (trip.vehicle == kNone) {
    flow->aboard = network_->chance_in_place(supply, need);
    flow->on_time = 1;
  } else {
    Visit& visit = trip.visits[stop];
    visit.opens = std::max(visit.opens, row.opens);
    visit.due = std::min(visit.due, fleet_of(trip).rules.pace.worked(row.deadline));
    flow->aboard = chance_aboard(trip, *flow);
    flow->on_time = unloading(trip, stop).on_time(row);
    trip.is_punctual &= flow->on_time == 1;
    if (trip.release < trip.depart &&
        (first != id || on == kAtOrigin)) {  // it must not move up and leave this cargo behind
      const Dispatch* feeder = feeders.count ? &trips_[feeders.trips().back()] : nullptr;
      const timing::Cumulants ready =
          feeder ? ready_after(*feeder, feeder->stop_at(trip.origin)) : source.ready;
      trip.release = std::clamp(ready.surely_by(), trip.release, trip.depart);
    }
  }
  carry(id, *flow, quantity);
  return quantity;
}

void Draft::take_off(int id, int index, double quantity) {
  Dispatch& trip = edit(id);
  Flow& flow = trip.flows[index];
  const double rest = flow.quantity - quantity;
  if (rest >= 1e-9 * network_->needs[flow.need].quantity) return carry(id, flow, rest);
  carry(id, flow, 0);
  const int stop = flow.stop;
  trip.flows.erase(trip.flows.begin() + index);
  Visit& visit = trip.visits[stop];
  visit.due = kNoLimit;
  if (visit.flows == 0 || trip.vehicle == kNone) return;
  for (const Flow& other : std::ranges::equal_range(trip.flows, stop, {}, &Flow::stop)) {
    visit.due = std::min(visit.due, fleet_of(trip).rules.pace.worked(network_->needs[other.need].deadline));
  }
}

void Draft::unload(int id, int first, int end) {
  Dispatch& trip = edit(id);
  end = std::min(end, trip.stops());
  const auto from = std::ranges::lower_bound(trip.flows, first, {}, &Flow::stop);
  auto to = from;
  for (; to != trip.flows.end() && to->stop < end; ++to) carry(id, *to, 0);
  trip.flows.erase(from, to);
  for (int stop = first; stop < end; ++stop) trip.visits[stop].due = kNoLimit;

  const auto is_picked_up_there = [&](const Flow& flow) {
    const int node = network_->supplies[flow.supply].node;
    for (int stop = first; stop < end && node != trip.origin; ++stop) {
      if (trip.visits[stop].node == node) return true;
    }
    return false;
  };
  for (int flow = trip.pickups ? static_cast<int>(trip.flows.size()) : 0;
       flow-- > 0 && trip.flows[flow].stop >= end;) {
    if (trip.flows[flow].inbound == kNone && is_picked_up_there(trip.flows[flow]))
      take_off(id, flow, kNoLimit);
  }
  for (int k = static_cast<int>(trip.onward.size()); k-- > 0; k = std::min<int>(k, trip.onward.size())) {
    const int other = trip.onward[k];
    const Dispatch& last = trips_[other];
    for (int flow = static_cast<int>(last.flows.size()); flow-- > 0;) {
      if (last.flows[flow].inbound == kNone) continue;
      const auto feeders = last.inbounds[last.flows[flow].inbound].feeders.trips();
      const auto found = std::ranges::find(feeders, id);
      if (found == feeders.end()) continue;
      const int stop = trip.stop_at(found + 1 == feeders.end() ? last.origin : trips_[found[1]].origin);
      if ((first <= stop && stop < end) || (found == feeders.begin() && is_picked_up_there(last.flows[flow])))
        take_off(other, flow, kNoLimit);
    }
  }
}

void Draft::take_off_all(int id) {
  Dispatch& trip = edit(id);
  for (Flow& flow : trip.flows) carry(id, flow, 0);
  trip.flows.clear();
  for (Visit& visit : trip.visits) visit.due = kNoLimit;
}

void Draft::urge_open_needs(double share, double kept) {
  urgency_.resize(share > 0 ? need_left_.size() : 0);
  urged_ = 0;
  for (int need = 0; need < std::ssize(urgency_); ++need) {
    urgency_[need] = kept * urgency_[need] + is_open(need) * share * network_->needs[need].points;
    urged_ += urgency_[need] * need_left_[need];
  }
  committed_urged_ = urged_;
}

void Draft::recount() {
  totals_ = {};
  shortfall_ = 0, open_needs_ = 0;
  for (const Dispatch& trip : trips_) totals_.add(trip.totals);
  for (std::size_t node = 0; node < hub_costs.size(); ++node)
    totals_.cost += leaving_[node].empty() ? 0 : hub_costs[node];
  needed_points_ = totals_.shipped;
  for (int need = 0; need < std::ssize(served_); ++need) {
    needed_points_ += need_left_[need] * network_->needs[need].points;
    open_needs_ += is_open(need);
    shortfall_ += 100 / network_->needs[need].quantity * std::max(0.0, owed(need));
  }
}

}  // namespace hadr::search
