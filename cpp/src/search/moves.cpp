#include "search/moves.hpp"

#include <algorithm>

#include "search/duties.hpp"

namespace hadr::search {

Moves::Moves(Timetable& timetable, const Survey& survey, Random& random)
    : timetable_(timetable),
      survey_(survey),
      random_(random),
      options_(timetable),
      departures_(timetable, survey, random) {}

bool Moves::make() {
  struct Kind {
    bool (Moves::*make)();
    int per_cent;
  };
  static constexpr Kind kinds[] = {
      {&Moves::serve, 23},  {&Moves::reroute, 18},           {&Moves::replace, 11},
      {&Moves::drop, 3},    {&Moves::swap_destinations, 26}, {&Moves::swap_times, 5},
      {&Moves::retime, 14},
  };
  gaps_.clear();
  const Kind* chosen = kinds;
  if (!timetable_.free_slots().empty()) {
    for (int draw = random_.below(100); draw >= chosen->per_cent; ++chosen) draw -= chosen->per_cent;
  }
  return (this->*chosen->make)() && fill_gaps() && balance_budget();
}

// Sends a unit that has little to lose to where much is missing.
bool Moves::serve() {
  if (options_.all().empty()) return false;
  const Option wanted = random_.pick_best(options_.all(), 1 + random_.below(3),
                                          [&](const Option& option) { return promise(option.to); });
  return insert(pick_spare(options_.to(wanted.to)));
}

bool Moves::reroute() {
  const int slot = pick_weak(timetable_.free_slots());
  const std::vector<Option>& options = options_.of_unit(timetable_.leg(slot).unit);
  if (options.empty()) return false;
  const Option option = random_.pick_best(options, 1 + random_.below(3),
                                          [&](const Option& other) { return promise(other.to); });
  if (option.route == timetable_.leg(slot).trip.route) return false;
  const double depart = timetable_.leg(slot).trip.depart;
  remove(slot);
  if (random_.chance(0.3)) return send(timetable_, option.unit, option.route, depart) != kNone;
  return insert(option);
}

// Has another unit make the trip.
bool Moves::replace() {
  const int slot = random_.pick(timetable_.free_slots());
  const Timetable::Leg& leg = timetable_.leg(slot);
  if (options_.to(leg.to).empty()) return false;
  const Option option = pick_spare(options_.to(leg.to));
  const int unit = leg.unit;
  if (option.unit == unit && option.route == leg.trip.route) return false;
  const double weight = leg.room.weight;
  timetable_.remove(slot);
  if (!insert(option)) return false;
  if (random_.chance(0.3)) return even_out(option.to, weight - capacity(option));
  if (options_.of_unit(unit).empty() || !random_.chance(0.5)) return true;
  return insert(
      random_.pick_best(options_.of_unit(unit), 2, [&](const Option& other) { return promise(other.to); }));
}

// Several small vehicles for a large one, or the reverse: `missing` is the weight that the node now lacks.
bool Moves::even_out(int node, double missing) {
  for (int more = 0; more < 3 && missing > 0; ++more) {
    const Option option = pick_spare(options_.to(node));
    if (!insert(option)) return false;
    missing -= capacity(option);
    if (missing <= 0) return true;
  }
  for (const int slot : std::vector(timetable_.place(node).arriving)) {
    const Timetable::Leg& leg = timetable_.leg(slot);
    if (missing >= 0) break;
    if (!leg.free || timetable_.change(slot) != Timetable::Change::none || random_.chance(0.3)) continue;
    missing += leg.room.weight;
    timetable_.remove(slot);
  }
  return true;
}

bool Moves::drop() {
  remove(pick_weak(timetable_.free_slots()));
  return true;
}

bool Moves::swap_destinations() {
  const int first = random_.pick(timetable_.free_slots());
  const int first_unit = timetable_.leg(first).unit;
  if (options_.of_unit(first_unit).empty()) return false;
  const Option there = random_.pick(options_.of_unit(first_unit));
  const std::vector<int>& rivals = timetable_.place(there.to).arriving;
  if (rivals.empty() || there.to == timetable_.leg(first).to) return false;
  const int second = random_.pick(rivals);
  if (!timetable_.leg(second).free) return false;
  const Option* here = option_to(timetable_.leg(second).unit, timetable_.leg(first).to);
  if (here == nullptr) return false;

  double first_depart = timetable_.leg(first).trip.depart, second_depart = timetable_.leg(second).trip.depart;
  timetable_.remove(first);
  timetable_.remove(second);
  if (there.origin == here->origin && random_.chance(0.6)) {
    std::swap(first_depart, second_depart);
  } else if (random_.chance(0.5)) {
    first_depart = departures_.guess({&there, 1}).depart;
    second_depart = departures_.guess({here, 1}).depart;
  }
  return send(timetable_, there.unit, there.route, first_depart) != kNone &&
         send(timetable_, here->unit, here->route, second_depart) != kNone;
}

// Two trips from one base trade their feeders, or two trips of one unit their order.
bool Moves::swap_times() {
  const int first = random_.pick(timetable_.free_slots());
  const Timetable::Leg& leg = timetable_.leg(first);
  const std::vector<int>& duty = timetable_.duty(leg.unit);
  const int second =
      random_.pick(duty.size() > 1 && random_.chance(0.5) ? duty : timetable_.place(leg.origin).leaving);
  const Timetable::Leg& other = timetable_.leg(second);
  if (!other.free || other.trip.depart == leg.trip.depart) return false;
  const int first_unit = leg.unit, second_unit = other.unit;
  const Trip first_trip = leg.trip, second_trip = other.trip;
  timetable_.remove(first);
  timetable_.remove(second);
  return send(timetable_, first_unit, first_trip.route, second_trip.depart) != kNone &&
         send(timetable_, second_unit, second_trip.route, first_trip.depart) != kNone;
}

bool Moves::retime() {
  const int slot = random_.pick(timetable_.free_slots());
  const Timetable::Leg& leg = timetable_.leg(slot);
  const Option same{leg.unit, leg.trip.route, leg.origin, leg.to, 0};
  const double was = leg.trip.depart;
  const double depart = random_.chance(0.25) ? was + leg.mean * random_.between(-0.5, 0.5)
                                             : departures_.guess({&same, 1}).depart;
  if (!shift(timetable_, slot, depart)) return false;
  if (leg.trip.depart < was) return !random_.chance(0.3) || hurry_feeder(slot);
  return !random_.chance(0.6) || hold_onward_trips(slot);
}

// Makes the trip, with the trips before and after it that it needs or draws.
bool Moves::insert(const Option& option) {
  path_.assign(1, option);
  if (!extend_path()) return false;
  for (const Option& step : path_) {
    if (!release(step.unit)) return false;
  }
  auto [depart, margin] = departures_.guess(path_);
  int slot = kNone;
  for (const Option& step : path_) {
    slot = send(timetable_, step.unit, step.route, depart);
    if (slot == kNone) return false;
    depart = departures_.arrival(slot).at(margin);
  }
  return !random_.chance(0.4) || hold_onward_trips(slot);
}

bool Moves::extend_path() {
  const auto visits = [&](int node) {
    return path_.back().to == node || std::ranges::find(path_, node, &Option::origin) != path_.end();
  };
  const auto may_grow = [&] {
    return std::ssize(path_) < std::min(timetable_.problem().data().max_legs, kMostLegs);
  };
  for (;;) {
    const int node = path_.front().origin;
    const bool has_cargo = timetable_.place(node).end_supply > 0 || !timetable_.place(node).arriving.empty();
    const bool can = may_grow() && !options_.to(node).empty();
    if (!can && !has_cargo) return false;
    if (!can || (has_cargo && !random_.chance(0.3))) break;
    const Option feeder = pick_spare(options_.to(node));
    if (visits(feeder.origin)) return has_cargo;
    path_.insert(path_.begin(), feeder);
  }
  for (;;) {
    const int node = path_.back().to;
    const bool has_use = timetable_.place(node).end_need > 0 || !timetable_.place(node).leaving.empty();
    if (!may_grow() || options_.from(node).empty()) return has_use;
    if (has_use && !random_.chance(0.4)) return true;
    const Option onward = random_.pick_best(options_.from(node), 3, [&](const Option& option) {
      return promise(option.to) - sacrifice(option.unit);
    });
    if (visits(onward.to)) return has_use;
    path_.push_back(onward);
  }
}

// Sees to it that the unit has a trip left. One that makes several may give up one even so, to win time.
bool Moves::release(int unit) {
  const std::vector<int>& duty = timetable_.duty(unit);
  if (has_trips_left(timetable_, unit) && (duty.empty() || !random_.chance(0.2))) return true;
  if (duty.empty()) return false;
  const int slot = pick_weak(duty);
  if (!timetable_.leg(slot).free) return has_trips_left(timetable_, unit);
  remove(slot);
  return true;
}

void Moves::remove(int slot) {
  gaps_.push_back(timetable_.leg(slot).to);
  timetable_.remove(slot);
}

// Some of the trips that would leave before this one is in wait for it.
bool Moves::hold_onward_trips(int slot) {
  const Moment arrival = departures_.arrival(slot);
  const double share = random_.between(0, 1);
  // A copy, since a trip that gives way may go.
  for (const int onward : std::vector(timetable_.place(timetable_.leg(slot).to).leaving)) {
    const Timetable::Leg& leg = timetable_.leg(onward);
    if (!leg.active || !leg.free || leg.trip.depart >= arrival.at(2) || !random_.chance(share)) continue;
    const double depart = departures_.after(arrival, leg.trip.route);
    if (depart > leg.trip.depart && !shift(timetable_, onward, depart)) return false;
  }
  return true;
}

bool Moves::hurry_feeder(int slot) {
  const std::vector<int>& feeders = timetable_.place(timetable_.leg(slot).origin).arriving;
  if (feeders.empty()) return true;
  const int feeder = random_.pick(feeders);
  const Trip& trip = timetable_.leg(feeder).trip;
  const double depart =
      timetable_.leg(slot).trip.depart - departures_.transfer(trip.route).at(random_.between(1, 3));
  return depart >= trip.depart || shift(timetable_, feeder, depart);
}

bool Moves::fill_gaps() {
  while (!gaps_.empty() && random_.chance(0.35)) {
    const std::vector<Option>& options = options_.to(gaps_.back());
    gaps_.pop_back();
    if (!options.empty() && !insert(pick_spare(options))) return false;
  }
  return true;
}

// Pays for a dear trip by dropping others, or spends what a move has saved.
bool Moves::balance_budget() {
  const double budget = timetable_.part().budget;
  if (budget == kNoLimit || !random_.chance(0.5)) return true;
  if (timetable_.cost() <= budget) return gaps_.empty() || serve();
  const auto waste = [&](int slot) {
    if (timetable_.change(slot) == Timetable::Change::replaced) return -kNoLimit;
    return timetable_.problem().route(timetable_.leg(slot).trip.route).cost /
           (survey_.earned(slot) + kPointTolerance);
  };
  while (!timetable_.free_slots().empty()) {
    timetable_.remove(random_.pick_best(timetable_.free_slots(), 4, waste));
    if (timetable_.cost() <= budget || random_.chance(0.5)) break;
  }
  return true;
}

int Moves::pick_weak(const std::vector<int>& slots) {
  return random_.pick_best(slots, 1 + random_.below(3), [&](int slot) { return -survey_.earned(slot); });
}

Option Moves::pick_spare(const std::vector<Option>& options) {
  return random_.pick_best(options, 1 + random_.below(3),
                           [&](const Option& option) { return -sacrifice(option.unit); });
}

// The points missing at a node, or at a place that it can serve.
double Moves::promise(int node) const {
  const std::vector<Option>& onward = options_.from(node);
  return survey_.unmet_at(node) + (onward.empty() ? 0 : survey_.unmet_at(random_.pick(onward).to));
}

// The points that a unit must give up to make one more trip.
double Moves::sacrifice(int unit) const {
  if (has_trips_left(timetable_, unit)) return 0;
  double least = kNoLimit;
  for (const int slot : timetable_.duty(unit)) {
    if (timetable_.change(slot) != Timetable::Change::replaced) least = std::min(least, survey_.earned(slot));
  }
  return least;
}

double Moves::capacity(const Option& option) const {
  return timetable_.problem().max_weight(timetable_.part().units[option.unit].vehicle, option.route);
}

const Option* Moves::option_to(int unit, int node) {
  const Option* found = nullptr;
  for (int seen = 0; const Option& option : options_.of_unit(unit)) {
    if (option.to == node && random_.below(++seen) == 0) found = &option;
  }
  return found;
}

}  // namespace hadr::search
