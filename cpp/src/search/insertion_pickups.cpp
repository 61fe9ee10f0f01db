// Two stops at once: one that picks goods up, and a later one that delivers them. A trip may have either
// already. Each place for the first is followed along the trip until its delay or its load is too much.
#include "search/insertion.hpp"
#include "search/parameters.hpp"

namespace hadr::search {

bool Inserter::is_open(const Road& road, const Pace& pace, double worked) const {
  return road.route < 0 || pace.when(worked) <= network_.closings[road.route] * (1 + 1e-7) + kRounding;
}

// For one lot, the leading one if it can: the nearest of a few supplies, and one more.
void Inserter::try_pickups(std::span<const int> refused) {
  const auto has_some = [&](int supply, const Need& need) {
    return draft_.supply_left(supply) >= need.least && network_.supplies[supply].node != node_;
  };
  const std::size_t first = std::ranges::find(lots_, leading_, &Lot::need) - lots_.begin();
  for (std::size_t k = 0; k < lots_.size() && !network_.vehicles_to[node_].empty(); ++k) {
    const Need& need = network_.needs[lots_[(first + k) % lots_.size()].need];
    const std::vector<int>& all = network_.pickups[need.commodity];
    if (all.empty()) continue;
    const Roads::Star star =
        network_.fleets[random_.pick(network_.vehicles_to[node_])].roads->entering(node_);
    const auto hours = [&](int supply) { return star[network_.supplies[supply].node].hours; };
    int any = kNone, nearest = kNone;
    for (std::size_t seen = 0, next = random_.below(all.size()), left = kDraws; seen < all.size() && left > 0;
         ++seen) {
      const int supply = all[(next + seen) % all.size()];
      if (!has_some(supply, need)) continue;
      --left;
      if (any == kNone) any = supply;
      if (nearest == kNone || hours(supply) < hours(nearest)) nearest = supply;
    }
    if (any == kNone) continue;
    try_source(nearest, refused);
    if (any != nearest) try_source(any, refused);
    return;
  }
}

void Inserter::try_source(int supply, std::span<const int> refused) {
  const Supply& row = network_.supplies[supply];
  const double ready =
      row.available ? row.ready.mean + random_.between(1, kMostWait) * row.ready.sd() : -kNoLimit;
  const Source source{row.node, ready, draft_.problem().data().nodes[row.node].unloading};
  ++searches_;
  for (const int id : refused) seen_[id] = searches_;
  const auto try_all = [&](std::span<const int> ids) {
    for (const int id : ids) try_pickup_on(id, source);
  };
  try_all(draft_.changed());
  if (!was_open_ && std::ssize(draft_.trips()) <= 4 * kDraws) {
    try_all(draft_.trips());
  } else if (!was_open_) {
    for (const int end : {source.node, node_}) {
      const auto try_at = [&](int node) {
        const std::span<const int> ids = leaving_by(draft_, draft_.visiting(node), last_chance_);
        try_all(ids.last(std::min<std::size_t>(ids.size(), kDraws)));
      };
      try_at(end);
      std::ranges::for_each(network_.neighbours[end] | std::views::take(kNear), try_at);
    }
  }

  const std::vector<int>& vehicles = network_.vehicles_to[source.node];
  for (int draw = 0, left = is_first_try ? kDraws : kVehiclesTried;
       draw < kDraws && left > 0 && !vehicles.empty(); ++draw) {
    const std::vector<int>& spare = draft_.spare_units(random_.pick(vehicles));
    if (!spare.empty()) try_pickup_trip(random_.pick(spare), source), --left;
  }
}

// With so much room, from the supplies of the source. Gives the score if all were sure to be in time.
double Inserter::fill_lots(const Dispatch& trip, const Source& source, double weight, double volume) {
  double most = 0;
  for (Lot& lot : lots_) {
    const Need& need = network_.needs[lot.need];
    lot.fitting = lot.displacing = lot.room_price = 0;
    if (!draft_.may_carry(trip, need)) continue;
    double stock = 0;
    network_.for_each_pickup(source.node, need.commodity, [&](int supply) {
      const double chance = network_.ready_by(supply, {std::max(trip.depart, source.ready)});
      if (chance < 0.5 * network_.supplies[supply].passable || draft_.supply_left(supply) < need.least)
        return;
      stock += draft_.supply_left(supply);
      lot.points = lot.worth * chance;
      lot.price = draft_.prices.money * network_.supplies[supply].price + lot.in_place;
    });
    const double fitting = std::min({lot.left, stock, need.weight > 0 ? weight / need.weight : kNoLimit,
                                     need.volume > 0 ? volume / need.volume : kNoLimit});
    if (fitting < need.least) continue;
    lot.fitting = fitting;
    weight -= fitting * need.weight, volume -= fitting * need.volume;
    most += (split_penalty >= 0 ? lot.left : fitting) * std::max(0.0, lot.points - lot.price);
  }
  return most;
}

void Inserter::try_pickup_on(int id, const Source& source) {
  if (std::exchange(seen_[id], searches_) == searches_) return;
  const Dispatch& trip = draft_[id];
  if (!trip.is_active || trip.is_kept || trip.depart > last_chance_ || trip.origin == source.node) return;
  const Fleet& fleet = draft_.fleet_of(trip);
  const Pace& pace = fleet.rules.pace;
  const Prices& prices = draft_.prices;
  const auto stop_at = [&](int node) { return draft_.visiting(node).empty() ? kNone : trip.stop_at(node); };
  const int on = stop_at(source.node), off = stop_at(node_);
  if (trip.stops() + (on == kNone) + (off == kNone) > fleet.rules.vehicle.max_stops) return;

  const std::span<const Gap> gaps = gaps_.of(id);
  const Roads::Star entering = fleet.roads->entering(source.node),
                    leaving = fleet.roads->leaving(source.node);
  const double start = pace.worked(trip.depart), latest = pace.worked(last_chance_) - start + kRounding;
  const double ready = source.ready > trip.depart ? pace.worked(source.ready) - start : 0;
  const double travel = fleet.rules.vehicle.max_hours < kNoLimit ? gaps_.travel(id) : 0;
  double weight = fleet.rules.vehicle.max_weight - trip.weight, volume = trip.max_volume - trip.volume;
  for (int stop = 0; stop <= (off == kNone ? trip.stops() : off) && gaps[stop].leaves <= latest;
       weight += trip.visits[stop].weight, volume += trip.visits[stop++].volume) {
    const Gap& gap = gaps[stop];
    if ((on != kNone && stop != on + 1) || weight < least_weight_) continue;
    if (ready + source.unloading > gap.leaves + gap.hours + gap.slack + kRounding) continue;
    Loaded loaded{source.node, stop,  std::max<double>(gap.leaves, ready + source.unloading), 0, 0, travel,
                  weight,      volume};
    if (on == kNone) {
      const Road in = entering[trip.node_before(stop)];
      if (!in.exists() || !is_open(in, pace, start + gap.leaves)) continue;
      loaded.leaves = std::max<double>(gap.leaves + in.hours, ready) + source.unloading;
      loaded.loss = prices.stop + prices.hour * (in.hours + source.unloading) + money_ * in.cost;
      loaded.travel += in.hours;
      // No way by the delivery is shorter than the one straight on.
      const Road out = gap.to == source.node ? Road{.hours = 0} : leaving[gap.to];
      const double least =
          loaded.loss + prices.hour * (out.hours - gap.hours) + money_ * (out.cost - gap.cost);
      const bool is_late = loaded.leaves + out.hours > gap.leaves + gap.hours + gap.slack + kRounding;
      if (out.exists() && (is_late || (has_place_ && least >= open_points_ - best_.score))) continue;
    }
    try_deliveries(id, source, loaded, off);
  }
}

// At a new stop, or at the trip's stop `off`.
void Inserter::try_deliveries(int id, const Source& source, Loaded loaded, int off) {
  const Dispatch& trip = draft_[id];
  const Fleet& fleet = draft_.fleet_of(trip);
  const Pace& pace = fleet.rules.pace;
  const Prices& prices = draft_.prices;
  const std::span<const Gap> gaps = gaps_.of(id);
  const Roads::Star entering = fleet.roads->entering(node_), leaving = fleet.roads->leaving(node_);
  const double start = pace.worked(trip.depart), opens = pace.worked(leading_need().opens) - start;
  const double latest = pace.worked(last_chance_) - start - call_.unloading + kRounding;
  const auto consider = [&](int stop, double arrives, double loss, double travel) {
    if (travel > fleet.rules.vehicle.max_hours + kRounding) return;
    has_place_ = true;
    if (loss >= open_points_ - best_.score ||
        fill_lots(trip, source, loaded.weight, loaded.volume) - loss <= best_.score)
      return;
    timing::Cumulants time = network_.is_random ? trip.spreads[stop].unloaded : timing::Cumulants();
    time.mean = start + arrives;
    const Estimate visit = estimate(pace, trip.depart, time, 1);
    const Earned all = earned(visit.there, visit.wait_until, visit.start);
    if (const double net = net_score(all, loss); net > best_.score) {
      best_ = {.score = net,
               .gain = all.gain,
               .opens = all.opens,
               .trip = id,
               .stop = stop,
               .is_new_stop = off == kNone,
               .pickup = source.node,
               .boards = loaded.boards,
               .ready = source.ready};
    }
  };

  double weight = loaded.weight, volume = loaded.volume;  // the room on this leg alone
  for (int stop = loaded.boards; loaded.leaves <= latest && loaded.weight >= least_weight_; ++stop) {
    const Gap& gap = gaps[stop];
    const double due = gap.leaves + gap.hours;  // when it came to this visit
    const auto price = [&](double hours, double cost, double delay) {
      return prices.hour * (hours - gap.hours) + money_ * (cost - gap.cost) +
             gap.slope * std::max(0.0, delay - loaded.delay);
    };
    if (const Road in = off == kNone && opens <= due + gap.slack + kRounding ? entering[loaded.from] : Road();
        in.exists()) {
      const Road out = gap.to == node_ ? Road{.hours = 0} : leaving[gap.to];
      const double arrives = loaded.leaves + in.hours, leaves = std::max(arrives, opens) + call_.unloading;
      const double delay = leaves + out.hours - due;
      if (arrives <= latest && delay <= gap.slack + kRounding && is_open(in, pace, start + loaded.leaves) &&
          is_open(out, pace, start + leaves)) {
        consider(stop, arrives,
                 loaded.loss + prices.stop +
                     price(in.hours + call_.unloading + out.hours, double{in.cost} + out.cost, delay),
                 loaded.travel + in.hours + out.hours - gap.hours);
      }
    }
    if (stop == trip.stops()) return;

    const Visit& visit = trip.visits[stop];
    const Road road = loaded.from == trip.node_before(stop)
                          ? Road{gap.to, visit.way.route, gap.hours, gap.cost}
                          : fleet.roads->leaving(loaded.from)[gap.to];
    const double delay = std::max(0.0, loaded.leaves + road.hours - due);
    if (delay > gap.slack + kRounding || !is_open(road, pace, start + loaded.leaves)) return;
    loaded.loss += price(road.hours, road.cost, delay);
    loaded.travel += road.hours - gap.hours;
    if (stop == off) return consider(stop, due + delay, loaded.loss, loaded.travel);
    if (has_place_ && loaded.loss >= open_points_ - best_.score) return;
    loaded.delay = std::max(0.0, delay - visit.idle);
    loaded.from = gap.to, loaded.leaves = gaps[stop + 1].leaves + loaded.delay;
    weight += visit.weight, volume += visit.volume;
    loaded.weight = std::min(loaded.weight, weight), loaded.volume = std::min(loaded.volume, volume);
  }
}

void Inserter::try_pickup_trip(int unit, const Source& source) {
  const int vehicle = network_.units[unit].vehicle;
  const Fleet& fleet = network_.fleets[vehicle];
  const Pace& pace = fleet.rules.pace;
  const std::vector<int>& duty = draft_.duty(unit);
  const int position = duty.empty() ? 0 : draw_position(unit, leading_need().deadline + leading_need().zeta);
  const int origin = draft_.place_before(unit, position),
            next = position < std::ssize(duty) ? duty[position] : kNone;
  const int end = draw_end(fleet, origin, next != kNone);
  if (fleet.rules.vehicle.max_stops < 2 || origin == source.node || !fleet.may_end_at(end)) return;
  const Road first = fleet.roads->leaving(origin)[source.node],
             second = fleet.roads->leaving(source.node)[node_],
             home = end == node_ ? Road{.hours = 0} : fleet.roads->leaving(node_)[end];
  const double travel = double{first.hours} + second.hours + home.hours,
               hours = travel + source.unloading + call_.unloading;
  if (travel >= Road::kNoWay || travel > fleet.rules.vehicle.max_hours + kRounding) return;

  const double release =
      network_.has_repeats && random_.coin() ? std::max(0.0, source.ready - first.hours) : 0;
  const double depart =
      likely_departure(fleet, draft_.free_before(unit, position), release, hours - kRounding);
  if (depart > last_chance_) return;
  const double fixed = fixed_cost(unit, position, depart);
  if (fixed == kNoLimit) return;
  has_place_ = true;
  double loss = 2 * draft_.prices.stop + draft_.prices.hour * hours +
                draft_.price_of((1 - 1e-7) * (double{first.cost} + second.cost + home.cost) + fixed);
  new_trip_.vehicle = vehicle, new_trip_.depart = depart;
  if (fill_lots(new_trip_, source, fleet.rules.vehicle.max_weight, fleet.rules.vehicle.max_volume) - loss <=
      best_.score)
    return;
  timing::Cumulants arrives = travel_on(first).time + travel_on(second).time;
  arrives.mean = std::max(pace.worked(depart) + first.hours, pace.worked(std::max(depart, source.ready))) +
                 source.unloading + second.hours;
  const Estimate visit =
      estimate(pace, depart, arrives, travel_on(first).passable * travel_on(second).passable);
  if (next != kNone) {
    const double back = pace.when(arrives.mean + visit.idle + call_.unloading + home.hours);
    loss += gaps_.price_of_delay(next, back + fleet.rules.vehicle.turnaround);
  }
  const Earned all = earned(visit.there, visit.wait_until, visit.start);
  if (const double net = net_score(all, loss); net > best_.score)
    best_ = {net,  all.gain, hours, all.opens, kNone,       0, true,
             unit, position, end,   release,   source.node, 0, source.ready};
}

}  // namespace hadr::search
