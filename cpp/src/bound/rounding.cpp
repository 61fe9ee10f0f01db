#include "bound/rounding.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "bound/limits.hpp"
#include "model/shorthand.hpp"

namespace hadr::bound {
namespace {

// One entry per trip: its bucket. The fullest come first, for as long as the limits last.
std::vector<int> round_up(const Network& network, const Branch& branch) {
  std::vector<std::pair<double, int>> wanted;
  for (int bucket = 0; bucket < std::ssize(branch.buckets); ++bucket) {
    for (double left = branch.buckets[bucket].trips; left > kWhole; --left) wanted.push_back({-left, bucket});
  }
  std::ranges::sort(wanted);
  const Limits limits(network, branch);
  std::vector<double> used(limits.size());
  used[Limits::kBudget] = price_of_goods(network.problem(), branch) * limits.per_money() * (1 - kWhole);
  std::vector<int> trips;
  for (const auto& [fullness, bucket] : wanted) {
    const auto fits = [&](const Limits::Use& use) { return used[use.index] + use.value <= 1 + 1e-12; };
    if (!std::ranges::all_of(limits.uses(bucket), fits)) continue;
    for (const auto& [limit, use] : limits.uses(bucket)) used[limit] += use;
    trips.push_back(bucket);
  }
  return trips;
}

// The allowed departure at or after `ready` that is nearest to `time`, looking back only by the buckets'
// slack.
std::optional<double> departure_near(const Problem& problem, int vehicle, int route, double time,
                                     double ready) {
  const auto window = problem.window(vehicle, route, std::max(ready, time - 4 * kTimeSlack));
  if (!window) return {};
  return std::clamp(std::max(time, ready), window->first, window->last);
}

}  // namespace

Flows flows_of(Network& network, const Branch& branch) {
  Flows flows(branch.buckets.size());
  for (const Path& path : branch.paths) {
    if (path.points < 1e-7 || path.buckets.empty()) continue;
    const double chance = network.chance(path, branch.buckets);
    const std::vector<double> times = network.best_times(path, branch.buckets);
    for (int position = 0; position < std::ssize(times); ++position)
      flows[path.buckets[position]].push_back({&path, position, path.points, chance, times[position]});
  }
  for (auto& aboard : flows) std::ranges::stable_sort(aboard, {}, &Flow::time);
  return flows;
}

double best_common_time(Network& network, std::vector<Bucket>& buckets, int bucket,
                        const std::vector<Flow>& flows) {
  constexpr int kTries = 9;
  std::vector<double> wishes;
  for (const Flow& flow : flows) wishes.push_back(network.best_times(*flow.path, buckets)[flow.position]);
  const auto [earliest, latest] = std::ranges::minmax(wishes);
  if (latest - earliest < kTimeSlack) return earliest;
  double best_time = earliest, most = -1;
  for (int step = 0; step < kTries; ++step) {
    const double time = buckets[bucket].first = buckets[bucket].last =
        std::lerp(earliest, latest, step / (kTries - 1.0));
    double points = 0;
    for (const Flow& flow : flows) points += flow.points * network.chance(*flow.path, buckets);
    if (points <= most) continue;
    most = points;
    best_time = time;
  }
  return best_time;
}

int cut_off(Branch& branch, int bucket, const std::vector<Flow>& flows, double first, double last) {
  const int own = static_cast<int>(branch.buckets.size());
  branch.buckets.push_back(branch.buckets[bucket]);
  branch.buckets[own].first = first;
  branch.buckets[own].last = last;
  const double whole = branch.buckets[bucket].trips;
  branch.buckets[own].trips = std::min(whole, 1.0);
  branch.buckets[bucket].trips -= branch.buckets[own].trips;
  for (const Flow& flow : flows) branch.paths[flow.path - branch.paths.data()].buckets[flow.position] = own;
  for (std::size_t index = 0, known = branch.linkings.size(); index < known; ++index) {
    if (branch.linkings[index].first.bucket != bucket) continue;
    branch.linkings.push_back(branch.linkings[index]);
    branch.linkings.back().first.bucket = own;
  }
  return own;
}

std::vector<Bucket> pin_times(Network& network, const Branch& branch, const Flows& flows) {
  std::vector<Bucket> buckets = branch.buckets;
  for (int bucket = 0; bucket < std::ssize(buckets); ++bucket) {
    const double time = flows[bucket].empty() ? buckets[bucket].first
                                              : best_common_time(network, buckets, bucket, flows[bucket]);
    buckets[bucket].first = buckets[bucket].last = time;
  }
  return buckets;
}

double price_of_goods(const Problem& problem, const Branch& branch) {
  double money = 0;
  for (const Path& path : branch.paths)
    money += std::max(0.0, path.quantity) * problem.stock(path.stock).price;
  return money;
}

Schedule schedule(const Network& network, const Branch& branch, const std::vector<Bucket>& pinned) {
  struct Duty {
    double ready;
    int trips_left;
  };
  std::vector<std::vector<Duty>> duties;
  for (const Fleet& fleet : network.fleets())
    duties.emplace_back(fleet.units.size(), Duty{fleet.available, fleet.trips_each});

  std::vector<int> wanted = round_up(network, branch);
  std::ranges::stable_sort(wanted, {}, [&](int bucket) { return pinned[bucket].first; });
  Schedule result;
  for (const int index : wanted) {
    const Bucket& bucket = pinned[index];
    const Fleet& fleet = network.fleets()[bucket.fleet];
    const auto duty = std::ranges::min_element(duties[bucket.fleet], {}, [&](const Duty& one) {
      return std::tuple(one.trips_left == 0, std::max(one.ready, bucket.first), -one.trips_left);
    });
    const auto depart = duty->trips_left > 0 ? departure_near(network.problem(), fleet.vehicle, bucket.route,
                                                              bucket.first, duty->ready)
                                             : std::nullopt;
    if (!depart || *depart > bucket.first + 1e-4) result.spoiled.push_back(index);
    if (!depart) continue;
    const int unit = fleet.units[duty - duties[bucket.fleet].begin()];
    result.trips.push_back(direct_trip(network.problem(), fleet.vehicle, unit, bucket.route, *depart));
    *duty = {*depart + network.busy(bucket), duty->trips_left - 1};
  }
  return result;
}

}  // namespace hadr::bound
