#include "worlds/player.hpp"

#include <map>

#include "require.hpp"
#include "timing/window.hpp"

namespace hadr::worlds {
namespace {

constexpr Some kAll = ~Some{0};

// Adds a leg to the hours worked, with what the risks do to it. Gives the worlds in which one blocks it.
Some drive_exposed(std::span<const Exposure> exposures, const Luck& luck, const Pace& pace, Times hours,
                   Times& worked) {
  Some blocked = 0;
  for (const Exposure& exposure : exposures) {
    Some hit = luck.happens[exposure.risk];
    if (hit != 0 && exposure.is_timed()) {
      const double start = pace.worked(std::max(exposure.start, 0.0)), end = pace.worked(exposure.end);
      hit &= where([&](int world) { return start <= worked[world] && worked[world] < end; });
    }
    if (exposure.blocks()) blocked |= hit;
    for_each_world(exposure.blocks() ? 0 : hit, [&](int world) { hours[world] *= exposure.slower; });
  }
  for (int world = 0; world < kBlock; ++world) worked[world] += hours[world];
  return blocked;
}

}  // namespace

// Kahn's algorithm.
std::vector<int> in_order_of_waiting(const Itinerary& itinerary, int trips, std::span<const Await> awaits) {
  std::vector<std::vector<int>> followers(trips);
  std::vector<int> waiting(trips), order;
  const auto follows = [&](int trip, int other) { followers[other].push_back(trip), ++waiting[trip]; };
  for (const auto& [unit, duty] : itinerary.duties()) {
    for (std::size_t k = 1; k < duty.size(); ++k) follows(duty[k], duty[k - 1]);
  }
  for (const Await& await : awaits) {
    if (await.feeder != kNoTrip) follows(await.trip, await.feeder);
  }
  for (const auto& [unit, duty] : itinerary.duties()) {
    if (waiting[duty[0]] == 0) order.push_back(duty[0]);
  }
  for (std::size_t next = 0; next < order.size(); ++next) {
    for (const int trip : followers[order[next]]) {
      if (--waiting[trip] == 0) order.push_back(trip);
    }
  }
  return order;
}

Player::Player(const Itinerary& itinerary, const Plan& plan, std::vector<Await> given, Crews crews,
               const SimulationOptions& luck)
    : awaits(std::move(given)),
      itinerary_(itinerary),
      plan_(plan),
      crews_(crews),
      worlds_(itinerary, plan, luck),
      order_(in_order_of_waiting(itinerary, static_cast<int>(plan.trips.size()), awaits)),
      orders_(plan.trips.size()) {
  const Problem& problem = itinerary.problem();
  for (const Vehicle& vehicle : problem.data().vehicles) paces_.emplace_back(problem.data().clock, vehicle);
  for (const auto& [unit, duty] : itinerary.duties()) {
    for (int previous = kNoTrip; const int trip : duty) {
      const Course& course = itinerary.course(trip);
      orders_[trip] = {std::exchange(previous, trip), stops_, course.depart};
      stops_ += static_cast<int>(course.stops.size());
      const auto window = crews == Crews::on_time
                              ? std::nullopt
                              : window_of(problem, plan.trips[trip], course.depart - kTimeTolerance);
      if (window && window->first <= course.depart + kTimeTolerance)
        orders_[trip].last_start = std::max(course.depart, window->last);
    }
  }
  for (int index = 0; const auto& [trip, feeder, stock, until] : awaits) {
    const int stop = feeder == kNoTrip ? 0 : *itinerary.course(feeder).stop_at(itinerary.course(trip).origin);
    orders_[trip].waits.push_back({index++, {feeder, stop, trip}, stock});
  }
}

Coming Player::coming(const Played& played, const Link& link, int stock) const {
  const Problem& problem = itinerary_.problem();
  if (link.trip == kNoTrip) {
    const Draw& draw = played.luck.draws[worlds_.stock(stock)];
    return {draw.hours, ~draw.blocked, problem.stock(stock).handling};
  }
  const Unloaded& stop = played.stops[stop_of(link)];
  return {stop.at, stop.reached,
          problem.data().nodes[itinerary_.course(link.trip).stops[link.stop].node].handling};
}

void Player::drive(Played& played) const {
  played.trips.resize(orders_.size());
  played.stops.resize(stops_);
  std::map<std::tuple<int, int, int>, Some> places;  // the worlds in which a unit that has moved is at a node
  for (const int trip : order_) {
    const Course& course = itinerary_.course(trip);
    const auto place = [&](int node) { return std::tuple(course.vehicle, course.unit, node); };
    const auto known = places.find(place(course.origin));
    const Some is_there = known == places.end() ? kAll : known->second;
    Driven& driven = played.trips[trip];
    leave(trip, played, is_there, driven);
    follow(trip, played);
    if (course.end == course.origin || crews_ == Crews::on_time) continue;
    places[place(course.origin)] = is_there & ~driven.through;
    places[place(course.end)] |= driven.through;
  }
}

// Also sets `free` for the worlds in which it is not made.
void Player::leave(int trip, const Played& played, Some is_there, Driven& driven) const {
  const Orders& orders = orders_[trip];
  Times& leaves = driven.leaves;
  leaves.fill(itinerary_.course(trip).depart);
  driven.made = kAll;
  if (crews_ == Crews::on_time) return;
  orders.previous == kNoTrip ? driven.free.fill(0) : void(driven.free = played.trips[orders.previous].free);
  for (int world = 0; world < kBlock; ++world) leaves[world] = std::max(leaves[world], driven.free[world]);
  for (const auto& [await, link, stock] : orders.waits) {
    const Coming cargo = coming(played, link, stock);
    const double until = awaits[await].until;
    for (int world = 0; world < kBlock; ++world) {
      leaves[world] = std::max(leaves[world], std::min(until, cargo.at[world] + cargo.handling));
    }
    for_each_world(~cargo.comes, [&](int world) { leaves[world] = std::max(leaves[world], until); });
  }
  Some too_late = where([&](int world) { return leaves[world] > orders.last_start + kTimeTolerance; });
  for_each_world(crews_ == Crews::next_window ? too_late : 0, [&](int world) {
    const auto window = window_of(itinerary_.problem(), plan_.trips[trip], leaves[world]);
    if (window) leaves[world] = std::max(leaves[world], window->first), too_late ^= Some{1} << world;
  });
  driven.made = is_there & ~too_late;
}

void Player::follow(int trip, Played& played) const {
  const Problem& problem = itinerary_.problem();
  const Course& course = itinerary_.course(trip);
  const Pace& pace = paces_[course.vehicle];
  Driven& driven = played.trips[trip];
  const Draw* draw = &played.luck.draws[worlds_.first_leg(trip)];
  Times worked;
  for (int world = 0; world < kBlock; ++world) worked[world] = pace.worked(driven.leaves[world]);
  Some open = kAll, open_at_first = kAll;
  const auto drive_to = [&](int stop) {
    for (const Leg& leg : course.legs_to(stop)) {
      if (const auto exposures = problem.exposures(leg.route); exposures.empty()) {
        for (int world = 0; world < kBlock; ++world) worked[world] += draw->hours[world];
      } else {
        open &= ~drive_exposed(exposures, played.luck, pace, draw->hours, worked);
      }
      open &= ~draw++->blocked;
      if (&leg == course.legs.data()) open_at_first = open;
    }
  };
  const auto time_in = [&](int world) {
    return pace.steady() ? worked[world] : std::max(driven.leaves[world], pace.when(worked[world]));
  };

  for (int number = 0; const CourseStop& stop : course.stops) {
    Unloaded& unloaded = played.stops[orders_[trip].first_stop + number];
    drive_to(number++);
    const double wait = pace.worked(stop.wait_until), unloading = problem.data().nodes[stop.node].unloading;
    unloaded.held =
        stop.wait_until > course.depart ? where([&](int world) { return worked[world] < wait; }) : 0;
    for (double& time : worked) time = std::max(time, wait) + unloading;
    for (int world = 0; world < kBlock; ++world) unloaded.at[world] = time_in(world);
    unloaded.open = open, unloaded.reached = open & driven.made;
  }
  if (crews_ == Crews::on_time) return;
  drive_to(static_cast<int>(course.stops.size()));
  driven.through = open & driven.made;
  const double turnaround = problem.vehicle(course.vehicle).turnaround;
  for_each_world(driven.made, [&](int world) { driven.free[world] = time_in(world) + turnaround; });
  for_each_world(driven.made & ~open & open_at_first, [&](int world) { driven.free[world] += kCutOff; });
}

}  // namespace hadr::worlds
