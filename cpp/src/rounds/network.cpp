#include "rounds/network.hpp"

#include "rounds/parameters.hpp"

namespace hadr::rounds {
namespace {

void sort_unique(std::vector<int>& nodes) {
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
}

Network::Need need_of(const Problem& problem, int index) {
  const Demand& row = problem.demand(index);
  const Commodity& goods = problem.commodity(row.commodity);
  return {
      .node = row.node,
      .commodity = row.commodity,
      .points = problem.points(index),
      .weight = goods.weight,
      .volume = goods.volume,
      .pack = goods.pack,
      .deadline = row.deadline,
      .zeta = row.lateness.zeta(),
      .opens = row.opens,
      .last_chance = row.deadline + std::min(3 * row.lateness.zeta(), row.lateness.reach()) + kTimeTolerance,
      .owed = row.quantity * row.min_share / 100,
      .shortfall = row.quantity > 0 ? 100 / row.quantity : 0,
      .least = goods.pack > 0 ? goods.pack * (1 - 1e-9) : std::max(1e-9 * row.quantity, 1e-300)};
}

Network::Supply supply_of(const Stock& row) {
  const Moments ready = moments_of(row.available) + row.handling;
  const bool is_there = ready.variance == 0 && ready.mean <= 0;
  return {is_there ? nullptr : &row.available.cdf_table(), ready};
}

}  // namespace

Network::Network(const Problem& problem, const Stop& stop) : Network(problem) {
  for (int node = 0; node < std::ssize(neighbours) && !stop.requested(); ++node)
    neighbours[node] = nearest_to(node);
}

Network::Network(const Problem& problem) : problem(problem) {
  const ProblemData& data = problem.data();
  const int nodes = static_cast<int>(data.nodes.size());
  for (int row = 0; row < std::ssize(data.demand); ++row) needs.push_back(need_of(problem, row));
  for (const Stock& row : data.stock) supplies.push_back(supply_of(row));
  for (auto* table : {&needs_at, &vehicles_to, &neighbours, &stock_at_, &commodities_at_})
    table->resize(nodes);

  remoteness.resize(nodes);

  for (int node = 0; node < nodes; ++node) {
    stock_at_[node] = problem.stock_at(node);
    std::ranges::stable_sort(stock_at_[node], {}, [&](int row) { return problem.stock(row).commodity; });
    for (const int row : stock_at_[node]) commodities_at_[node].push_back(problem.stock(row).commodity);
    for (const int row : problem.demand_at(node)) {
      const bool counts = needs[row].points > 0 || needs[row].owed > 0;
      if (counts && problem.demand(row).quantity >= needs[row].least) needs_at[node].push_back(row);
    }
    std::ranges::stable_sort(needs_at[node], {}, [&](int row) { return needs[row].last_chance; });
    if (!needs_at[node].empty()) destinations.push_back(node);
  }

  for (int vehicle = 0; vehicle < std::ssize(data.vehicles); ++vehicle) add_fleet(vehicle);
  std::vector<int> origins;
  for (const Fleet& fleet : fleets) origins.insert(origins.end(), fleet.origins.begin(), fleet.origins.end());
  sort_unique(origins);
  has_transfers = data.max_legs > 1 && origins.size() > 1;
  has_opening_needs = std::ranges::any_of(needs, [](const Need& need) { return need.opens > 0; });
  has_waiting_cargo = has_transfers || has_opening_needs || has_alternatives ||
                      std::ranges::any_of(supplies, &Supply::available) ||
                      std::ranges::any_of(units, [&](const FleetUnit& unit) {
                        return problem.vehicle(unit.vehicle).units[unit.number].max_trips > 1;
                      });
}

void Network::add_fleet(int vehicle) {
  const ProblemData& data = problem.data();
  const Vehicle& row = problem.vehicle(vehicle);
  int same = 0;
  while (!Roads::are_shared(row, problem.vehicle(same))) ++same;
  const Roads& roads = same < vehicle ? *fleets[same].roads : roads_.emplace_back(problem, vehicle);
  Fleet& fleet = fleets.emplace_back(
      Fleet{.roads = &roads,
            .pace = Pace(data.clock, row),
            .ends = row.ends_at.empty() ? std::vector{row.base} : row.ends_at,
            .origins = {},
            .first_unit = static_cast<int>(units.size()),
            .has_daily_limits = row.trips_per_day < kAnyNumber || row.hours_per_day < kNoLimit,
            .has_daily_hours = row.last_departure - row.first_departure < 24});
  sort_unique(fleet.ends);
  for (int number = 0; const Unit& unit : row.units) {
    units.push_back({vehicle, number++, unit.node.value_or(row.base)});
    fleet.origins.push_back(units.back().node);
  }
  const bool goes_again = std::ranges::any_of(row.units, [](const Unit& unit) { return unit.max_trips > 1; });
  for (const int end : fleet.ends) {
    if (goes_again && (std::ssize(fleet.ends) <= kFewEnds || !stock_at_[end].empty()))
      fleet.origins.push_back(end);
  }
  sort_unique(fleet.origins);
  has_other_ends |= fleet.ends.size() > 1;
  has_other_origins |= row.roams() && fleet.origins.size() > 1;
  has_rounds |= row.max_stops > 1;
  for (int node = 0; node < std::ssize(data.nodes); ++node) {
    if (const Estimate way = roads.entering(node, row.base); way.exists() && remoteness[node] == 0) {
      remoteness[node] = roads.length(way);
    }
    if (!row.units.empty() && roads.reaches(node)) vehicles_to[node].push_back(vehicle);
    if (same < vehicle) continue;
    for (const Arc& arc : roads.arcs_from(node)) has_alternatives |= arc.alternatives > 1;
  }
}

// By the quickest vehicle. All that fly rank the nodes alike, so one of them is enough.
std::vector<int> Network::nearest_to(int node) const {
  std::vector<std::pair<double, int>> near;
  bool has_flown = false;
  for (const Roads& roads : roads_) {
    const auto first = std::ssize(near);
    if (!roads.flies_at(node)) {
      for (const Arc& arc : roads.arcs_from(node)) {
        if (!needs_at[arc.to].empty()) near.emplace_back(roads.length(arc.planned, arc.cost), arc.to);
      }
    } else if (!std::exchange(has_flown, true)) {
      for (const int other : destinations) {
        const Estimate way = roads.leaving(node, other);
        if (other != node && way.exists()) near.emplace_back(roads.length(way), other);
      }
    }
    if (std::ssize(near) <= first + kNeighbours) continue;
    std::nth_element(near.begin() + first, near.begin() + first + kNeighbours, near.end());
    near.resize(first + kNeighbours);
  }
  std::ranges::sort(near);
  std::vector<int> nearest;
  for (const auto& [hours, other] : near) {
    if (std::ssize(nearest) < kNeighbours && !std::ranges::count(nearest, other)) nearest.push_back(other);
  }
  return nearest;
}

std::span<const int> Network::stock_of(int node, int commodity) const {
  const std::vector<int>& commodities = commodities_at_[node];
  const auto found = std::ranges::equal_range(commodities, commodity);
  return std::span(stock_at_[node]).subspan(found.begin() - commodities.begin(), found.size());
}

}  // namespace hadr::rounds
