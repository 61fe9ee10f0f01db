#include "search/insertion.hpp"

#include "search/parameters.hpp"

namespace hadr::search {
namespace {

constexpr double kRicher = 1.01;  // cargo is expected to give way to what earns so many times more

}  // namespace

Inserter::Inserter(Draft& draft, const Greedy& greedy, Gaps& gaps, Random& random)
    : draft_(draft), network_(draft.network()), greedy_(greedy), gaps_(gaps), random_(random) {}

bool Inserter::gather(const Wish& wish) {
  node_ = wish.node, was_open_ = wish.was_open;
  Numbers needs = network_.needs_at(node_);
  const int most = kMostNeedsPriced * network_.tiers;
  const bool is_long = std::ssize(needs) > most;
  if (is_long) needs = network_.needs_at(node_, wish.time);
  lots_.clear();
  open_points_ = open_weight_ = most_density_ = most_per_pack_ = 0;
  least_weight_ = kNoLimit;
  for (const int need : needs) {
    const Need& row = network_.needs[need];
    if (is_long && !lots_.empty() && (std::ssize(lots_) == most || row.opens > last_chance_)) break;
    if (!draft_.is_open(need)) continue;
    const double left = draft_.need_left(need), worth = draft_.worth(need);
    const double in_place = row.first_local < row.end_local ? greedy_.gain_in_place(need) : 0;
    if (worth <= in_place) continue;
    Lot& lot = lots_.emplace_back();
    lot.need = need, lot.left = left, lot.worth = worth, lot.in_place = in_place, lot.origin = kNone;
    open_points_ += left * (worth - in_place);
    open_weight_ += left * row.weight;
    least_weight_ = std::min(least_weight_, row.least * row.weight);
    most_density_ = std::max(most_density_, worth / (row.weight + 1e-100));
    most_per_pack_ = std::max(most_per_pack_, left * worth);
    last_chance_ = row.deadline + 3 * row.zeta;
  }
  if (lots_.empty()) return false;
  call_ = timing::stop_at(draft_.problem(), node_);
  leading_ = lots_[is_long || lots_.size() == 1 ? 0 : random_.below(lots_.size())].need;
  if (lots_.size() > 1) {
    std::ranges::sort(lots_, std::greater(), [&](const Lot& lot) {
      return std::pair(lot.worth / (network_.needs[lot.need].weight + 1e-100), lot.need);
    });
  }
  return true;
}

const Insertion& Inserter::best(std::span<const int> refused) {
  best_ = {};
  has_place_ = false;
  money_ = static_cast<float>(draft_.prices.money);
  seen_.resize(draft_.ids());
  if (network_.has_pickups) {
    try_pickups(refused);
    const auto is_at_origins = [&](const Lot& lot) {
      return network_.is_at_origins[network_.needs[lot.need].commodity];
    };
    if (std::ranges::none_of(lots_, is_at_origins)) return best_;
  }
  ++searches_;
  for (const int id : refused) seen_[id] = searches_;
  tried_ = 0;

  for (const int id : draft_.visiting(node_) | std::views::reverse) {
    if (draft_[id].depart > last_chance_ || std::exchange(seen_[id], searches_) == searches_) continue;
    if (++tried_ <= kDraws) try_stop(id, draft_[id].stop_at(node_));
  }
  if (network_.has_rounds) {
    tried_ = 0;
    for (const int id : draft_.changed()) try_trip(id);
    if (!was_open_) try_trips_near();
  }
  try_new_trips();
  return best_;
}

// The units that this move has changed are the likeliest to have time. Those in use are hired already.
void Inserter::try_new_trips() {
  const std::vector<int>& vehicles = network_.vehicles_to[node_];
  if (vehicles.empty()) return;
  if (!draft_.changed().empty()) {
    const int unit = draft_[random_.pick(draft_.changed())].unit;
    if (unit != kNone && draft_.has_trip_left(unit)) try_new_trip(unit);
  }
  if (was_open_) return;
  for (int draws = network_.has_hire && network_.has_repeats && !draft_.trips().empty() ? kTripsTried : 0;
       draws > 0; --draws) {
    if (const int unit = draft_[random_.pick(draft_.trips())].unit; draft_.has_trip_left(unit))
      try_new_trip(unit);
  }
  const std::size_t first = random_.below(vehicles.size());
  for (std::size_t k = 0, left = is_first_try ? kDraws : 1 + random_.below(kVehiclesTried);
       k < std::min<std::size_t>(vehicles.size(), 4 * kDraws) && left > 0; ++k) {
    const int vehicle = vehicles[first + k - (first + k < vehicles.size() ? 0 : vehicles.size())];
    if (draft_.spare_units(vehicle).empty()) continue;
    left -= draft_.cost_to_open(network_.fleets[vehicle].rules.vehicle.base) == 0;
    try_new_trip(random_.pick(draft_.spare_units(vehicle)));
  }
}

// Where few neighbours are served, it looks further.
void Inserter::try_trips_near() {
  if (std::ssize(draft_.trips()) <= kDraws) {
    for (const int id : draft_.trips()) try_trip(id);
    return;
  }
  const std::vector<int>& near = network_.neighbours[node_];
  const int least = draft_.is_all_served() ? kNear / 2 : kNear;
  for (int k = 0; k < std::ssize(near) && (k < least || tried_ < kTripsTried); ++k)
    try_trips_at(near[k], kTripsTried);
  try_trip(random_.pick(draft_.trips()));  // an aircraft may be anywhere
}

void Inserter::try_trips_at(int node, int most) {
  std::span<const int> ids = draft_.visiting(node);
  if (ids.size() == 1) return try_trip(ids[0]);
  for (const int id : std::views::reverse(leaving_by(draft_, ids, last_chance_))) {
    if (draft_[id].depart > last_chance_) continue;
    try_trip(id);
    if (--most == 0) return;
  }
}

// Gives the score if all of them were sure to be in time. Without an id, the trip is new.
double Inserter::fill_lots(const Dispatch& trip, int id) {
  double weight = trip.max_weight - trip.weight, volume = trip.max_volume - trip.volume, most = 0;
  double displaceable = trip.weight / 2;
  for (Lot& lot : lots_) {
    const Need& need = network_.needs[lot.need];
    lot.fitting = lot.displacing = lot.room_price = 0;
    if (!draft_.may_carry(trip, need)) continue;
    const bool fits = lot.left * need.weight <= weight && lot.left * need.volume <= volume;
    double room = lot.left, room_price = kNoLimit;
    if (!fits) {
      const double by_weight = need.weight > 0 ? weight / need.weight : kNoLimit;
      const double by_volume = need.volume > 0 ? volume / need.volume : kNoLimit;
      room = std::min(by_weight, by_volume);
      if (room < need.least) room = 0;
      if (id != kNone) {
        const RoomPrices& prices = gaps_.room_prices(id);
        room_price = by_weight <= by_volume ? prices.weight * need.weight : prices.volume * need.volume;
        room_price = std::max(room_price, prices.pack / (lot.left - room));
      }
      if (room == 0 && lot.worth <= kRicher * room_price) continue;
    }
    if (lot.origin != trip.origin) {
      lot.offer = greedy_.best_offer(trip.origin, trip.leaving(), lot.need);
      lot.origin = lot.offer.is_at_hand() ? trip.origin : kNone;
    }
    if (lot.offer.chance == 0) continue;

    lot.points = lot.worth * lot.offer.chance;
    lot.price = draft_.prices.money * lot.offer.price + lot.in_place;
    const double wanted = std::min(lot.left, lot.offer.quantity);
    lot.fitting = std::min(wanted, room);
    if (lot.points > kRicher * room_price) {
      lot.displacing = std::min(wanted - lot.fitting, displaceable / (need.weight + 1e-100));
      if (lot.fitting + lot.displacing < need.least) lot.displacing = 0;
      lot.room_price = room_price;
      displaceable -= lot.displacing * need.weight;
    }
    weight -= lot.fitting * need.weight;
    volume -= lot.fitting * need.volume;
    const double net = std::max(0.0, lot.points - lot.price);
    most += split_penalty >= 0 && lot.fitting > 0
                ? lot.left * net
                : lot.fitting * net + lot.displacing * std::max(0.0, net - lot.room_price);
  }
  return most;
}

// For a stop that has `waited` until a real time, and may wait until another.
Inserter::Earned Inserter::earned(const Unloading& there, double waited, double may_wait) const {
  Earned all{0, 0, -kNoLimit};
  OnTime on_time(there);
  for (const Lot& lot : lots_) {
    const Need& need = network_.needs[lot.need];
    if (lot.fitting + lot.displacing == 0 || need.opens > std::max(waited, may_wait) + timing::kSlip)
      continue;
    const double points = lot.points * on_time(need) - lot.price;
    const double gain = lot.fitting * points + lot.displacing * std::max(0.0, points - lot.room_price);
    if (gain <= 0) continue;
    all.gain += gain;
    all.score += split_penalty >= 0 && lot.fitting > 0 ? lot.left * points : gain;
    all.opens = std::max(all.opens, need.opens);
  }
  return all;
}

double Inserter::net_score(const Earned& earned, double loss) const {
  const auto& [score, gain, opens] = earned;
  if (gain <= loss || gain <= 0) return 0;
  return score - loss - (score > gain && loss > 0 ? split_penalty * loss * (score / gain - 1) : 0);
}

timing::Travel Inserter::travel_on(const Road& road) const {
  if (!network_.is_random || road.route == kNone) return {{road.hours}};
  if (road.route != kFlight) return network_.travels[road.route];
  const double sd = draft_.problem().data().spread * road.hours;
  return {timing::lognormal_cumulants(road.hours, sd * sd), sd * sd};
}

void Inserter::drive(timing::Hazard& hazard, const Road& road, const Pace& pace,
                     timing::Cumulants start) const {
  if (road.route == kNone) return;
  network_.for_each_leg(road.route, road.hours, [&](int route, double hours) {
    hazard.drive(draft_.problem().exposures(route), hours, pace, start);
    start.mean += hours;
  });
}

// Of a stop at the node. Its `start` is the real time at which it would begin to unload.
Inserter::Estimate Inserter::estimate(const Pace& pace, double depart, timing::Cumulants arrives,
                                      double passable) const {
  const ProblemData& data = draft_.problem().data();
  arrives.mean -= kRounding;
  double wait = leading_need().opens;
  if (call_.has_hours) {
    const double safe = std::max(wait, pace.when(arrives.mean + safe_margin(arrives.variance)));
    wait = std::max(wait, receiving_hours(data.clock, data.nodes[node_], safe).first);
  }
  const double floor = wait > depart ? pace.worked(wait) : -kNoLimit;
  return {{pace, arrives + call_.unloading, floor + call_.unloading, passable},
          std::max(wait, depart),
          std::max(0.0, floor - arrives.mean - 2 * kRounding),
          pace.when(arrives.mean)};
}

void Inserter::try_stop(int id, int stop) {
  const Dispatch& trip = draft_[id];
  if (fill_lots(trip, id) <= best_.score) return;
  const Visit& visit = trip.visits[stop];
  const double start = draft_.fleet_of(trip).rules.pace.when(visit.planned - visit.unloading);
  const auto [score, gain, opens] =
      earned(draft_.unloading(trip, stop), std::max(trip.depart, visit.wait_until),
             trip.is_kept ? -kNoLimit : start);
  if (score > best_.score) best_ = {score, gain, 0, opens, id, stop, false};
}

void Inserter::try_trip(int id) {
  if (std::exchange(seen_[id], searches_) == searches_) return;
  const Dispatch& trip = draft_[id];
  if (!trip.is_active || trip.is_kept || trip.depart > last_chance_ || trip.origin == node_) return;
  ++tried_;
  if (trip.weight + least_weight_ > trip.max_weight) {
    const RoomPrices& prices = gaps_.room_prices(id);
    if (most_per_pack_ <= kRicher * prices.pack || most_density_ <= kRicher * prices.weight) return;
  }
  const Fleet& fleet = draft_.fleet_of(trip);
  if (trip.stops() >= fleet.rules.vehicle.max_stops) return;

  const Roads::Star entering = fleet.roads->entering(node_), leaving = fleet.roads->leaving(node_);
  const auto dense = [](const Roads::Star& star) {
    return [table = star.table().data()](int other) { return table[other]; };
  };
  const auto any = [&](const Roads::Star& star) {
    return [&star, node = node_](int other) { return other == node ? Road{.hours = 0} : star[other]; };
  };
  const bool is_dense = entering.is_dense() && leaving.is_dense();
  if (fleet.roads->is_symmetric()) {
    is_dense ? scan(id, dense(leaving), nullptr) : scan(id, any(leaving), nullptr);
  } else {
    is_dense ? scan(id, dense(leaving), dense(entering)) : scan(id, any(leaving), any(entering));
  }
}

// The search's innermost loop. `entering` is null where each road is the same both ways.
template <class Leaving, class Entering>
void Inserter::scan(int id, Leaving leaving, Entering entering) {
  constexpr bool kIsSymmetric = std::is_null_pointer_v<Entering>;
  const Dispatch& trip = draft_[id];
  const Pace& pace = draft_.fleet_of(trip).rules.pace;
  const std::span<const Gap> gaps = gaps_.of(id);
  const double start = pace.worked(trip.depart);
  const auto opens = static_cast<float>(pace.worked(leading_need().opens) - start);
  const auto latest = static_cast<float>(pace.worked(last_chance_) - start - call_.unloading) + kRounding;
  const auto unloading = static_cast<float>(call_.unloading);
  const auto hour = static_cast<float>(draft_.prices.hour), money = money_,
             stop = static_cast<float>(draft_.prices.stop);
  double most = -1;  // that the node can score from here on, once that is known
  auto allowed = static_cast<float>(open_points_ - best_.score);

  const Gap *gap = gaps.data(), *end = gap + gaps.size();
  while (gap != end && gap->leaves + gap->hours + gap->slack + kRounding < opens + unloading) ++gap;
  Road in;
  const int from = gap == gaps.data() ? trip.origin : gap[-1].to;
  if constexpr (kIsSymmetric) {
    in = leaving(from);
  } else {
    in = entering(from);
  }
  bool has_place = false;
  for (; gap != end && gap->leaves <= latest; ++gap) {
    const Road out = leaving(gap->to);
    const float arrives = gap->leaves + in.hours, hours = unloading + in.hours + out.hours - gap->hours;
    const float delay = hours + std::max(0.0f, opens - arrives);
    const float loss =
        stop + hour * hours + gap->slope * delay + money * (in.cost + out.cost - gap->cost) - gap->relief;
    const bool fits = (delay <= gap->slack + kRounding) & (arrives <= latest);
    has_place |= fits;
    if (fits & (loss < allowed)) [[unlikely]] {
      most = try_gap(id, static_cast<int>(gap - gaps.data()), in, out, loss, most);
      if (most <= best_.score && loss >= 0) break;
      allowed = static_cast<float>(most - best_.score);
    }
    if constexpr (kIsSymmetric) {
      in = out;
    } else {
      in = entering(gap->to);
    }
  }
  has_place_ |= has_place;
}

// `loss` is a first estimate. Gives the most that the node can score at a later place of the trip.
double Inserter::try_gap(int id, int stop, Road in, Road out, double loss, double most) {
  const Dispatch& trip = draft_[id];
  if (most < 0) most = fill_lots(trip, id);
  if (most - loss <= best_.score) return most;
  const Gap& gap = gaps_.of(id)[stop];
  const Pace& pace = draft_.fleet_of(trip).rules.pace;
  if (const double range = draft_.fleet_of(trip).rules.vehicle.max_hours;
      range < kNoLimit && gaps_.travel(id) + in.hours + out.hours - gap.hours > range + kRounding)
    return most;
  const double spent = double{in.cost} + out.cost - gap.cost;
  if (draft_.budget < kNoLimit) loss += draft_.price_of(spent) - money_ * spent;
  timing::Cumulants leaves = {stop ? trip.visits[stop - 1].planned : pace.worked(trip.depart)};
  const timing::Travel there = travel_on(in);
  double passable = there.passable, delay = call_.unloading + in.hours + out.hours - gap.hours;
  if (network_.is_random) {
    const timing::Travel onward = travel_on(out), &was = trip.spreads[stop].travel;
    if (stop) leaves = trip.spreads[stop - 1].unloaded, passable *= trip.spreads[stop - 1].reached;
    loss += (gap.points + gap.relief) * (1 - there.passable * onward.passable);
    const double variance = trip.spreads.back().safe_variance,
                 more = there.variance + onward.variance - was.variance;
    if (more > 0 && gap.slack < trip.totals.hours)
      delay += safe_margin(variance + more) - safe_margin(variance);
  }
  Estimate visit = estimate(pace, trip.depart, leaves + there.time, passable);
  if (network_.has_risks) {
    timing::Hazard hazard = trip.hazard_before(stop);
    drive(hazard, in, pace, leaves);
    visit.there.expose_to(hazard);
    drive(hazard, out, pace, leaves + there.time + call_.unloading);
    if (const float open = trip.hazards[stop + 1].open; hazard.open < open)
      loss += gap.points * (1 - hazard.open / open);
  }
  if (call_.has_hours) loss += gap.slope * visit.idle;
  if (delay + visit.idle > gap.slack + kRounding || most - loss <= best_.score) return most;
  const Earned all = earned(visit.there, visit.wait_until, visit.start);
  if (const double net = net_score(all, loss); net > best_.score)
    best_ = {net, all.gain, delay + visit.idle, all.opens, id, stop};
  return network_.has_opening_needs || there.passable < 1 ? most : std::min(most, all.score);
}

int Inserter::draw_position(int unit, double due) {
  const std::vector<int>& duty = draft_.duty(unit);
  const auto is_back = [&](int id) { return draft_[id].after.time < due; };
  int position = static_cast<int>(std::ranges::partition_point(duty, is_back) - duty.begin());
  if (position > 0 && !is_first_try && random_.coin())
    position -= random_.below(std::min(position, kDraws) + 1);
  return position;
}

double Inserter::release_for(int origin, double depart, int need) {
  if (!network_.has_transfers && !network_.has_late_supplies) return 0;
  const Offer now = greedy_.best_offer(origin, {depart}, need);
  if (now.chance > 0.99) return 0;
  const double latest = network_.needs[need].deadline + network_.needs[need].zeta;
  const Offer later =
      greedy_.best_offer(origin, {random_.coin() ? latest : random_.between(depart, latest)}, need);
  if (later.chance <= now.chance || (now.chance > 0 && random_.coin())) return 0;
  return draw_release(later.ready);
}

// A trip that reacts needs less of a margin.
double Inserter::draw_release(const timing::Cumulants& ready) {
  const double margin = random_.between(kLeastWait, kMostWait);
  return ready.mean + (network_.reacts ? (margin - 1) / 2 : margin) * ready.sd();
}

// Of a new trip that takes `cycle` working hours: today if that fits, and else on the next day.
double Inserter::likely_departure(const Fleet& fleet, const timing::Free& free, double release,
                                  double cycle) const {
  std::array<timing::Call, 1> trip = {timing::Call{.way = {cycle}}};
  double depart = fleet.rules.first_start(std::max(free.time, release));
  for (int tries = 0; tries < 3 && depart <= last_chance_; ++tries) {
    timing::Walk walk(fleet.rules, depart, timing::Walk::Waits::chosen, &free);
    if (walk.along(trip, 0, timing::Certain())) return depart;
    depart = fleet.rules.first_start(walk.retry());
  }
  return kNoLimit;
}

// On a road, of those that end before a time. Or else 0.
double Inserter::end_of_a_risk(const Road& road, double before) {
  double end = 0;
  network_.for_each_leg(road.route, road.hours, [&](int route, double) {
    for (const Exposure& exposure : draft_.problem().exposures(route)) {
      if (exposure.end < before && (end == 0 || random_.coin())) end = exposure.end;
    }
  });
  return end;
}

// What a new trip at this place of a duty adds to the hire and the hubs.
double Inserter::fixed_cost(int unit, int position, double depart) const {
  const double hub = draft_.cost_to_open(draft_.place_before(unit, position));
  if (!network_.has_hire) return hub;
  const Vehicle& vehicle = draft_.problem().vehicle(network_.units[unit].vehicle);
  const int before = draft_.free_before(unit, position).hired_day,
            day = hired_day(draft_.problem(), vehicle, depart);
  const double own = hub + hire(vehicle, before, day).total();
  if (position == std::ssize(draft_.duty(unit))) return own;
  const int next = draft_[draft_.duty(unit)[position]].after.hired_day;
  return own + hire(vehicle, day, next).total() - hire(vehicle, before, next).total();
}

int Inserter::draw_end(const Fleet& fleet, int origin, bool is_followed) {
  const bool stays = is_followed || (fleet.may_end_at(origin) && (fleet.ends.size() == 1 || random_.coin()));
  return stays ? origin : fleet.may_end_at(node_) ? node_ : random_.pick(fleet.ends);
}

void Inserter::try_new_trip(int unit) {
  const int vehicle = network_.units[unit].vehicle;
  const Fleet& fleet = network_.fleets[vehicle];
  const Pace& pace = fleet.rules.pace;
  const std::vector<int>& duty = draft_.duty(unit);
  if (fleet.origins.size() == 1 && !fleet.roads->entering(node_)[fleet.origins[0]].exists()) return;
  const int position = duty.empty() ? 0 : draw_position(unit, leading_need().deadline + leading_need().zeta);
  const int origin = draft_.place_before(unit, position),
            next = position < std::ssize(duty) ? duty[position] : kNone;
  const Road in = fleet.roads->entering(node_)[origin];
  if (origin == node_ || !in.exists() || draft_.cost_to_open(origin) == kNoLimit) return;
  const int end = draw_end(fleet, origin, next != kNone);
  Road out = end == node_    ? Road{.hours = 0}
             : end == origin ? network_.way_home(fleet, node_, end, in.route)
                             : fleet.roads->leaving(node_)[end];
  if (end == origin && !out.exists() && !network_.path_of(in.route)) out = in;
  const double hours = call_.unloading + in.hours + out.hours;
  const double spent = (1 - 1e-7) * (double{in.cost} + out.cost) + draft_.cost_to_open(origin);
  double loss = draft_.prices.stop + draft_.prices.hour * hours + draft_.price_of(spent);
  if (hours >= Road::kNoWay || !fleet.may_end_at(end) ||
      in.hours + out.hours > fleet.rules.vehicle.max_hours + kRounding)
    return;
  if (open_points_ - loss <= best_.score) return void(has_place_ = true);

  const timing::Free& free = draft_.free_before(unit, position);
  const timing::Travel there = travel_on(in);
  double release = release_for(origin, free.time, leading_);
  if (network_.has_ending_risks && random_.coin())
    release = std::max(release, end_of_a_risk(in, last_chance_ - in.hours));
  if (const double opens = leading_need().opens; opens > 0 && network_.has_repeats && random_.coin()) {
    release =
        std::max(release, opens - in.hours - 2 * safe_margin(there.variance));  // it waits at its origin
  }
  const double cycle = hours + safe_margin(there.variance + travel_on(out).variance) - kRounding;
  const double depart = likely_departure(fleet, free, release, cycle);
  if (depart > last_chance_) return;
  if (network_.has_hire) {
    const double with_hire = spent - draft_.cost_to_open(origin) + fixed_cost(unit, position, depart);
    loss = draft_.prices.stop + draft_.prices.hour * hours + draft_.price_of(with_hire);
  }

  new_trip_.vehicle = vehicle, new_trip_.origin = origin, new_trip_.depart = depart;
  new_trip_.max_weight = fleet.rules.vehicle.max_weight,
  new_trip_.max_volume = fleet.rules.vehicle.max_volume;
  const double most = fill_lots(new_trip_, kNone);
  has_place_ |= most > 0;
  if (most - loss <= best_.score) return;
  Estimate visit = estimate(pace, depart, there.time + pace.worked(depart), there.passable);
  if (network_.has_risks) {
    timing::Hazard hazard;
    drive(hazard, in, pace, {pace.worked(depart)});
    visit.there.expose_to(hazard);
  }
  if (next != kNone) {
    const double back = pace.when(pace.worked(depart) + (network_.reacts ? hours : cycle) + visit.idle);
    loss += gaps_.price_of_delay(next, back + fleet.rules.vehicle.turnaround);
  }
  const Earned all = earned(visit.there, visit.wait_until, visit.start);
  if (const double net = net_score(all, loss); net > best_.score) {
    best_ = {net, all.gain, hours, all.opens, kNone, 0, true, unit, position, end, release};
  }
}

}  // namespace hadr::search
