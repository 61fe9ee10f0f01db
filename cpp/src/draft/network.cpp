#include "draft/network.hpp"

#include <numeric>

#include "draft/parameters.hpp"
#include "model/pickups.hpp"

namespace hadr::search {
namespace {

void sort_unique(std::vector<int>& nodes) {
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
}

// The nearest few of those that it is offered.
class Nearest {
 public:
  double farthest() const { return std::ssize(heap_) < kNeighbours ? kNoLimit : heap_.front().first; }
  void offer(double length, int node) {
    if (length >= farthest()) return;
    heap_.emplace_back(length, node);
    std::ranges::push_heap(heap_);
    if (std::ssize(heap_) <= kNeighbours) return;
    std::ranges::pop_heap(heap_);
    heap_.pop_back();
  }
  void move_to(std::vector<std::pair<double, int>>& all) {
    all.insert(all.end(), heap_.begin(), heap_.end());
  }

 private:
  std::vector<std::pair<double, int>> heap_;
};

}  // namespace

Network::Network(const Problem& problem, double zeta, std::span<const double> tiers)
    : problem(problem), eased_(zeta) {
  add_supplies();
  add_needs(zeta, tiers);
  std::vector<int> origins;
  for (int vehicle = 0; vehicle < std::ssize(problem.data().vehicles); ++vehicle) {
    add_fleet(vehicle);
    origins.insert(origins.end(), fleets.back().origins.begin(), fleets.back().origins.end());
  }
  sort_unique(origins);
  has_transfers = problem.data().max_legs > 1 && origins.size() > 1;
  add_pickups();
  add_places();
  if (has_late_supplies) add_bonuses();
}

Network::Network(const Problem& problem, const Stop& stop) : Network(problem) {
  add_roads();
  add_neighbours(stop);
  for (const Risk& risk : problem.data().risks) {
    for (const Impact& impact : risk.impacts) has_ending_risks |= impact.end < problem.horizon();
  }
  has_waiting_cargo = has_ending_risks || has_transfers || has_late_supplies || has_alternatives ||
                      (has_opening_needs && has_repeats);
}

void Network::add_supplies() {
  const ProblemData& data = problem.data();
  std::vector<int> rows(data.stock.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::erase_if(rows, [&](int row) { return data.stock[row].quantity == 0; });
  std::ranges::stable_sort(
      rows, {}, [&](int row) { return std::pair(data.stock[row].commodity, data.stock[row].node); });
  supply_of.assign(data.stock.size(), kNone);
  first_supply_.resize(data.commodities.size() + 1);
  for (const int index : rows) {
    const Stock& row = data.stock[index];
    const timing::Cumulants ready = timing::cumulants_of(row.available) + row.handling;
    const bool is_there = row.available.sd() == 0 && ready.mean <= 0;
    supply_of[index] = static_cast<int>(supplies.size());
    supplies.push_back({row.node, index, row.quantity, row.price, row.passable, ready,
                        is_there ? nullptr : &row.available.cdf_table()});
    supply_nodes_.push_back(row.node);
    ++first_supply_[row.commodity + 1];
    has_prices |= row.price > 0;
  }
  std::partial_sum(first_supply_.begin(), first_supply_.end(), first_supply_.begin());
}

void Network::add_needs(double zeta, std::span<const double> ends) {
  const ProblemData& data = problem.data();
  for (int index = 0; index < std::ssize(data.demand); ++index) {
    const Demand& row = data.demand[index];
    const Commodity& goods = data.commodities[row.commodity];
    const Lateness& lateness = zeta > row.lateness.zeta() ? eased_ : row.lateness;
    const Numbers local = supplies_at(row.node, row.commodity);
    if (row.quantity == 0) continue;
    const std::vector<Tier> all = tiers_of(problem, index, ends);
    tiers = std::max(tiers, static_cast<int>(all.size()));
    for (const Tier& tier : all) {
      needs.push_back({.node = row.node,
                       .commodity = row.commodity,
                       .points = problem.points(index) * tier.share,
                       .weight = goods.weight,
                       .volume = goods.volume,
                       .pack = goods.pack,
                       .least = goods.pack > 0 ? goods.pack * (1 - 1e-9) : 1e-9 * row.quantity,
                       .deadline = row.deadline,
                       .zeta = lateness.zeta(),
                       .opens = row.opens,
                       .last_chance = row.deadline + lateness.reach() + kTimeTolerance,
                       .quantity = tier.quantity,
                       .owed = &tier == all.data() ? row.quantity * row.min_share / 100 : 0,
                       .features = goods.needs,
                       .lateness = &lateness,
                       .is_eased = &lateness == &eased_,
                       .demand = index,
                       .first_local = *local.begin(),
                       .end_local = *local.begin() + static_cast<int>(local.size())});
    }
  }
  std::ranges::stable_sort(needs, {},
                           [](const Need& need) { return std::pair(need.node, need.last_chance); });

  need_of.assign(data.demand.size(), kNone);
  first_need_.resize(data.nodes.size() + 1);
  for (int index = 0; const Need& need : needs) {
    if (need_of[need.demand] == kNone) need_of[need.demand] = index;
    ++index;
    if (first_need_[need.node + 1]++ == 0) destinations.push_back(need.node);
    has_opening_needs |= need.opens > 0;
    has_tolerances |= need.zeta > 0;
    first_local_chance_.push_back(static_cast<int>(local_chances_.size()));
    for (int supply = need.first_local; supply < need.end_local; ++supply) {
      const Stock& row = problem.stock(supplies[supply].stock);
      local_chances_.push_back(row.passable * row.available.on_time(need.deadline, *need.lateness));
    }
  }
  std::partial_sum(first_need_.begin(), first_need_.end(), first_need_.begin());
}

void Network::add_pickups() {
  const ProblemData& data = problem.data();
  const std::vector<bool> is_for_pickup = stock_for_pickup(problem);
  std::vector<char> is_origin(data.nodes.size());
  for (const FleetUnit& unit : units) is_origin[unit.node] = true;
  for (const Fleet& fleet : fleets) {
    for (const int node : fleet.ends) is_origin[node] = true;
  }
  pickups.resize(data.commodities.size()), is_at_origins.assign(pickups.size(), has_transfers);
  is_pickup_place_.resize(data.nodes.size());
  for (int index = 0; index < std::ssize(supplies); ++index) {
    Supply& supply = supplies[index];
    const int goods = data.stock[supply.stock].commodity;
    is_at_origins[goods] |= is_origin[supply.node];
    has_late_supplies |= supply.available && is_origin[supply.node];
    if (!is_for_pickup[supply.stock]) continue;
    has_pickups = supply.is_for_pickup = true, is_pickup_place_[supply.node] = true;
    has_random_pickups |= supply.ready.variance > 0;
    pickups[goods].push_back(index);
  }
}

void Network::add_places() {
  const ProblemData& data = problem.data();
  has_hire = std::ranges::any_of(data.vehicles, &Vehicle::is_for_hire);
  for (const Node& node : data.nodes) {
    has_hubs |= node.fixed_cost > 0;
    has_slots |= node.arrivals_per_hour < kAnyNumber;
    has_stores |= node.max_weight < kNoLimit && has_transfers;
  }
  for (std::size_t node = 0; has_hubs && node < data.nodes.size(); ++node)
    hub_costs.push_back(data.nodes[node].fixed_cost);
}

void Network::add_bonuses() {
  std::vector<double> points(problem.data().commodities.size()), quantity(points.size());
  for (const Need& need : needs) {
    points[need.commodity] += need.points * need.quantity;
    quantity[need.commodity] += need.quantity;
  }
  for (Supply& supply : supplies) {
    const int goods = problem.stock(supply.stock).commodity;
    const double late =
        supply.ready.mean > 0 ? std::min(1.0, supply.ready.mean / problem.latest_deadline()) : 0;
    if (quantity[goods] > 0) supply.bonus = std::max(0.0, late) * points[goods] / quantity[goods];
  }
}

void Network::add_fleet(int vehicle) {
  const Vehicle& row = problem.vehicle(vehicle);
  Fleet& fleet = fleets.emplace_back(Fleet{{problem, vehicle}, static_cast<int>(units.size())});
  fleet.ends = row.ends_at.empty() ? std::vector{row.base} : row.ends_at;
  sort_unique(fleet.ends);
  bool goes_again = false;
  for (int number = 0; const Unit& unit : row.units) {
    const int node = unit.node.value_or(row.base);
    units.push_back({vehicle, number++, node, unit.max_trips, fleet.rules.first_free(unit)});
    fleet.origins.push_back(node);
    goes_again |= unit.max_trips > 1;
  }
  for (const int end : fleet.ends) {
    const bool may_have_cargo = std::ssize(fleet.ends) <= kNeighbours || !problem.stock_at(end).empty();
    if (goes_again && may_have_cargo) fleet.origins.push_back(end);
  }
  sort_unique(fleet.origins);
  has_rounds |= row.max_stops > 1;
  has_repeats |= goes_again;
  has_other_ends |= fleet.ends.size() > 1;
  has_other_origins |= row.roams() && fleet.origins.size() > 1;
}

void Network::add_roads() {
  const ProblemData& data = problem.data();
  const auto leg = [&](int route) { return leg_of(problem, 0, 0, 0, route); };
  const auto flies = [](const Vehicle& row) { return row.speed > 0 && row.roams(); };
  is_random = reacts || has_risks || (data.spread > 0 && std::ranges::any_of(data.vehicles, flies));
  has_limits = has_pickups || std::ranges::any_of(
                                  data.vehicles, [](const Vehicle& row) { return row.max_hours < kNoLimit; });
  ways.reserve(data.routes.size());
  for (int route = 0; route < std::ssize(data.routes); ++route) {
    const Leg own = leg(route);
    has_limits |= ways.emplace_back(timing::way_of(problem, own)).is_limited();
    is_random |= own.sd > 0 || own.passable < 1 || own.planned != own.mean;
  }
  travels.reserve(is_random ? ways.size() : 0);
  for (int route = 0; is_random && route < std::ssize(ways); ++route) {
    travels.push_back(travel_on(std::array{leg(route)}));
  }

  vehicles_to.resize(data.nodes.size());
  vehicles_from.resize(data.nodes.size());
  remoteness.resize(data.nodes.size());
  for (int vehicle = 0; vehicle < std::ssize(fleets); ++vehicle) {
    const Vehicle& row = data.vehicles[vehicle];
    int same = 0;
    while (!Roads::are_shared(row, data.vehicles[same])) ++same;
    const Roads& roads = same < vehicle ? *fleets[same].roads : make_roads(vehicle);
    fleets[vehicle].roads = &roads;
    for (const int origin : fleets[vehicle].origins) {
      if (has_transfers) vehicles_from[origin].push_back(vehicle);
    }
    has_alternatives |= roads.has_alternatives();
    for (int node = 0; node < std::ssize(data.nodes) && !row.units.empty(); ++node) {
      if (roads.entering(node).is_empty() || (node == row.base && !row.roams())) continue;
      vehicles_to[node].push_back(vehicle);
      const Road road = roads.entering(node)[row.base];
      if (road.exists() && remoteness[node] == 0) remoteness[node] = roads.length(road);
    }
  }
  for (std::size_t k = 0; has_pickups && k < ways.size(); ++k)
    closings.push_back(
        static_cast<float>(ways[k].is_limited() ? problem.route(ways[k].limited_by).closes : kNoLimit));
}

// An aircraft needs no paths, since it flies between any two places.
const Roads& Network::make_roads(int vehicle) {
  const Vehicle& row = problem.vehicle(vehicle);
  Roads& roads = roads_.emplace_back(problem, vehicle, ways);
  if (!row.roams() || row.speed > 0) return roads;
  std::vector<char> is_place(problem.data().nodes.size());
  std::vector<int> bases;
  for (const int node : destinations) is_place[node] = true;
  for (const Supply& supply : supplies) is_place[supply.node] |= supply.is_for_pickup;
  for (const Fleet& fleet : fleets) {
    for (const int node : fleet.origins) is_place[node] = true;
    if (!Roads::are_shared(row, fleet.rules.vehicle)) continue;
    for (const int node : fleet.ends) is_place[node] = true;
    bases.insert(bases.end(), fleet.origins.begin(), fleet.origins.end());
    if (std::ssize(fleet.ends) <= kNeighbours)
      bases.insert(bases.end(), fleet.ends.begin(), fleet.ends.end());
  }
  for (const std::vector<int>& own : pickups) {
    for (const int supply : own) bases.push_back(supplies[supply].node);
  }
  sort_unique(bases);

  std::vector<Roads::Joint> joints;
  for (Path& path : find_paths(problem, roads, ways, is_place, bases)) {
    std::vector<Leg> legs;
    for (const auto& [node, route] : path.places) {
      legs.push_back(leg_of(problem, vehicle, legs.empty() ? path.from : legs.back().to, node, route));
    }
    joints.push_back({path.from, legs.back().to, static_cast<int>(ways.size())});
    ways.emplace_back(timing::way_of(problem, legs)).route = joints.back().way;
    if (is_random) travels.push_back(travel_on(legs));
    paths_.push_back(std::move(path));
  }
  if (!joints.empty()) roads = Roads(problem, vehicle, ways, joints);
  return roads;
}

Road Network::way_home(const Fleet& fleet, int stop, int origin, int out) const {
  const Road road = fleet.roads->leaving(stop)[origin];
  if (path_of(out)) return road;
  if (path_of(road.route)) {
    const int vehicle = static_cast<int>(&fleet - fleets.data());
    return ways_home(problem, vehicle, stop, origin).empty() ? Road() : road;
  }
  const bool is_own = road.route >= 0 && problem.route(road.route).to == origin;
  return is_own ? road : Road();
}

// By the vehicles that make rounds. All that fly rank the nodes alike, so one of them is enough.
void Network::add_neighbours(const Stop& stop) {
  const int nodes = static_cast<int>(vehicles_to.size());
  std::vector<const Roads*> all;
  for (const Fleet& fleet : fleets) {
    if (fleet.rules.vehicle.max_stops > 1 && !std::ranges::count(all, fleet.roads))
      all.push_back(fleet.roads);
  }
  std::vector<int> every_node(nodes), place(nodes, kNone);
  std::iota(every_node.begin(), every_node.end(), 0);
  const Roads* flier = nullptr;
  std::vector<std::pair<double, int>> line, near;
  for (const Roads* roads : all) {
    if (line.empty()) line = (flier = roads)->lined_up(every_node);
  }
  for (int k = 0; k < std::ssize(line); ++k) place[line[k].second] = k;

  neighbours.resize(nodes);
  for (int node = 0; node < nodes && !all.empty() && !stop.requested(); ++node) {
    near.clear();
    for (const Roads* roads : all) {
      const Roads::Star star = roads->leaving(node);
      Nearest nearest;
      const auto offer = [&](const Road& road) {
        if (road.exists() && (!needs_at(road.node).empty() || is_pickup_place(road.node)))
          nearest.offer(roads->length(road), road.node);
      };
      if (!star.flies()) std::ranges::for_each(star.table(), offer);
      for (int step = 1, sides = 2 * (roads == flier && star.flies()); sides > 0; ++step) {
        sides = 0;
        for (const int k : {place[node] - step, place[node] + step}) {
          if (k < 0 || k >= std::ssize(line)) continue;
          const auto apart = static_cast<float>(std::abs(line[k].first - line[place[node]].first));
          if (apart < nearest.farthest()) offer(star[line[k].second]), ++sides;
        }
      }
      nearest.move_to(near);
    }
    std::ranges::sort(near);
    for (const auto& [length, other] : near) {
      std::vector<int>& own = neighbours[node];
      if (std::ssize(own) < kNeighbours && !std::ranges::count(own, other)) own.push_back(other);
    }
  }
}

// Three cumulants describe the usual families well, but tables are cheap where the routes are few.
timing::Travel Network::travel_on(std::span<const Leg> legs) const {
  if (legs.size() != 1) {
    timing::Travel sum;
    for (const Leg& leg : legs) {
      const timing::Travel own = travel_on({&leg, 1});
      sum = {sum.time + own.time, sum.variance + own.variance, sum.passable * own.passable};
    }
    return sum;
  }
  const Leg& leg = legs[0];
  if (leg.route == kFlight) return {timing::lognormal_cumulants(leg.mean, leg.sd * leg.sd), leg.variance};
  using enum TravelTime::Family;
  const TravelTime& law = problem.route(leg.route).travel;
  const auto family = law.family();
  const bool is_usual = family == lognormal || family == normal || family == gamma;
  const bool has_tables = family != fixed && (!is_usual || std::ssize(problem.data().routes) <= kFewRoutes);
  return {timing::cumulants_of(law), leg.variance, leg.passable, has_tables ? &law : nullptr};
}

}  // namespace hadr::search
