// Finds the best place for a node, by estimates.
#include <algorithm>
#include <cmath>

#include "model/course.hpp"
#include "rounds/recreate.hpp"

namespace hadr::rounds {
namespace {

constexpr double kRounding = 1e-5;  // hours: estimates have single precision

double margin(double variance) { return safe_margin(std::max(0.0, variance)); }

}  // namespace

void Recreate::find_best(int node) {
  best_ = {};
  has_place_ = false;
  find_rounds(node);
  for (const int id : rounds_) try_round(id, node);
  const std::vector<int>& vehicles = network_.vehicles_to[node];
  if (vehicles.empty()) return;
  // The units that this move has changed are the likeliest to have time.
  const int changed = draft_.changed().empty() ? kNone : draft_[random_.pick(draft_.changed())].unit;
  if (changed != kNone) try_new_round(changed, node);
  const std::size_t first = random_.below(vehicles.size());
  for (std::size_t k = 0; k < std::min<std::size_t>(kNewRounds, vehicles.size()); ++k) {
    try_new_round(draw_unit(vehicles[(first + k) % vehicles.size()], true), node);
  }
}

// All of them, or from a long list some that are due at about the same time.
bool Recreate::find_open_rows(int node) {
  const std::vector<int>& all = network_.needs_at[node];
  const std::size_t start = std::ssize(all) > kMostRowsPriced ? random_.below(all.size()) : 0;
  rows_.clear();
  last_chance_ = -kNoLimit;
  open_points_ = 0;
  for (std::size_t k = start; k < start + all.size() && std::ssize(rows_) < kMostRowsPriced; ++k) {
    const int demand = all[k < all.size() ? k : k - all.size()];
    if (!draft_.is_open(demand)) continue;
    rows_.push_back(demand);
    open_points_ += draft_.need_left(demand) * draft_.worth(demand);
    last_chance_ = std::max(last_chance_, network_.needs[demand].last_chance);
  }
  if (rows_.empty()) return false;
  leading_row_ = random_.pick(std::span(rows_));
  std::ranges::sort(rows_, std::greater(), [&](int demand) {
    return std::pair(draft_.worth(demand) / (network_.needs[demand].weight + 1e-100), demand);
  });
  offers_.assign(rows_.size(), {kNone, {}});
  return true;
}

void Recreate::find_rounds(int node) {
  rounds_.clear();
  seen_.resize(draft_.rounds().size());
  ++searches_;
  for (const int id : refused_) {
    if (id != kNone) seen_[id] = searches_;
  }
  const auto add = [&](std::span<const int> ids) {
    const std::size_t first = ids.size() > 4 ? random_.below(ids.size()) : 0;
    for (std::size_t k = first; k < first + ids.size() && std::ssize(rounds_) < kMostRoundsToJoin; ++k) {
      const int id = ids[k < ids.size() ? k : k - ids.size()];
      if (std::exchange(seen_[id], searches_) == searches_) continue;
      const Round& round = draft_[id];
      if (round.active && round.unit != kNone && round.depart <= last_chance_) rounds_.push_back(id);
    }
  };
  add(draft_.changed());
  if (std::ssize(draft_.active()) <= kAllRounds) return add(draft_.active());
  add(draft_.visiting(node));
  add(std::span(draft_.active())
          .subspan(random_.below(draft_.active().size()), 1));  // an aircraft may be anywhere
  const std::vector<int>& near = network_.neighbours[node];
  // Where few neighbours are served, it looks further.
  for (int k = 0; k < std::ssize(near) && (k < kNeighboursToJoin || std::ssize(rounds_) < 3); ++k) {
    add(draft_.visiting(near[k]));
  }
}

// Gives the score if all of them were sure to be in time.
double Recreate::find_lots(const Round& round) {
  const Vehicle& vehicle = draft_.problem().vehicle(round.vehicle);
  double weight = vehicle.max_weight - round.weight, volume = vehicle.max_volume - round.volume, most = 0;
  double displaceable = round.weight / 2;
  lots_.clear();
  for (int row = 0; const int demand : rows_) {
    ++row;
    const Network::Need& need = network_.needs[demand];
    if (!draft_.problem().can_carry(round.vehicle, need.commodity)) continue;
    const double by_weight = need.weight > 0 ? weight / need.weight : kNoLimit;
    const double by_volume = need.volume > 0 ? volume / need.volume : kNoLimit;
    double room = std::min(by_weight, by_volume);
    if (room < need.least) room = 0;
    const double room_price = by_weight <= by_volume
                                  ? (need.weight > 0 ? round.least_per_weight * need.weight : 0)
                                  : round.least_per_volume * need.volume;
    if (room == 0 && draft_.worth(demand) <= kLeastGainToDisplace * room_price) continue;
    // Rounds from one origin mostly have the same offer: goods that lie there already.
    auto& [origin, offer] = offers_[row - 1];
    if (origin != round.origin) {
      offer = draft_.best_offer(round.origin, round.depart, demand);
      origin = offer.chance == 1 && offer.ready.mean <= 0 ? round.origin : kNone;
    }
    if (offer.chance == 0) continue;

    const double points = draft_.worth(demand) * offer.chance;
    const double wanted = std::min(draft_.need_left(demand), offer.quantity),
                 fitting = std::min(wanted, room);
    const bool displaces = points > kLeastGainToDisplace * room_price;
    const double displacing =
        displaces ? std::min(wanted - fitting, displaceable / (need.weight + 1e-100)) : 0;
    if (fitting + displacing == 0) continue;
    lots_.push_back(
        {demand, points, fitting, displacing, displaces ? room_price : 0, prices_.money * offer.price});
    weight -= fitting * need.weight;
    volume -= fitting * need.volume;
    displaceable -= displacing * need.weight;
    most += splits_freely_ && fitting > 0
                ? draft_.need_left(demand) * points
                : fitting * points + displacing * (points - lots_.back().room_price);
  }
  return most;
}

// The score is the gain, or in a move that splits freely, the gain if the rest came as surely on other
// rounds.
Recreate::Earned Recreate::earned(const Round& round, const Visit& visit) const {
  Earned all{0, 0, -kNoLimit};
  for (const Lot& lot : lots_) {
    const double opens = network_.needs[lot.demand].opens;
    if (opens > std::max(round.depart, visit.wait_until) + kTimeTolerance / 2 &&
        (round.kept || network_.fleets[round.vehicle].pace.worked(opens) > visit.planned)) {
      continue;
    }
    const double points = lot.points * draft_.on_time(round, visit, lot.demand) - lot.price;
    const double gain = lot.fitting * points + lot.displacing * std::max(0.0, points - lot.room_price);
    if (gain <= 0) continue;
    all.gain += gain;
    all.score += splits_freely_ && lot.fitting > 0 ? draft_.need_left(lot.demand) * points : gain;
    all.opens = std::max(all.opens, opens);
  }
  return all;
}

// A visit that brings only a part of the score counts a part of the further visits that the rest will need.
double Recreate::net_score(double score, double gain, double loss) const {
  if (gain <= loss || gain <= 0) return 0;
  return score - loss - (score > gain && loss > 0 ? split_penalty_ * loss * (score / gain - 1) : 0);
}

// An estimate. Its `planned` is when unloading starts.
Visit Recreate::visit_after(const Round& round, int node, const Moments& leaves, double reached,
                            const Estimate& way) const {
  const Pace& pace = network_.fleets[round.vehicle].pace;
  const Node& place = draft_.problem().data().nodes[node];
  const double skew = way.variance > 0 ? 3.0 * way.variance * way.variance / way.hours : 0;
  const Moments arrives = leaves + Moments{way.hours - kRounding, way.variance, skew};
  Visit visit{.node = node, .passable = reached * way.passable, .unhindered = arrives + place.unloading};
  double wait = network_.needs[leading_row_].opens;
  if (!network_.is_always_open(node)) {
    const double safe = std::max(wait, pace.when(arrives.mean + margin(arrives.variance)));
    wait = std::max(wait, receiving_hours(draft_.problem().data().clock, place, safe).first);
  }
  if (wait > round.depart) {
    visit.wait_until = wait;
    visit.floor = pace.worked(wait) + place.unloading;
    visit.idle = std::max(0.0, pace.worked(wait) - arrives.mean - kRounding);
  }
  visit.planned = arrives.mean + visit.idle;
  return visit;
}

void Recreate::try_round(int id, int node) {
  const Round& round = draft_[id];
  const int existing = round.stop_at(node);
  const bool is_closed = round.kept || round.origin == node ||
                         round.stops() >= draft_.problem().vehicle(round.vehicle).max_stops;
  const Roads& roads = *network_.fleets[round.vehicle].roads;
  if (existing == kNone && (is_closed || !roads.reaches(node))) return;
  if (existing != kNone) {
    if (find_lots(round) <= best_.score) return;
    const auto [score, gain, opens] = earned(round, round.visits[existing]);
    if (score > best_.score) best_ = {score, gain, 0, opens, id, existing, false};
    return;
  }

  const double unloading = draft_.problem().data().nodes[node].unloading, money_left = draft_.money_left();
  const std::vector<InsertionPoint>& all = draft_.insertion_points(id);
  const double last_chance = network_.fleets[round.vehicle].pace.worked(last_chance_);
  double most = kNoLimit;  // that the node can score from here on
  for (int stop = 0; stop < std::ssize(all) && all[stop].leaves.mean <= last_chance; ++stop) {
    const InsertionPoint& at = all[stop];
    if (at.slack + kRounding < unloading - at.hours) continue;
    const Estimate in = roads.entering(node, at.from);
    // By the triangle inequality, which roads mostly keep, the way on is no shorter than the way back.
    const double least_delay = unloading + 2 * (in.hours - at.hours);
    if ((prices_.hour + at.slope) * least_delay > std::min(most, open_points_) - best_.score) {
      has_place_ |= least_delay <= at.slack;
      continue;
    }
    const Estimate out = at.to == node ? Estimate{0} : roads.leaving(node, at.to);
    double delay = unloading + in.hours + out.hours - at.hours;
    if (delay > at.slack + kRounding || !in.exists() || !out.exists()) continue;
    const double cost = double{in.cost} + out.cost - at.cost,
                 variance = in.variance + out.variance - at.variance;
    double loss = (prices_.hour + at.slope) * delay + prices_.money * cost;
    if (at.passable > 0) loss += at.points * (1 - in.passable * out.passable / at.passable);
    if (most == kNoLimit) most = find_lots(round);
    if (most <= best_.score) return;
    has_place_ = true;
    if (most - loss <= best_.score || cost > money_left || random_.chance(kBlink)) continue;

    const Visit visit = visit_after(round, node, at.leaves, at.reached, in);
    delay += visit.idle + (variance > 0 ? margin(round.variance + variance) - margin(round.variance) : 0);
    loss += (prices_.hour + at.slope) * visit.idle;
    if (delay > at.slack + kRounding) continue;
    const auto [score, gain, opens] = earned(round, visit);
    if (const double net = net_score(score, gain, loss); net > best_.score)
      best_ = {net, gain, delay, opens, id, stop};
    if (!network_.has_opening_needs && in.passable == 1) most = std::min(most, score);  // later is no better
  }
}

int Recreate::draw_unit(int vehicle, bool with_trip_left) {
  const std::vector<Unit>& units = draft_.problem().vehicle(vehicle).units;
  const int first = network_.fleets[vehicle].first_unit, count = static_cast<int>(units.size());
  int drawn = random_.below(count);
  for (int left = with_trip_left ? count : 0; left > 0; --left, drawn = drawn + 1 < count ? drawn + 1 : 0) {
    if (std::ssize(draft_.duty(first + drawn)) < units[drawn].max_trips) break;
  }
  const auto terms = [&](int number) {
    const Unit& unit = units[number];
    return std::tuple(draft_.duty(first + number).empty(), unit.available, unit.max_trips, unit.node);
  };
  int number = draft_.duty(first + drawn).empty() ? 0 : drawn;
  while (terms(number) != terms(drawn)) ++number;
  return first + number;
}

double Recreate::release_for(int origin, double depart, int demand) {
  const Offer now = draft_.best_offer(origin, depart, demand);
  if (now.chance > 0.99) return 0;
  const Network::Need& need = network_.needs[demand];
  const double latest = need.deadline + need.zeta;
  const Offer later = draft_.best_offer(
      origin, random_.chance(odds::kEven) ? latest : random_.between(depart, latest), demand);
  if (later.chance <= now.chance || (now.chance > 0 && random_.chance(odds::kLeaveWithoutWaiting))) return 0;
  return later.ready.mean +
         random_.between(kLeastSdsToWait, kMostSdsToWait) * std::sqrt(later.ready.variance);
}

// Of a new round that takes `cycle` working hours: today if that fits, and else on the next day.
double Recreate::likely_departure(int vehicle, const Free& free, double release, double cycle) const {
  const auto& clock = draft_.problem().data().clock;
  const Vehicle& row = draft_.problem().vehicle(vehicle);
  const Network::Fleet& fleet = network_.fleets[vehicle];
  const double depart = draft_.first_start(vehicle, std::max(free.time, release));
  if (depart > last_chance_) return depart;
  if (fleet.has_daily_limits && local_day(clock, depart) == free.day &&
      (free.trips >= row.trips_per_day || free.hours + cycle > row.hours_per_day)) {
    return draft_.first_start(vehicle, next_showing(clock, 0, depart + kRounding));
  }
  const double due = row.back_by ? next_showing(clock, *row.back_by, depart) : kNoLimit;
  const bool is_late = fleet.pace.when(fleet.pace.worked(depart) + cycle) > due;
  return is_late ? draft_.first_start(vehicle, due + kRounding) : depart;
}

void Recreate::try_new_round(int unit, int node) {
  const auto [vehicle_index, number, home] = network_.units[unit];
  const Vehicle& vehicle = draft_.problem().vehicle(vehicle_index);
  const Network::Fleet& fleet = network_.fleets[vehicle_index];
  const std::vector<int>& duty = draft_.duty(unit);
  if (std::ssize(duty) >= vehicle.units[number].max_trips) return;

  // Of the places in the duty that are early enough, the last or any.
  const Network::Need& first = network_.needs[leading_row_];
  const auto in_time = [&](int id) { return draft_[id].after.time < first.deadline + first.zeta; };
  int position = static_cast<int>(std::ranges::partition_point(duty, in_time) - duty.begin());
  if (random_.chance(odds::kAnyPosition)) position = random_.below(position + 1);
  const int origin = draft_.place_before(unit, position),
            next = position < std::ssize(duty) ? duty[position] : kNone;
  const bool stays = next != kNone || (fleet.may_end_at(origin) &&
                                       (fleet.ends.size() == 1 || random_.chance(odds::kEndAtOrigin)));
  const int end = stays ? origin : fleet.may_end_at(node) ? node : random_.pick(fleet.ends);
  const Estimate in = fleet.roads->entering(node, origin);
  const Estimate out = end == origin ? in : end == node ? Estimate{0} : fleet.roads->leaving(node, end);
  const double cost = double{in.cost} + out.cost;
  if (origin == node || !fleet.may_end_at(end) || !in.exists() || !out.exists() || cost > draft_.money_left())
    return;

  const Free free = draft_.free_before(unit, position);
  double release = release_for(origin, free.time, leading_row_);
  if (first.opens > 0 && random_.chance(odds::kEven)) {  // it waits at its origin, and not at the node
    release = std::max(release, first.opens - in.hours - 2 * margin(in.variance));
  }
  const double hours = draft_.problem().data().nodes[node].unloading + in.hours + out.hours;
  const double cycle = hours + margin(in.variance + out.variance) - kRounding;
  const double depart = likely_departure(vehicle_index, free, release, cycle);
  if (depart > last_chance_) return;
  const double back = fleet.pace.when(fleet.pace.worked(depart) + cycle);
  if (back > vehicle.until) return;

  new_round_.unit = unit;
  new_round_.vehicle = vehicle_index;
  new_round_.origin = origin;
  new_round_.depart = depart;
  new_round_.least_per_weight = new_round_.least_per_volume = kNoLimit;
  double loss = prices_.hour * hours + prices_.money * cost;
  const double most = find_lots(new_round_);
  has_place_ |= most > 0;
  if (most - loss <= best_.score) return;
  const Visit visit = visit_after(new_round_, node, {fleet.pace.worked(depart)}, 1, in);
  if (next != kNone) {
    const double overrun =
        fleet.pace.worked(back + vehicle.turnaround) + visit.idle - fleet.pace.worked(draft_[next].depart);
    if (overrun > 0 && (draft_[next].kept || overrun > draft_.insertion_points(next).front().slack)) return;
    if (overrun > 0) loss += overrun * draft_.insertion_points(next).front().slope;
  }
  const auto [score, gain, opens] = earned(new_round_, visit);
  if (const double net = net_score(score, gain, loss); net > best_.score) {
    best_ = {net, gain, hours, opens, kNone, 0, true, unit, position, end, release};
  }
}

}  // namespace hadr::rounds
