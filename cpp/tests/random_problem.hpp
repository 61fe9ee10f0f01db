// Small made-up problems that mix all columns. Each seed turns on some of them.
#pragma once

#include "hadr/problem.hpp"
#include "random.hpp"

inline hadr::Problem random_problem(std::uint64_t seed) {
  using namespace hadr;
  Random random(seed);
  // Most problems lack a column. One that has it fills some of its cells.
  const auto column = [&] {
    return [&random, share = random.chance(0.35) ? 0.5 : 0] { return random.chance(share); };
  };
  const bool is_random = random.coin(), has_rounds = random.chance(0.7);
  const int nodes = 4 + random.below(9), hubs = 1 + random.below(3), days = 1 + random.below(3);
  const auto time = [&] { return random.between(0, 24.0 * days); };

  ProblemData data{.spread = is_random ? 0.2 : 0};
  if (random.chance(0.3)) data.budget = random.between(10, 150);
  data.max_legs = 1 + random.below(4);
  const auto volume = column(), pack = column(), cold = column();
  for (int count = 1 + random.below(3); count > 0; --count) {
    data.commodities.push_back({random.between(0.5, 3), volume() ? random.between(0.5, 3) : 0,
                                pack() ? 1.0 + random.below(4) : 0, cold()});
  }
  const auto handling = column(), unloading = column(), hours = column();
  for (int node = 0; node < nodes; ++node) {
    Node& row = data.nodes.emplace_back(Node{handling() ? 0.5 : 0, unloading() ? 0.25 : 0});
    if (hours()) row.open_from = 7, row.open_until = 17;
    row.position = {random.between(0, 1), random.between(0, 1)};
  }

  const auto anywhere = column(), late = column(), price = column();
  const auto tolerance = column(), share = column(), opens = column();
  for (int goods = 0; goods < std::ssize(data.commodities); ++goods) {
    for (int count = 1 + random.below(4); count > 0; --count) {
      Stock& row = data.stock.emplace_back(
          Stock{random.below(anywhere() ? nodes : hubs), goods, random.between(10, 120)});
      if (late()) row.available = TravelTime::normal(time() / 2, is_random ? 1 : 0);
      if (price()) row.price = random.between(0, 1);
    }
    for (int count = 2 * nodes; count > 0; count -= 1 + random.below(3)) {
      Demand& row = data.demand.emplace_back(
          Demand{random.below(nodes), goods, random.between(2, 25), 3 + time(), random.between(1, 3)});
      if (tolerance()) row.lateness = 1.5;
      if (share()) row.min_share = 30;
      if (opens()) row.opens = row.deadline - random.between(2, 12);
    }
  }

  const auto doubtful = column(), window = column(), bridge = column(), slots = column(), twin = column(),
             cycle = column();
  const double density = random.between(0.4, 1.2);
  for (int from = 0; from < nodes; ++from) {
    for (int to = from + 1; to < nodes; ++to) {
      for (int count = random.chance(density) + twin(); count > 0; --count) {
        const double mean = random.between(0.3, 3);
        Route& row = data.routes.emplace_back(
            Route{from, to, TravelTime::lognormal(mean, is_random ? mean / 4 : 0), random.between(2, 12)});
        if (is_random && doubtful()) row.passable = 0.8;
        if (window()) (random.coin() ? row.opens : row.closes) = time();
        if (bridge()) row.max_weight = random.between(10, 40);
        if (slots()) row.max_trips = 1 + random.below(2);
        if (cycle()) row.cycle = 3 * mean;
      }
    }
  }

  const auto daylight = column(), back_by = column(), nights = column(), limits = column(), until = column();
  const auto ends = column(), flies = column();
  const auto repeats = [&, share = random.between(0, 1.5)] { return random.chance(share); };
  for (int count = 2 + random.below(3); count > 0; --count) {
    Vehicle& row = data.vehicles.emplace_back(
        Vehicle{random.below(hubs), random.between(20, 80), random.between(30, 90)});
    row.units.assign(1 + random.below(3),
                     Unit{random.coin() ? 0 : time() / 4, repeats() ? 2 + random.below(8) : 1});
    row.features = random.coin();
    row.turnaround = random.coin() ? 0 : 0.5;
    if (has_rounds) row.max_stops = 1 + random.below(6);
    if (daylight()) row.first_departure = 6, row.last_departure = 16;
    if (back_by()) row.back_by = 19;
    if (nights()) row.drives_from = 6, row.drives_until = 18, row.night_speed = random.coin() ? 0 : 0.5;
    if (limits()) row.trips_per_day = 2, row.hours_per_day = 9;
    if (until()) row.until = 10 + time();
    if (ends()) row.ends_at = {row.base, random.below(nodes), random.below(hubs)};
    if (row.roams() && flies()) {
      row.speed = 60, row.cost_per_hour = 4;
      continue;
    }
    for (int route = 0; route < std::ssize(data.routes); ++route) {
      if (row.roams() || data.routes[route].origin == row.base) row.routes.push_back(route);
      if (row.roams()) row.backwards.push_back(route);
    }
  }

  const auto hire = column(), day_rate = column(), range = column(), rent = column(), strip = column(),
             tent = column();
  for (Vehicle& row : data.vehicles) {
    if (hire()) row.fixed_cost = 15;
    if (day_rate()) row.cost_per_day = 6;
    if (range()) row.max_hours = random.between(2, 8);
  }
  for (Node& row : data.nodes) {
    if (rent()) row.fixed_cost = 10;
    if (strip()) row.arrivals_per_hour = 1 + random.below(2);
    if (tent()) row.max_weight = random.between(5, 40);
  }
  return Problem(std::move(data));
}
