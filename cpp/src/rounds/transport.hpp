// What the cargo program of fixed trips is made of: its limits, its links, and the cargo that is settled.
#pragma once

#include <algorithm>
#include <map>
#include <numeric>
#include <span>
#include <tuple>

#include "linear/linear_program.hpp"
#include "model/course.hpp"
#include "model/packs.hpp"
#include "rounds/loading.hpp"
#include "search/merit.hpp"
#include "search/pack_dive.hpp"

namespace hadr::rounds {

// A link less likely than this is not priced.
inline constexpr double kNoLink = 1e-9;

using Entry = LinearProgram::Entry;

struct Chain {
  int stock, demand;
  std::vector<int> trips;

  bool operator==(const Chain&) const = default;
  bool operator<(const Chain& other) const {  // libc++ 16 has no <=> for vectors
    return std::tie(stock, demand, trips) < std::tie(other.stock, other.demand, other.trips);
  }
};

struct Column {
  Chain chain;
  double chance = 0;
  double gain = 0;               // points for one unit, less what it costs
  std::vector<Entry> uses = {};  // of each limit, by one unit
  double quantity = 0;
};

// The trips with their links, and a number for each limit.
class Transport {
 public:
  struct Link {
    int trip, stop;
    double chance;
  };
  struct Delivery {
    int trip, stop, demand;
    double chance;
  };

  Transport(const Problem& problem, const std::vector<Trip>& trips, const Aim& aim, const Chances& chances)
      : problem(problem),
        aim(aim),
        feeders(trips.size()),
        deliveries(problem.data().commodities.size()),
        chances_(chances) {
    for (const Stock& row : problem.data().stock)
      limits.push_back(whole_packs(problem.commodity(row.commodity), row.quantity));
    for (const Demand& row : problem.data().demand)
      limits.push_back(whole_packs(problem.commodity(row.commodity), row.quantity));
    limits.push_back(problem.data().budget);
    for (const Trip& trip : trips) add_trip(course_of(problem, trip));
  }

  // Finds the links of the trips in `stretch`, to the rows that are due by `due`. The `earlier` trips only
  // feed them. Both lists are in the order of departure.
  void find_links(std::span<const int> earlier, std::span<const int> stretch, double due, const Stop& stop) {
    order.assign(earlier.begin(), earlier.end());
    order.insert(order.end(), stretch.begin(), stretch.end());
    for (auto& list : deliveries) list.clear();
    std::map<int, std::vector<Link>> arrived;  // by node
    for (std::size_t place = 0; place < order.size() && !stop.requested(); ++place) {
      const int trip = order[place];
      const Course& course = courses[trip];
      feeders[trip].clear();
      for (Link link : arrived[course.origin]) {
        link.chance = chances_.connects(link.trip, link.stop, course.depart);
        if (link.chance > kNoLink) feeders[trip].push_back(link);
      }
      for (int k = 0; k < std::ssize(course.stops); ++k) {
        if (course.stop_at(course.stops[k].node) != k) continue;
        if (problem.data().max_legs > 1) arrived[course.stops[k].node].push_back({trip, k, 0});
        if (place >= earlier.size()) find_deliveries(trip, k, due);
      }
    }
  }

  int weight_limit(int trip) const { return rooms_[trip]; }
  int demand_limit(int demand) const { return static_cast<int>(problem.data().stock.size()) + demand; }
  int budget_limit() const { return demand_limit(static_cast<int>(problem.data().demand.size())); }

  // Calls `use(limit, amount)` for the room that one unit takes as far as the stop.
  void for_room(int trip, int stop, const Commodity& goods, auto use) const {
    if (goods.weight > 0) use(rooms_[trip], goods.weight);
    if (goods.volume > 0) use(rooms_[trip] + 1, goods.volume);
    for (const auto& [leg, limit] : leg_limits_[trip]) {
      if (leg <= stop && goods.weight > 0) use(limit, goods.weight);
    }
  }

  double ready(int stock, int trip) const {
    const Stock& row = problem.stock(stock);
    return row.passable * row.available.cdf(courses[trip].depart - row.handling);
  }

  double points(int demand, double arrival) const {
    return problem.points(demand) * search::haste_factor(problem, aim, arrival);
  }

  Column column(const Chain& chain) const {
    const Stock& stock = problem.stock(chain.stock);
    const Demand& demand = problem.demand(chain.demand);
    Column column{chain, 0, 0, {{chain.stock, 1}, {demand_limit(chain.demand), 1}}};
    if (stock.price > 0) column.uses.push_back({budget_limit(), stock.price});
    double arrival = stock.available.mean();
    column.chance = chain.trips.empty()
                        ? stock.passable * stock.available.on_time(demand.deadline, demand.lateness)
                        : ready(chain.stock, chain.trips.front());
    for (std::size_t k = 0; k < chain.trips.size(); ++k) {
      const int trip = chain.trips[k];
      const Course* onward = k + 1 < chain.trips.size() ? &courses[chain.trips[k + 1]] : nullptr;
      const int stop = *courses[trip].stop_at(onward ? onward->origin : demand.node);
      column.chance *=
          onward ? chances_.connects(trip, stop, onward->depart) : delivers(trip, stop, chain.demand);
      for_room(trip, stop, problem.commodity(stock.commodity), [&](int limit, double amount) {
        column.uses.push_back({limit, amount});
      });
      arrival = courses[trip].stops[stop].planned;
    }
    column.gain = points(chain.demand, arrival) * column.chance - aim.money * stock.price;
    return column;
  }

  double owed(int demand) const {
    return std::min(100.0, chances_.share_margin * problem.demand(demand).min_share);
  }

  const Problem& problem;
  Aim aim;
  std::vector<Course> courses;
  std::vector<int> order;  // the trips that have links, by departure
  std::vector<double> limits;
  std::vector<std::vector<Link>> feeders;         // per trip
  std::vector<std::vector<Delivery>> deliveries;  // per commodity

 private:
  void add_trip(Course course) {
    const Vehicle& vehicle = problem.vehicle(course.vehicle);
    limits[budget_limit()] -= course.cost;
    rooms_.push_back(static_cast<int>(limits.size()));
    limits.insert(limits.end(), {vehicle.max_weight, vehicle.max_volume});
    auto& legs = leg_limits_.emplace_back();
    double least = vehicle.max_weight;
    for (int k = 0; k < std::ssize(course.stops); ++k) {
      if (course.stops[k].leg.max_weight >= least) continue;
      legs.emplace_back(k, static_cast<int>(limits.size()));
      limits.push_back(least = course.stops[k].leg.max_weight);
    }
    courses.push_back(std::move(course));
  }

  void find_deliveries(int trip, int stop, double due) {
    const Course& course = courses[trip];
    for (const int demand : problem.demand_at(course.stops[stop].node)) {
      const Demand& row = problem.demand(demand);
      if (row.deadline > due || row.deadline + row.lateness.reach() < course.depart - kTimeTolerance)
        continue;
      const double chance =
          problem.can_carry(course.vehicle, row.commodity) ? delivers(trip, stop, demand) : 0;
      if (chance > kNoLink) deliveries[row.commodity].push_back({trip, stop, demand, chance});
    }
  }

  double delivers(int trip, int stop, int demand) const {
    const bool is_open =
        courses[trip].stops[stop].wait_until >= problem.demand(demand).opens - kTimeTolerance;
    return is_open ? chances_.delivers(trip, stop, demand) : 0;
  }

  const Chances& chances_;
  std::vector<int> rooms_;  // per trip, the limit of its weight; that of its volume is the next
  std::vector<std::vector<std::pair<int, int>>>
      leg_limits_;  // per trip: the stop that a leg leads to, its limit
};

// The hold of rounds, for search/pack_dive.hpp. It takes only what is left, so the plan is exactly feasible.
class Hold {
 public:
  explicit Hold(const Transport& transport) : left(transport.limits), transport_(transport) {
    for (int row = 0; row < std::ssize(transport.problem.data().demand); ++row) {
      owed.push_back(transport.problem.demand(row).quantity > 0 ? transport.owed(row) : 0);
    }
  }

  const Commodity& goods(const Chain& chain) const {
    return transport_.problem.commodity(transport_.problem.stock(chain.stock).commodity);
  }
  double pack(const Column& column) const { return goods(column.chain).pack; }
  bool is_owed(const Column& column) const { return owed[column.chain.demand] > 0; }
  double share(const Column& column) const {
    return 100 * column.chance / transport_.problem.demand(column.chain.demand).quantity;
  }
  double most(const Column& column) const { return whole_packs(goods(column.chain), room_for(column)); }

  double stow(const Column& column, double wanted) {
    const double quantity = search::packs_to_stow(goods(column.chain), wanted, room_for(column));
    if (quantity <= 0 || column.chance <= 0) return 0;
    for (const auto& [limit, amount] : column.uses) {
      const double used = amount * quantity;  // what rounding errors leave of a limit is none of it
      left[limit] = left[limit] - used > 1e-11 * used ? left[limit] - used : 0;
    }
    owed[column.chain.demand] -= quantity * share(column);
    gain_ += quantity * column.gain;
    const auto [stowed, is_new] = cargo_.try_emplace(column.chain, column);
    stowed->second.quantity = quantity + (is_new ? 0 : stowed->second.quantity);
    return quantity;
  }

  double merit() const {
    const auto add = [](double sum, double share) { return sum + std::max(0.0, share - 1e-8); };
    return gain_ - transport_.aim.fairness * std::accumulate(owed.begin(), owed.end(), 0.0, add);
  }

  std::vector<Column> cargo() const {
    std::vector<Column> all;
    for (const auto& [chain, column] : cargo_) all.push_back(column);
    return all;
  }

  std::vector<double> left;  // per limit
  std::vector<double> owed;  // per demand row: per cent

 private:
  double room_for(const Column& column) const {
    double room = kNoLimit;
    for (const auto& [limit, amount] : column.uses)
      room = std::min(room, std::max(0.0, left[limit]) / amount);
    return room;
  }

  const Transport& transport_;
  std::map<Chain, Column> cargo_;
  double gain_ = 0;
};

}  // namespace hadr::rounds
