// A scenario as numbers. Rows refer to each other by index, and points in time are hours after the start.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "hadr/export.h"
#include "hadr/travel_time.hpp"

namespace hadr {

inline constexpr double kNoLimit = std::numeric_limits<double>::infinity();
inline constexpr int kAnyNumber = std::numeric_limits<int>::max();

// One bit per word such as `cold`.
using Features = std::uint64_t;

struct Commodity {
  double weight = 1;
  double volume = 0;
  double pack = 0;  // 0: any quantity
  Features needs = 0;
};

// Degrees north and east.
struct Position {
  double lat = 0;
  double lon = 0;
};

struct Node {
  double handling = 0;
  double unloading = 0;  // hours that each stop here takes
  // Daily receiving hours, in hours after midnight. They may span midnight.
  double open_from = 0;
  double open_until = 24;
  std::optional<Position> position = {};  // for flights
  double fixed_cost = 0;                  // paid once, if any trip starts here
  int arrivals_per_hour = kAnyNumber;     // stops that begin in any 60 minutes
  double max_weight = kNoLimit;           // of the cargo that lies here between two trips

  bool is_limited() const { return arrivals_per_hour < kAnyNumber || max_weight < kNoLimit; }
};

struct Stock {
  int node = 0;
  int commodity = 0;
  double quantity = 0;
  TravelTime available = {};  // when it arrives
  double price = 0;
  double passable = 1;  // the chance that it arrives at all
  double handling = 0;  // hours from its arrival to its first trip
};

struct Demand {
  int node = 0;
  int commodity = 0;
  double quantity = 0;
  double deadline = 0;
  double worth = 1;  // per unit: importance times priority
  Lateness lateness = {};
  double min_share = 0;      // per cent
  double opens = -kNoLimit;  // nothing is unloaded for it before then
  double quantity_sd = 0;    // above 0, the true need has a gamma law, and any amount may be sent
};

struct Route {
  int origin = 0;
  int to = 0;
  TravelTime travel = {};
  double cost = 0;
  double passable = 1;
  std::optional<double> cycle = {};  // Problem fills it in: 2 mean + 2.33 sd
  double opens = -kNoLimit;
  double closes = kNoLimit;
  double max_weight = kNoLimit;
  int max_trips = kAnyNumber;
  bool cycle_is_default = false;  // Problem sets it: `cycle` is the one that it filled in
};

// In place of a route's index: the straight flight of a vehicle with a `speed`.
inline constexpr int kFlight = -2;

struct Unit {
  double available = 0;
  int max_trips = 1;
  std::optional<int> node = {};  // where its first trip starts, if that is not its base
  // What it has already worked on the local day of `available`.
  int trips_that_day = 0;
  double hours_that_day = 0;
  bool is_hired = false;  // its `fixed_cost` is paid
};

struct Vehicle {
  int base = 0;
  double max_weight = 0;
  double max_volume = kNoLimit;
  std::vector<int> routes = {};  // those that apply to it, from `origin` to `to`
  std::vector<Unit> units = {Unit{}};
  double until = kNoLimit;
  double turnaround = 0;
  Features features = 0;
  // Local clock times, in hours after midnight.
  double first_departure = 0;
  double last_departure = 24;
  std::optional<double> back_by = {};
  // Rounds. A vehicle "roams" if it may make several stops or has `ends_at`. If it does not, all of its
  // `routes` start at its base, and it uses neither `backwards` nor `speed`.
  int max_stops = 1;
  std::vector<int> ends_at = {};    // nodes; empty: its base
  std::vector<int> backwards = {};  // the routes that it may drive from `to` to `origin`
  double speed = 0;  // km/h. Above 0, it has kFlight between any two positions that no route of its own joins
  double cost_per_hour = 0;  // of such a flight
  // Working days. Outside these local clock times it works at the share `night_speed`.
  double drives_from = 0;
  double drives_until = 24;
  double night_speed = 0;
  int trips_per_day = kAnyNumber;
  double hours_per_day = kNoLimit;
  std::vector<int> homeward = {};  // if it does not roam, the routes that apply to it and end at its base
  double fixed_cost = 0;           // for each unit that makes a trip
  double cost_per_day = 0;         // for each local day on which a unit leaves
  double max_hours = kNoLimit;     // of travel in one trip, by the means

  bool is_for_hire() const { return fixed_cost > 0 || cost_per_day > 0; }
  bool roams() const { return max_stops > 1 || !ends_at.empty(); }
};

// What a risk does to the legs that start from `start` until before `end`.
struct Impact {
  std::optional<std::vector<int>> routes = {};  // none: all routes and flights
  double slower = kNoLimit;                     // they take so many times as long. kNoLimit: they are blocked
  double start = -kNoLimit;
  double end = kNoLimit;
};

// It happens or not, once for the whole operation.
struct Risk {
  double chance = 0;
  std::vector<Impact> impacts = {};
};

// An Impact, as one of its routes sees it.
struct Exposure {
  int risk;
  double chance, slower, start, end;

  bool blocks() const { return slower == kNoLimit; }
  bool is_timed() const { return start > 0 || end < kNoLimit; }
};

// From the time `since` on, the local clock shows (time + offset) modulo 24.
struct ClockShift {
  double since = 0;
  double offset = 0;
};

struct ProblemData {
  std::vector<Commodity> commodities = {};
  std::vector<Node> nodes = {};
  std::vector<Stock> stock = {};
  std::vector<Demand> demand = {};
  std::vector<Route> routes = {};
  std::vector<Vehicle> vehicles = {};
  double budget = kNoLimit;
  int max_legs = 3;
  std::vector<ClockShift> clock = {};  // in time order; the first also covers all earlier times
  double spread = 0.25;                // a kFlight is lognormal, with this share of its mean as its sd
  bool flexible = false;               // its plans are orders that react, and no timetables
  double correlation = 0;              // of the normal scores of two legs on one day
  std::vector<Risk> risks = {};
  double caution = 0;  // the weight of the worst tenth of worlds in the aim, from 0 to 1
};

// Times from `first` to `last`, ends included.
struct Interval {
  double first = 0;
  double last = 0;
};

class NeedLaw;

// Checked and immutable, so threads may share it. For a what-if, change a copy of `data()` and make a new
// Problem: the two share their tables.
class HADR_API Problem {
 public:
  // Throws std::invalid_argument, naming the row, for an index or a number that is out of range.
  explicit Problem(ProblemData data);

  const ProblemData& data() const { return data_; }
  const Commodity& commodity(int index) const { return data_.commodities[index]; }
  const Stock& stock(int index) const { return data_.stock[index]; }
  const Demand& demand(int index) const { return data_.demand[index]; }
  const Route& route(int index) const { return data_.routes[index]; }
  const Vehicle& vehicle(int index) const { return data_.vehicles[index]; }

  const std::vector<int>& stock_at(int node) const { return stock_at_[node]; }
  const std::vector<int>& demand_at(int node) const { return demand_at_[node]; }

  // Points of reliability for one unit that is sure to reach this demand row in time.
  double points(int demand) const { return points_[demand]; }
  bool anything_demanded() const { return anything_demanded_; }
  double latest_deadline() const { return latest_deadline_; }
  // Cargo that arrives after this is worth nothing to anyone.
  double horizon() const { return horizon_; }

  // No column of rounds or working days is filled, so the best plan has only direct trips: one route, there
  // and back, with no wait.
  bool direct_only() const { return direct_only_; }

  // Some vehicle or node has a `fixed_cost` or a `cost_per_day`.
  bool has_fixed_costs() const { return has_fixed_costs_; }
  // Some node `is_limited`.
  bool limits_places() const { return limits_places_; }

  // Its plans have no exact figures, and are judged on sampled worlds.
  bool is_sampled() const { return is_sampled_; }
  // It has flexible orders, and something in it can make a trip leave at another time than in a timetable.
  bool reacts() const { return is_sampled_ && data_.flexible; }

  // Some risk can happen to some route.
  bool has_risks() const { return !exposures_.empty(); }
  // `route` may be kFlight.
  std::span<const Exposure> exposures(int route) const {
    if (!has_risks()) return {};
    return exposures_[route == kFlight ? 0 : exposure_of_[route]];
  }
  bool has_unsure_need() const { return !need_laws_.empty(); }
  // Of the true need over the row's quantity. Null if it is sure.
  const NeedLaw* need_law(int demand) const { return has_unsure_need() ? need_laws_[demand].get() : nullptr; }
  // What one shipment is worth depends on the luck of the others.
  bool hedges() const { return has_unsure_need() || (is_sampled_ && data_.caution > 0); }

  // The most weight that one trip may carry.
  double max_weight(int vehicle, int route) const;
  bool can_carry(int vehicle, int commodity) const;
  // Of a direct trip: the hours from its departure until the same unit may leave again, and its cost. Where
  // it has several ways home, each is the least.
  double busy(int vehicle, int route) const;
  double fare(int vehicle, int route) const;
  // The first stretch of time that ends at `time` or later in which the vehicle may start on the route: hour
  // 0, daily and driving hours, `back_by`, `until`, `opens`, `closes` and `max_hours`. A unit's `available`
  // and other trips come on top.
  std::optional<Interval> window(int vehicle, int route, double time) const;

 private:
  void add_exposures();

  ProblemData data_;
  std::vector<std::vector<Exposure>> exposures_;  // routes that are exposed alike share one
  std::vector<int> exposure_of_;                  // per route
  std::vector<std::shared_ptr<const NeedLaw>> need_laws_;
  std::vector<std::vector<int>> stock_at_;
  std::vector<std::vector<int>> demand_at_;
  std::vector<double> points_;
  bool anything_demanded_ = false;
  bool direct_only_ = true, is_sampled_ = false, has_fixed_costs_ = false, limits_places_ = false;
  double latest_deadline_ = 0;
  double horizon_ = 0;
};

}  // namespace hadr
