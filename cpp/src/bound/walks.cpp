// Let U(b, t) bound P(T <= t) for every walk of b steps, T being its travel times and unloading. A leg of m
// steps whose distribution function lies below G gives U(b + m, t) >= the convolution of U(b, .) with G, and
// U is the greatest of these. That holds for any law. Legs of like length share one G, counted from the end
// of their steps, and each cell's share is moved to the cell's early edge. With a U for each node, only
// legs between the same two nodes share one.
#include "bound/walks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <queue>
#include <set>
#include <utility>

#include "model/course.hpp"

namespace hadr::bound {
namespace {

constexpr double kStepsPerCell = 1.4;     // a walk whose mean is past the grid may still be in time
constexpr double kZetasOnGrid = 2;        // of lateness past the last deadline
constexpr double kGroupsPerDoubling = 4;  // of a leg's steps
constexpr double kEarlyTail = 1e-5, kLateTail = 1e-3;  // G is not followed beyond these shares
constexpr std::size_t kMostLabels = 4'000'000;

using Shares = std::vector<double>;  // a distribution function at the grid's times

struct Grid {
  double start, width;
  int cells, last_step;
};

Grid grid_of(const Problem& problem, const Vehicle& vehicle, int cells) {
  double start = problem.horizon(), end = 0;
  for (const Unit& unit : vehicle.units) start = std::min(start, std::max(0.0, unit.available));
  for (const Demand& row : problem.data().demand)
    end = std::max(end, row.deadline + kZetasOnGrid * row.lateness.zeta());
  start -= 2 * kTimeTolerance;
  return {start, std::max(end - start, 1e-3) / (cells - 1), cells, static_cast<int>(kStepsPerCell * cells)};
}

std::vector<Leg> legs_of(const Problem& problem, int index) {
  const Vehicle& vehicle = problem.vehicle(index);
  std::vector<Leg> legs;
  const auto add = [&](int from, int to, int route) {
    legs.push_back(leg_of(problem, index, from, to, route));
  };
  for (const int route : vehicle.routes) add(problem.route(route).origin, problem.route(route).to, route);
  if (!vehicle.roams()) return legs;
  for (const int route : vehicle.backwards) add(problem.route(route).to, problem.route(route).origin, route);
  const int nodes = vehicle.speed > 0 ? static_cast<int>(problem.data().nodes.size()) : 0;
  for (int from = 0; from < nodes; ++from) {
    for (int to = 0; to < nodes; ++to) {
      if (routes_between(problem, index, from, to) == std::vector{kFlight}) add(from, to, kFlight);
    }
  }
  return legs;
}

// Legs of like length.
class Group {
 public:
  explicit Group(const Grid& grid) : grid_(grid), shares_(grid.last_step + grid.cells + 1) {
    shares_.back() = 1;
  }

  void add(const TravelTime& travel, double unloading, int steps) {
    steps_.insert(steps);
    const auto share = [&](int past) {
      return travel.cdf((steps + past) * grid_.width - unloading + kTimeTolerance);
    };
    double known = 1;
    for (int past = 0; past >= -steps; --past) raise(past, known = known > kEarlyTail ? share(past) : known);
    for (int past = 1; past <= grid_.cells && known < 1; ++past) {
      known = share(past);
      raise(past, known = known < 1 - kLateTail ? known : 1);
    }
  }

  // Once, after the last `add`.
  void close() {
    for (double before = 0, past = -grid_.last_step; const double share : shares_) {
      if (share > before) masses_.emplace_back(static_cast<int>(past) - 1, share - before), before = share;
      ++past;
    }
  }

  // Raises U for each walk that one of the legs adds to those of `step` steps.
  void extend(const Shares& from, int step, std::vector<Shares>& walks) const {
    const int shortest = *steps_.begin(), longest = *steps_.rbegin(), cells = grid_.cells;
    Shares sum(cells + 1 + longest - shortest);  // from the cell -longest on
    const int size = static_cast<int>(sum.size());
    for (const auto& [past, mass] : masses_) {
      const int shift = longest + past;
      const int first = std::clamp(shift, 0, size), last = std::clamp(shift + cells + 1, 0, size);
      const double* before = from.data();
      for (int k = first; k < last; ++k) sum[k] += mass * before[k - shift];
      for (int k = last; k < size; ++k) sum[k] += mass;
    }
    for (const int steps : steps_) {
      Shares& after = walks[std::min(step + steps, grid_.last_step)];
      after.resize(cells + 1);
      for (int cell = 0; cell <= cells; ++cell)
        after[cell] = std::max(after[cell], sum[cell + longest - steps]);
    }
  }

 private:
  void raise(int past, double share) {
    double& known = shares_[past + grid_.last_step];
    known = std::max(known, share);
  }

  Grid grid_;
  std::set<int> steps_;
  Shares shares_;                               // G, from -last_step cells past the end of a leg's steps
  std::vector<std::pair<int, double>> masses_;  // of G: cells past that end, and their share
};

// Per step, a bound on V for a demand row: psi falls within each cell, by the cell's end at the latest.
std::vector<double> chances_of(const Demand& row, const std::vector<Shares>& walks, const Grid& grid) {
  std::vector<std::pair<int, double>> falls;
  double kept = 1;
  for (int cell = 0; cell <= grid.cells && kept > 0; ++cell) {
    const double now = row.lateness(grid.start + cell * grid.width - row.deadline - 2 * kTimeTolerance);
    if (now < kept) falls.emplace_back(cell, kept - now), kept = now;
  }
  std::vector<double> chances(walks.size(), kept);
  for (std::size_t step = 0; step < walks.size(); ++step) {
    for (const auto& [cell, fall] : falls) chances[step] += fall * walks[step][cell];
  }
  return chances;
}

}  // namespace

std::vector<int> Walks::origins_of(const Vehicle& vehicle) {
  std::set<int> origins;
  for (const Unit& unit : vehicle.units) origins.insert(unit.node.value_or(vehicle.base));
  if (std::ranges::any_of(vehicle.units, [](const Unit& unit) { return unit.max_trips > 1; })) {
    origins.insert(vehicle.ends_at.begin(), vehicle.ends_at.end());
    if (vehicle.ends_at.empty()) origins.insert(vehicle.base);
  }
  return {origins.begin(), origins.end()};
}

double Walks::count_legs(const Problem& problem, int vehicle) {
  const Vehicle& row = problem.vehicle(vehicle);
  const auto nodes = static_cast<double>(problem.data().nodes.size());
  return static_cast<double>(row.routes.size() + row.backwards.size()) +
         (row.roams() && row.speed > 0 ? nodes * nodes : 0);
}

Walks::Walks(const Problem& problem, int vehicle, int cells, bool by_node, const Stop& stop)
    : one_stop_(problem.vehicle(vehicle).max_stops == 1),
      may_pass_(problem.vehicle(vehicle).roams()),
      origins_(origins_of(problem.vehicle(vehicle))),
      arcs_(problem.data().nodes.size()) {
  const Grid grid = grid_of(problem, problem.vehicle(vehicle), cells);
  last_step_ = grid.last_step;
  const auto table = [&](int node) { return by_node ? node : 0; };
  std::map<std::array<int, 3>, Group> groups;  // by the tables of their two ends, and their length
  std::vector<double> passable(arcs_.size());  // of the safest leg to a node
  for (const Leg& leg : legs_of(problem, vehicle)) {
    if (stop.requested()) return;
    const auto add = [&](double unloading) {
      const int steps =
          static_cast<int>(std::clamp<double>((leg.mean + unloading) / grid.width, 1, last_step_));
      const int group = static_cast<int>(kGroupsPerDoubling * std::log2(steps));
      groups.try_emplace({table(leg.from), table(leg.to), group}, grid)
          .first->second.add(travel_of(problem, leg), unloading, steps);
      return steps;
    };
    const double unloading = problem.data().nodes[leg.to].unloading;
    const int steps = add(unloading);
    arcs_[leg.from].push_back({leg.to, steps, leg.cost, false});
    if (may_pass_) arcs_[leg.from].push_back({leg.to, unloading > 0 ? add(0) : steps, leg.cost, true});
    passable[leg.to] = std::max(passable[leg.to], leg.passable);
  }
  for (std::vector<Arc>& arcs : arcs_) std::ranges::stable_sort(arcs, {}, &Arc::steps);
  for (auto& [number, group] : groups) group.close();

  std::vector tables(by_node ? arcs_.size() : 1, std::vector<Shares>(last_step_ + 1));
  for (const int origin : origins_) tables[table(origin)][0].assign(cells + 1, 1);
  for (int step = 0; step < (may_pass_ ? last_step_ : 1); ++step) {
    if (stop.requested()) return;
    for (const auto& [key, group] : groups) {
      if (const Shares& from = tables[key[0]][step]; !from.empty()) group.extend(from, step, tables[key[1]]);
    }
  }
  // A walk that has passed the last step at one node may go on to any other, and only gets later.
  Shares past_last(cells + 1);
  for (std::vector<Shares>& walks : tables) {
    for (Shares& shares : walks) shares.resize(cells + 1);
    std::ranges::transform(walks.back(), past_last, past_last.begin(), std::ranges::max);
  }
  for (std::vector<Shares>& walks : tables) walks.back() = past_last;

  const std::vector<int> earliest = earliest_steps();
  for (const Demand& row : problem.data().demand) {
    if (stop.requested()) return;
    std::vector<double>& chances = chances_.emplace_back(chances_of(row, tables[table(row.node)], grid));
    double most = 0;
    for (int step = last_step_; step >= 0; --step) {
      if (step >= earliest[row.node])
        most = std::max(most, passable[row.node] * std::min(chances[step], 1.0));
      chances[step] = most;
    }
  }
}

// Dijkstra's algorithm. A node that no walk leads to gets more than the last step.
std::vector<int> Walks::earliest_steps() const {
  std::vector<int> earliest(arcs_.size(), last_step_ + 1);
  std::priority_queue<std::pair<int, int>, std::vector<std::pair<int, int>>, std::greater<>> open;
  for (const int origin : origins_) open.emplace(0, origin);
  while (!open.empty()) {
    const auto [step, node] = open.top();
    open.pop();
    if (step > earliest[node]) continue;
    for (const Arc& arc : arcs_[node]) {
      const int next = std::min(step + arc.steps, last_step_);
      if (next >= earliest[arc.to]) continue;
      earliest[arc.to] = next;
      if (may_pass_) open.emplace(next, arc.to);
    }
  }
  return earliest;
}

// Labels are settled in order of their steps. Prizes never rise with the step, so a label is of no use if an
// earlier one at its node has as high a prize and remembers no more.
std::optional<std::vector<Walks::Walk>> Walks::best(const std::vector<std::vector<double>>& prizes,
                                                    double money, int memory, double& extensions,
                                                    const Stop& stop) const {
  struct Label {
    double prize, cost;
    int node, step, parent;
    unsigned remembered;  // a bit for each of its node's nearest
    bool passes;
  };
  const int nodes = static_cast<int>(arcs_.size());
  std::vector<std::vector<int>> nearest(nodes);
  int end = 0;  // the first step without any prize
  for (int node = 0; node < nodes; ++node) {
    for (const Arc& arc : arcs_[node]) {
      if (std::ssize(nearest[node]) == memory) break;
      if (std::ranges::count(nearest[node], arc.to) == 0) nearest[node].push_back(arc.to);
    }
    while (end < last_step_ && prizes[node][end] > 0) ++end;
  }

  const unsigned sets = 1U << memory;
  std::vector<double> to_beat(2 * static_cast<std::size_t>(nodes) * sets, -kNoLimit);
  const auto known_at = [&](int node, bool passes) { return &to_beat[(2 * node + passes) * sets]; };
  std::vector<std::vector<Label>> open(end);
  std::vector<Label> settled;
  std::vector<int> best_at(nodes, -1), remembered_by(nodes, -1);
  std::size_t labels = 0;
  const auto extend = [&](const Label& label) {
    const int index = static_cast<int>(settled.size());
    settled.push_back(label);
    if (one_stop_ && label.step > 0 && !label.passes) return;
    if (!label.passes && label.step > 0) remembered_by[label.node] = index;
    for (int bit = 0; label.remembered >> bit; ++bit) {
      if (label.remembered >> bit & 1) remembered_by[nearest[label.node][bit]] = index;
    }
    for (const auto& [to, steps, cost, passes] : arcs_[label.node]) {
      const int step = label.step + steps;
      if (step >= end) break;
      if (remembered_by[to] == index && !passes) continue;
      ++extensions;
      const double prize = label.prize + (passes ? 0 : prizes[to][step]) - money * cost;
      const double* const known = known_at(to, passes);
      if (prize <= known[0]) continue;
      unsigned remembered = 0;
      for (int bit = 0; const int near : nearest[to])
        remembered |= unsigned{remembered_by[near] == index} << bit++;
      if (prize <= known[remembered]) continue;
      open[step].push_back({prize, label.cost + cost, to, step, index, remembered, passes});
      ++labels;
    }
  };

  for (const int origin : origins_) extend({0, 0, origin, 0, -1, 0, false});
  for (std::vector<Label>& same_step : open) {
    if (labels > kMostLabels || stop.requested()) return std::nullopt;
    std::ranges::stable_sort(same_step, std::greater(), &Label::prize);
    for (const Label& label : std::exchange(same_step, {})) {
      double* const known = known_at(label.node, label.passes);
      if (label.prize <= known[label.remembered]) continue;
      for (unsigned more = label.remembered; more < sets; more = (more + 1) | label.remembered) {
        known[more] = std::max(known[more], label.prize);
      }
      int& best = best_at[label.node];
      if (!label.passes && (best < 0 || label.prize > settled[best].prize))
        best = static_cast<int>(settled.size());
      extend(label);
    }
  }

  std::vector<Walk> walks;
  for (int index : best_at) {
    if (index < 0) continue;
    Walk& walk = walks.emplace_back(Walk{settled[index].prize, settled[index].cost});
    for (; settled[index].parent >= 0; index = settled[index].parent) {
      if (!settled[index].passes) walk.visits.push_back({settled[index].node, settled[index].step});
    }
  }
  std::ranges::stable_sort(walks, std::greater(), &Walk::prize);
  return walks;
}

}  // namespace hadr::bound
