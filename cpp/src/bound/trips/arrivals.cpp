#include "bound/trips/arrivals.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>
#include <utility>

namespace hadr::bound::trips {
namespace {

constexpr double kEarlyTail = 1e-6, kLateTail = 1e-3;  // a leg's law is not followed beyond these shares
constexpr float kTiny =
    1e-4F;  // a way that is in time less often is not followed, and all chances get twice this

using Shares = std::vector<float>;  // a distribution function, by the end of each cell. Empty: all are 0

struct Masses {
  int to, steps;
  int first = 0;  // the cell of the first
  std::vector<float> masses = {};
};

Masses masses_of(const TravelTime& travel, int to, int steps, double width, int cells) {
  Masses leg{to, steps};
  const auto share_by = [&](int cell) { return travel.cdf((cell + 1) * width); };
  leg.first = static_cast<int>(std::min<double>(travel.quantile(kEarlyTail) / width, cells));
  for (double known = 0; known < 1 && leg.first + std::ssize(leg.masses) < cells;) {
    const double share = share_by(leg.first + static_cast<int>(leg.masses.size())), before = known;
    known = share < 1 - kLateTail ? share : 1;
    leg.masses.push_back(static_cast<float>(known - before));
  }
  return leg;
}

void raise(Shares& known, const Shares& shares, int delay) {
  known.resize(shares.size());
  for (int cell = delay; cell < std::ssize(shares); ++cell)
    known[cell] = std::max(known[cell], shares[cell - delay]);
}

// Below its cell `first`, `shares` is at most `floor`, which the sum keeps everywhere.
void convolve(const Shares& shares, int first, float floor, const Masses& leg, Shares& sum) {
  const int cells = static_cast<int>(shares.size());
  sum.assign(cells, floor + static_cast<float>(kEarlyTail));
  const float* const in = shares.data();
  for (int delay = leg.first; const float mass : leg.masses) {
    float* const out = sum.data() + delay;
    for (int cell = first, end = cells - delay++; cell < end; ++cell) out[cell] += mass * (in[cell] - floor);
  }
}

// By how much psi falls from each cell to the next, for goods that are unloaded so many hours after it
// begins.
std::vector<std::pair<int, float>> falls_of(const Demand& row, double late, double width, int cells) {
  std::vector<std::pair<int, float>> falls;
  for (double kept = row.lateness(late), cell = 0; kept > 0; ++cell) {
    const double next = cell + 1 < cells ? row.lateness(late + (cell + 1) * width) : 0;
    if (next < kept) falls.emplace_back(static_cast<int>(cell), static_cast<float>(kept - next)), kept = next;
  }
  return falls;
}

// The cells span the time in which cargo is worth anything. A stop's unloading fills a whole number of them.
double cell_width(const Problem& problem, const Fleet& fleet, int cells) {
  const double width = std::max(-fleet.hours_past(0, problem.horizon()) + 2 * kSlack, kSlack) / cells;
  double unloading = 0;
  for (const Demand& row : problem.data().demand)
    unloading = std::max(unloading, problem.data().nodes[row.node].unloading * (1 - 1e-9));
  return unloading > width ? unloading / std::floor(unloading / width) : width;
}

}  // namespace

std::vector<std::vector<float>> chances_by_step(const Problem& problem, const Fleet& fleet,
                                                const std::vector<Arc>& arcs, int cells, const Stop& stop) {
  const ProblemData& data = problem.data();
  const double width = cell_width(problem, fleet, cells);
  const auto cells_of = [&](double hours) {
    return static_cast<int>(std::min<double>(hours / width, cells));
  };
  std::vector<std::vector<Masses>> legs(data.nodes.size());
  for (const Arc& arc : arcs) {
    if (stop.requested()) return {};
    const TravelTime travel = travel_of(problem, leg_of(problem, fleet.index, arc.from, arc.to, arc.route));
    legs[arc.from].push_back(masses_of(travel, arc.to, std::max(1, fleet.steps_of(arc.hours)), width, cells));
  }
  std::vector<std::vector<std::pair<int, float>>> falls;
  for (const Demand& row : data.demand) {
    const double late = fleet.hours_past(0, row.deadline) + data.nodes[row.node].unloading - kSlack;
    falls.push_back(falls_of(row, late, width, cells));
  }

  // The last step also stands for all later ones, and is the same for all nodes.
  const int last = fleet.steps - 1;
  std::vector arrived(data.nodes.size(), std::vector<Shares>(fleet.steps)), leaving = arrived;
  std::vector chances(data.demand.size(), std::vector<float>(fleet.steps));
  Shares sum, latest(cells);
  const auto note = [&](int row, int step, const Shares& shares) {
    float chance = 0;
    for (const auto& [cell, fall] : falls[row]) chance += fall * shares[cell];
    chances[row][step] = std::max(chances[row][step], chance);
  };
  const std::vector<int> origins = origins_of(fleet.vehicle);
  for (const Shift& shift : fleet.shifts) {
    for (int step = shift.first;
         step <= (fleet.at_once < fleet.trips ? std::min(shift.last, last) : shift.first); ++step) {
      for (const int origin : origins)
        raise(step < last ? arrived[origin][step] : latest, Shares(cells, 1),
              cells_of(fleet.hours_past(step, 0) - fleet.hours_past(0, 0)));
    }
  }
  for (int step = 0; step < last; ++step) {
    for (int node = 0; node < std::ssize(data.nodes); ++node) {
      if (stop.requested()) return {};
      Shares shares = std::exchange(leaving[node][step], {});
      if (const Shares here = std::exchange(arrived[node][step], {}); !here.empty()) {
        const int unloaded = std::min(step + fleet.steps_of(data.nodes[node].unloading), last);
        for (const int row : problem.demand_at(node)) note(row, unloaded, here);
        if (unloaded > step)
          raise(unloaded < last ? leaving[node][unloaded] : latest, here,
                cells_of(data.nodes[node].unloading));
        raise(shares, here, 0);
      }
      const int first = static_cast<int>(std::ranges::lower_bound(shares, kTiny) - shares.begin());
      for (const Masses& leg : legs[node]) {
        if (first + leg.first >= std::ssize(shares)) continue;
        convolve(shares, first, first > 0 ? shares[first - 1] : 0, leg, sum);
        raise(step + leg.steps < last ? arrived[leg.to][step + leg.steps] : latest, sum, 0);
      }
    }
  }
  for (int row = 0; row < std::ssize(chances); ++row) {
    note(row, last, latest);
    for (float most = 0; float& chance : chances[row] | std::views::reverse)
      chance = (most = std::max(most, chance)) + 2 * kTiny;
  }
  return chances;
}

}  // namespace hadr::bound::trips
