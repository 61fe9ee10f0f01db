#include "bound/trips/walks.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace hadr::bound::trips {
namespace {

constexpr unsigned kCells = 512;                // in which a stop has one prize
constexpr std::size_t kMostLabels = 3'000'000;  // open and settled
constexpr int kRoughWays = 8;
constexpr int kLongest = 1 << 23;          // steps that single precision adds exactly
constexpr float kRoundedDown = 1 - 1e-5F;  // by more than it can add to a cost

using Matrix = std::vector<std::vector<float>>;

// Floyd and Warshall's algorithm.
template <class Figure>
Matrix least_sums(std::size_t nodes, const std::vector<Arc>& arcs, Figure figure) {
  Matrix least(nodes, std::vector<float>(nodes, kNoLimit));
  for (std::size_t node = 0; node < nodes; ++node) least[node][node] = 0;
  for (const Arc& arc : arcs) least[arc.from][arc.to] = std::min(least[arc.from][arc.to], figure(arc));
  for (std::size_t via = 0; via < nodes; ++via) {
    const std::vector<float> onward = least[via];
    for (std::vector<float>& row : least) {
      const float there = row[via];
      for (std::size_t to = 0; to < nodes; ++to) row[to] = std::min(row[to], there + onward[to]);
    }
  }
  return least;
}

}  // namespace

Walks::Walks(const Problem& problem, const Fleet& fleet, const std::vector<Arc>& arcs, int memory)
    : steps_(fleet.steps),
      cell_bits_(std::bit_width((steps_ - 1) / kCells)),
      turnaround_(fleet.turnaround),
      memory_(memory),
      one_stop_(fleet.vehicle.max_stops == 1),
      ways_(fleet.calls.size() + 1),
      nearest_(ways_.size()) {
  const std::vector<Node>& nodes = problem.data().nodes;
  const Matrix steps = least_sums(nodes.size(), arcs, [&](const Arc& arc) {
    return static_cast<float>(std::min(fleet.steps_of(arc.hours), kLongest));
  });
  const Matrix costs = least_sums(nodes.size(), arcs, [](const Arc& arc) { return arc.cost * kRoundedDown; });
  const auto way = [&](std::span<const int> origins, std::span<const int> ends, int call, double unloading) {
    float least = kLongest, cost = kNoLimit;
    for (const int from : origins) {
      for (const int to : ends)
        least = std::min(least, steps[from][to]), cost = std::min(cost, costs[from][to]);
    }
    return Way{call, static_cast<int>(least) + fleet.steps_of(unloading), cost};
  };
  const std::vector<int> origins = origins_of(fleet.vehicle);
  const std::vector<int> ends = ends_of(fleet.vehicle);
  for (int to = 0; const Call& call : fleet.calls) {
    const std::span<const int> here(&call.node, 1);
    const double unloading = nodes[call.node].unloading;
    for (int from = 0; from < std::ssize(fleet.calls); ++from) {
      if (from != to) ways_[from].push_back(way({&fleet.calls[from].node, 1}, here, to, unloading));
    }
    ways_.back().push_back(way(origins, here, to, unloading));
    home_.push_back(way(here, ends, to++, 0));
  }
  for (std::size_t from = 0; from < ways_.size(); ++from) {
    std::erase_if(ways_[from], [](const Way& each) { return each.cost == kNoLimit; });
    std::ranges::stable_sort(ways_[from], {}, &Way::steps);
    for (int k = 0; k < std::min<int>(memory, ways_[from].size()); ++k)
      nearest_[from].push_back(ways_[from][k].to);
  }
}

// Labels are settled in order of their steps. Prizes never rise with the step, so a label is of no use if an
// earlier one at its node has as high a prize and remembers no more.
std::optional<std::vector<Walks::Walk>> Walks::best(const Shift& shift, const Prizes& prizes,
                                                    double& extensions, const Stop& stop) const {
  struct Label {
    double prize;
    float cost;
    int call, step, parent;
    unsigned remembered;  // a bit for each of its nearest
  };
  const int calls = static_cast<int>(home_.size());
  const auto price_until = [&](int step) {
    return prizes.hours.empty() ? 0 : prizes.hours[std::min(step, steps_)];
  };
  std::vector<int> latest(calls);  // the last step at which it earns, and can still get home
  int end = 0;
  for (int call = 0; call < calls; ++call) {
    const int earns = (static_cast<int>(prizes.of_stops[call].size()) << cell_bits_) - 1;
    latest[call] = std::min({earns, steps_ - 1, shift.end - home_[call].steps});
    end = std::max(end, latest[call] + 1);
  }

  const std::size_t sets = std::size_t{1} << memory_;
  std::vector<double> to_beat(calls * sets, -kNoLimit), of_empty_set(calls, -kNoLimit);
  std::vector<std::vector<Label>> open(end);
  std::vector<Label> settled;
  std::vector<int> remembered_by(calls, -1);
  std::size_t labels = 0;
  const auto extend = [&](const Label& label) {
    const int index = static_cast<int>(settled.size());
    settled.push_back(label);
    if (one_stop_ && label.parent >= 0) return;
    if (label.parent >= 0) remembered_by[label.call] = index;
    for (int bit = 0; label.remembered >> bit; ++bit) {
      if (label.remembered >> bit & 1) remembered_by[nearest_[label.call][bit]] = index;
    }
    int tries = prizes.is_rough && label.parent >= 0 ? kRoughWays : calls;
    for (const auto& [to, steps, cost] : ways_[label.call]) {
      const int step = label.step + steps;
      if (step >= end || tries == 0) break;
      ++extensions;
      if (step > latest[to] || remembered_by[to] == index) continue;
      --tries;
      const double prize = label.prize + prizes.of_stops[to][step >> cell_bits_] - prizes.money * cost;
      if (prize <= of_empty_set[to]) continue;
      unsigned remembered = 0;
      for (int bit = 0; const int near : nearest_[to])
        remembered |= unsigned{remembered_by[near] == index} << bit++;
      if (prize <= to_beat[to * sets + remembered]) continue;
      open[step].push_back({prize, label.cost + cost, to, step, index, remembered});
      ++labels;
    }
  };

  std::vector<Walk> walks(calls, {-kNoLimit, 0, 0, 0});
  std::vector<int> last_label(calls, -1);
  for (int step = shift.first; step < end; ++step) {
    if (step == shift.first || (step <= shift.last && price_until(step) > price_until(step - 1)))
      extend({price_until(step), 0, calls, step, -1, 0});
    while (!open[step].empty()) {  // a way may take no step
      if (labels + settled.size() > kMostLabels || stop.requested()) return std::nullopt;
      std::vector<Label> same_step = std::exchange(open[step], {});
      labels -= same_step.size();
      std::ranges::stable_sort(same_step, std::greater(), &Label::prize);
      for (const Label& label : same_step) {
        double* const known = &to_beat[label.call * sets];
        if (label.prize <= known[label.remembered]) continue;
        for (unsigned more = label.remembered; more < sets; more = (more + 1) | label.remembered)
          known[more] = std::max(known[more], label.prize);
        of_empty_set[label.call] = known[0];
        const Way& home = home_[label.call];
        const int free = step + home.steps + turnaround_;
        const double gain = label.prize - prizes.money * home.cost - price_until(free);
        if (gain > walks[label.call].gain) {
          walks[label.call] = {gain, label.cost + home.cost, 0, free};
          last_label[label.call] = static_cast<int>(settled.size());
        }
        extend(label);
      }
    }
  }

  for (int call = 0; call < calls; ++call) {
    for (int index = last_label[call]; index >= 0; index = settled[index].parent) {
      const Label& label = settled[index];
      walks[call].first = label.step;
      if (label.parent >= 0)
        walks[call].visits.push_back({label.call, label.step >> cell_bits_ << cell_bits_});
    }
  }
  std::erase_if(walks, [](const Walk& walk) { return walk.visits.empty(); });
  std::ranges::stable_sort(walks, std::greater(), &Walk::gain);
  return walks;
}

}  // namespace hadr::bound::trips
