#include "bound/dive.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bound/rounding.hpp"
#include "model/shorthand.hpp"

namespace hadr::bound {
namespace {

// The units of a fleet that fixed trips keep busy.
class Roster {
 public:
  Roster(const Network& network, const Branch& branch) : network_(network), spans_(network.fleets().size()) {
    for (const Bucket& bucket : branch.buckets) {
      if (bucket.fewest > 0) add(bucket);
    }
  }

  void add(const Bucket& fixed) {
    spans_[fixed.fleet].push_back({fixed.first, fixed.first + network_.busy(fixed)});
  }

  // The time in the bucket that is nearest to `wish` and finds a unit free.
  std::optional<double> free_time(const Bucket& bucket, double wish) const {
    std::vector<double> times = {wish};
    for (const auto& [first, last] : spans_[bucket.fleet])
      times.insert(times.end(), {last, first - network_.busy(bucket)});
    std::ranges::stable_sort(times, {}, [&](double time) { return std::abs(time - wish); });
    const auto found = std::ranges::find_if(times, [&](double time) {
      return bucket.first <= time && time <= bucket.last && is_free(bucket, time);
    });
    return found == times.end() ? std::nullopt : std::optional(*found);
  }

 private:
  bool is_free(const Bucket& bucket, double time) const {
    const std::vector<Interval>& spans = spans_[bucket.fleet];
    const auto all_out_at = [&](double moment) {
      const auto is_out = [&](const Interval& span) {
        return span.first <= moment && moment < span.last - kTimeTolerance;
      };
      return std::ranges::count_if(spans, is_out) >= std::ssize(network_.fleets()[bucket.fleet].units);
    };
    const double back = time + network_.busy(bucket) - kTimeTolerance;
    return !all_out_at(time) && std::ranges::none_of(spans, [&](const Interval& span) {
      return time < span.first && span.first < back && all_out_at(span.first);
    });
  }

  const Network& network_;
  std::vector<std::vector<Interval>> spans_;
};

double points_of(const std::vector<Flow>& flows) {
  double points = 0;
  for (const Flow& flow : flows) points += flow.points * flow.chance;
  return points;
}

// The open buckets that have cargo, the best to fix first: those with a trip that is nearly whole and carries
// much.
std::vector<int> candidates(const Branch& branch, const Flows& flows, double noise, Random& random) {
  std::vector<int> buckets;
  std::vector<double> merit(branch.buckets.size());
  for (int index = 0; index < std::ssize(branch.buckets); ++index) {
    const Bucket& bucket = branch.buckets[index];
    if (bucket.fewest > 0 || bucket.trips < diving::kLeastTrip || flows[index].empty()) continue;
    buckets.push_back(index);
    merit[index] = std::min(bucket.trips, 1.0) *
                   std::pow(points_of(flows[index]) / std::max(1.0, bucket.trips), diving::kPointsExponent) *
                   std::exp(noise * random.between(-1, 1));
  }
  std::ranges::stable_sort(buckets, std::greater(), [&](int bucket) { return merit[bucket]; });
  return buckets;
}

// Of a bucket with several trips, the flows that would fill the earliest.
std::vector<Flow> first_load(std::vector<Flow> flows, double trips) {
  double left = points_of(flows) / std::max(1.0, std::round(trips));
  std::erase_if(flows,
                [&](const Flow& flow) { return std::exchange(left, left - flow.points * flow.chance) < 0; });
  return flows;
}

// Gives some of the best trips buckets of their own. False if there is none left.
bool fix_some(Network& network, Branch& branch, double noise, Random& random) {
  const Flows flows = flows_of(network, branch);
  const std::vector<int> buckets = candidates(branch, flows, noise, random);
  const Limits limits(network, branch);
  Roster roster(network, branch);
  std::vector<double> fixed;
  double open = 0, all = 0;
  for (const Bucket& bucket : branch.buckets) {
    fixed.push_back(bucket.fewest);
    open += bucket.trips - bucket.fewest;
    all += bucket.trips;
  }
  std::vector<double> used = limits.used_by(fixed);
  // The money for goods is kept back, or fractions of trips that are rounded up would take it.
  used[Limits::kBudget] += price_of_goods(network.problem(), branch) * limits.per_money();
  double wanted = std::max(diving::kShareOfOpen * open, diving::kShareOfAll * all);
  for (const int index : buckets) {
    const Bucket bucket = branch.buckets[index];
    const std::vector<Flow> aboard = first_load(flows[index], bucket.trips);
    const auto fits = [&](const Limits::Use& use) { return used[use.index] + use.value <= 1 + 1e-12; };
    if (!std::ranges::all_of(limits.uses(index), fits)) {
      // Once this step has fixed a trip, the uses of wide buckets may overstate what is taken.
      if (branch.buckets.size() == fixed.size()) branch.buckets[index].most = 0;
      continue;
    }
    const auto time = roster.free_time(bucket, best_common_time(network, branch.buckets, index, aboard));
    branch.buckets[index] = bucket;
    if (!time) {
      branch.buckets[index].most = 0;
      continue;
    }
    for (const auto& [limit, use] : limits.uses(index)) used[limit] += use;
    const int own = cut_off(branch, index, aboard, *time, *time);
    branch.buckets[own].fewest = branch.buckets[own].most = 1;
    roster.add(branch.buckets[own]);
    if ((wanted -= 1) <= 0) break;
  }
  return !buckets.empty();
}

// Gives the trip a bucket of its own. One that lies in no bucket can be of no use.
void fix(const Network& network, const Trip& trip, Branch& branch) {
  const int route = with_stops(network.problem(), trip).stops.at(0).route;
  const auto holds = [&](const Bucket& bucket) {
    const Fleet& fleet = network.fleets()[bucket.fleet];
    return bucket.route == route && fleet.vehicle == trip.vehicle && bucket.first <= trip.depart &&
           trip.depart <= bucket.last && std::ranges::count(fleet.units, trip.unit) > 0;
  };
  const auto bucket = std::ranges::find_if(branch.buckets, holds);
  if (bucket == branch.buckets.end()) return;
  Bucket own = {bucket->fleet, bucket->route, bucket->window, trip.depart, trip.depart};
  own.trips = own.fewest = own.most = 1;
  branch.buckets.push_back(own);
}

std::vector<Trip> dive_around(Network& network, Branch branch, const std::vector<Trip>& trips, double noise,
                              std::uint64_t seed, const Stop& stop) {
  if (!trips.empty()) {
    for (const Trip& trip : trips) fix(network, trip, branch);
    Relaxation relaxation(network, std::move(branch), kNoLimit, Relaxation::Method::rough);
    for (int step = 0; step < diving::kStepsAroundTrips && !relaxation.converged(); ++step)
      relaxation.step(0, diving::kPointsAroundTrips, stop);
    if (relaxation.bound() == -kNoLimit || stop.requested()) return trips;
    branch = relaxation.solution();
  }
  Dive dive(network, std::move(branch), noise, seed);
  while (!dive.ended() && !stop.requested()) dive.step(stop);
  const std::vector<Trip> dived = dive.ended() ? dive.trips() : trips;
  return dived.empty() ? trips : dived;
}

}  // namespace

Dive::Dive(Network& network, Branch root, double noise, std::uint64_t seed)
    : network_(network), branch_(std::move(root)), noise_(noise), random_(seed) {
  for (const Bucket& bucket : branch_.buckets) {
    if (bucket.fewest > 0) given_.push_back(bucket);
  }
  descend();
}

void Dive::step(const Stop& stop) {
  if (!relaxation_->converged()) relaxation_->step(0, diving::kPoints, stop);
  if (!relaxation_->converged() && ++steps_ < diving::kSteps) return;
  if (relaxation_->bound() == -kNoLimit) return relaxation_.reset();
  branch_ = relaxation_->solution();
  descend();
}

void Dive::descend() {
  steps_ = 0;
  relaxation_.reset();
  if (fix_some(network_, branch_, noise_, random_))
    relaxation_.emplace(network_, branch_, kNoLimit, Relaxation::Method::rough);
}

// Each solve gives the buckets new indices.
bool Dive::is_given(const Bucket& bucket) const {
  return std::ranges::any_of(given_, [&](const Bucket& given) {
    return given.fleet == bucket.fleet && given.route == bucket.route && given.first == bucket.first;
  });
}

// The roster only counts a fleet's busy units. It does not see that one unit has used up its trips, or that
// a trip misses the end of a day by a rounding error and leaves the next morning. So the schedule can delay
// or drop a given trip. Then the last trip that the dive has put before it gives way.
std::vector<Trip> Dive::trips() const {
  Branch branch = branch_;
  for (Bucket& bucket : branch.buckets) bucket.trips = bucket.fewest;
  branch.paths.clear();
  while (true) {
    const Schedule made = schedule(network_, branch, branch.buckets);
    const auto spoiled =
        std::ranges::find_if(made.spoiled, [&](int bucket) { return is_given(branch.buckets[bucket]); });
    if (spoiled == made.spoiled.end()) return made.trips;
    const Bucket& given = branch.buckets[*spoiled];
    Bucket* last = nullptr;
    for (Bucket& bucket : branch.buckets) {
      const bool is_before = bucket.trips > 0 && bucket.fleet == given.fleet && bucket.first < given.first;
      if (is_before && !is_given(bucket) && (!last || bucket.first > last->first)) last = &bucket;
    }
    if (!last) return {};
    last->trips = 0;
  }
}

Dived Diver::complete(const std::vector<Trip>& trips, double noise, std::uint64_t seed,
                      const Stop& stop) const {
  Network network = network_;
  Dived dived = {dive_around(network, root_, trips, noise, seed, stop)};
  dived.work = static_cast<std::int64_t>((network.work() - network_.work()) / kWorkPerUnit);
  return dived;
}

}  // namespace hadr::bound
