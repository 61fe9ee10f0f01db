#include "bound/limits.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace hadr::bound {
namespace {

using Kind = LimitName::Kind;

// Covers the rounding of sums of uses.
constexpr double kRounding = 1e-9;

// The use of a limit of so many trips. If that is none, one trip is too much.
double one_of(int trips) { return 1 / std::max(0.5, 1.0 * trips); }

double units_of(const Fleet& fleet) { return static_cast<double>(fleet.units.size()); }

}  // namespace

Limits::Limits(const Network& network, const Branch& branch)
    : uses_(branch.buckets.size()), per_money_(1 / with_tolerance(network.problem().data().budget)) {
  const std::vector<Bucket>& buckets = branch.buckets;
  add({Kind::budget});
  std::vector<std::vector<int>> of_fleet(network.fleets().size());
  std::map<int, int> route_limits;
  for (int bucket = 0; bucket < std::ssize(buckets); ++bucket) {
    of_fleet[buckets[bucket].fleet].push_back(bucket);
    const Route& route = network.problem().route(buckets[bucket].route);
    const double fare = network.problem().fare(network.vehicle(buckets[bucket]), buckets[bucket].route);
    if (fare * per_money_ > 0) uses_[bucket].push_back({kBudget, fare * per_money_});
    if (route.max_trips == kAnyNumber) continue;
    const auto [limit, is_new] = route_limits.try_emplace(buckets[bucket].route, size());
    if (is_new) add({Kind::route, buckets[bucket].route});
    uses_[bucket].push_back({limit->second, one_of(route.max_trips)});
  }
  for (int index = 0; index < std::ssize(of_fleet); ++index) {
    const Fleet& fleet = network.fleets()[index];
    const int limit = add({Kind::fleet, index});
    for (const int bucket : of_fleet[index])
      uses_[bucket].push_back({limit, 1 / (units_of(fleet) * fleet.trips_each)});
    if (fleet.trips_each == 1 || of_fleet[index].empty()) continue;
    add_cliques(network, buckets, of_fleet[index]);
    add_stretches(network, buckets, of_fleet[index]);
  }
  for (int index = 0; index < std::ssize(branch.at_most); ++index) {
    const auto& [group, trips] = branch.at_most[index];
    const int limit = add({Kind::quota, index});
    for (const int bucket : of_fleet[group.fleet]) {
      if (group.holds(buckets[bucket])) uses_[bucket].push_back({limit, one_of(trips)});
    }
  }
  find_room(buckets);
}

int Limits::add(LimitName name) {
  names_.push_back(name);
  return size() - 1;
}

// Whenever it leaves, a trip is under way from its bucket's `last` until `first` + busy, and at no moment are
// more trips under way than there are units. These are the clique rows of an interval graph: only the
// moments just before one of these spans ends can bind.
void Limits::add_cliques(const Network& network, std::span<const Bucket> buckets,
                         const std::vector<int>& of_fleet) {
  const int fleet = buckets[of_fleet.front()].fleet;
  std::vector<std::pair<Interval, int>> spans;
  for (const int bucket : of_fleet) {
    const Interval span = {buckets[bucket].last,
                           buckets[bucket].first + network.busy(buckets[bucket]) - kTimeSlack};
    if (span.first <= span.last) spans.push_back({span, bucket});
  }
  std::ranges::stable_sort(spans, {}, [](const auto& span) { return span.first.first; });
  std::vector<std::pair<Interval, int>> under_way;
  for (std::size_t index = 0; index < spans.size(); ++index) {
    under_way.push_back(spans[index]);
    const double next = index + 1 < spans.size() ? spans[index + 1].first.first : kNoLimit;
    const auto ends = [&](const auto& span) { return span.first.last <= next; };
    if (next == spans[index].first.first || std::ranges::none_of(under_way, ends)) continue;
    const int limit = add({Kind::clique, fleet, spans[index].first.first});
    for (const auto& [span, bucket] : under_way)
      uses_[bucket].push_back({limit, 1 / units_of(network.fleets()[fleet])});
    std::erase_if(under_way, ends);
  }
}

// Buckets that overlap or touch make a stretch, such as a working day. From its start until the shortest trip
// would be back from its end, the hours that trips are sure to take fit in those that the units have.
void Limits::add_stretches(const Network& network, std::span<const Bucket> buckets,
                           std::vector<int> of_fleet) {
  const int fleet = buckets[of_fleet.front()].fleet;
  const auto busy = [&](int bucket) { return std::max(0.0, network.busy(buckets[bucket]) - kTimeSlack); };
  std::ranges::stable_sort(of_fleet, {}, [&](int bucket) { return buckets[bucket].first; });
  for (auto begin = of_fleet.begin(), end = begin; begin != of_fleet.end(); begin = end) {
    double last = buckets[*begin].last, shortest = kNoLimit;
    for (; end != of_fleet.end() && buckets[*end].first <= last; ++end) {
      last = std::max(last, buckets[*end].last);
      shortest = std::min(shortest, busy(*end));
    }
    const double first = buckets[*begin].first, until = last + shortest;
    const double hours = units_of(network.fleets()[fleet]) * (until - first + kTimeSlack);
    const int limit = add({Kind::stretch, fleet, first});
    for (const int bucket : std::span(begin, end)) {
      const double use = std::min(busy(bucket), until - buckets[bucket].last) / hours;
      if (use > 0) uses_[bucket].push_back({limit, use});
    }
  }
}

std::vector<double> Limits::used_by(std::span<const double> trips) const {
  std::vector<double> used(names_.size());
  for (std::size_t bucket = 0; bucket < trips.size(); ++bucket) {
    for (const auto& [limit, use] : uses_[bucket]) used[limit] += use * trips[bucket];
  }
  return used;
}

void Limits::find_room(std::span<const Bucket> buckets) {
  std::vector<double> fewest;
  for (const Bucket& bucket : buckets) fewest.push_back(bucket.fewest);
  const std::vector<double> used = used_by(fewest);
  feasible_ = std::ranges::max(used) <= 1 + kRounding;
  for (std::size_t bucket = 0; bucket < buckets.size(); ++bucket) {
    double room = buckets[bucket].most;
    for (const auto& [limit, use] : uses_[bucket]) {
      room = std::min(room, fewest[bucket] + std::floor((1 + kRounding - used[limit]) / use));
    }
    feasible_ = feasible_ && room >= fewest[bucket];
    room_.push_back(room);
  }
}

}  // namespace hadr::bound
