#include "model/pickups.hpp"

#include <algorithm>
#include <map>

namespace hadr {
namespace {

constexpr int kFewNodes = 12;

}  // namespace

std::vector<bool> stock_for_pickup(const Problem& problem) {
  const ProblemData& data = problem.data();
  std::vector<bool> is_for_pickup(data.stock.size());
  if (std::ranges::all_of(data.vehicles, [](const Vehicle& row) { return row.max_stops == 1; }))
    return is_for_pickup;
  std::vector<std::vector<int>> starting(data.nodes.size());
  for (int index = 0; const Vehicle& vehicle : data.vehicles) {
    for (const Unit& unit : vehicle.units) {
      std::vector<int>& here = starting[unit.node.value_or(vehicle.base)];
      if (unit.max_trips > 0 && unit.available < kNoLimit && (here.empty() || here.back() != index))
        here.push_back(index);
    }
    ++index;
  }
  const auto carries = [&](int node, int goods, int stops) {
    return std::ranges::any_of(starting[node], [&](int vehicle) {
      return problem.can_carry(vehicle, goods) && problem.vehicle(vehicle).max_stops >= stops;
    });
  };
  const auto another_base_lacks = [&](int goods) {
    const auto is_of_goods = [&](int row) { return problem.stock(row).commodity == goods; };
    return std::ssize(data.nodes) <= kFewNodes && std::ranges::any_of(data.stock, [&](const Stock& other) {
             return carries(other.node, goods, 2) &&
                    std::ranges::none_of(problem.stock_at(other.node), is_of_goods);
           });
  };
  for (int node = 0; node < std::ssize(data.nodes); ++node) {
    std::map<int, double> spare;  // by commodity
    for (const int row : problem.stock_at(node)) {
      const Stock& stock = problem.stock(row);
      if (!carries(node, stock.commodity, 1) || another_base_lacks(stock.commodity))
        spare[stock.commodity] += stock.quantity * (1 - 1e-9);
    }
    if (spare.empty()) continue;
    for (const int row : problem.demand_at(node))
      spare[problem.demand(row).commodity] -= problem.demand(row).quantity;
    for (const int row : problem.stock_at(node)) is_for_pickup[row] = spare[problem.stock(row).commodity] > 0;
  }
  return is_for_pickup;
}

}  // namespace hadr
