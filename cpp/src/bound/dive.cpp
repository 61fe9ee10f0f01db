#include "bound/dive.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bound/rounding.hpp"

namespace hadr::bound {
namespace {

constexpr double kLeastTrip = 0.01;
// A round fixes this share of the trips that are open, or of all trips if that is more. A slower dive is no
// better once it is annealed.
constexpr double kShareOfOpen = 0.2, kShareOfAll = 0.03;
// After that it solves until it is within so many points, or for so many steps.
constexpr double kCloseEnough = 0.02;
constexpr int kMostSteps = 2;

// The units of a fleet that fixed trips keep busy.
class Roster {
 public:
  Roster(const Network& network, const Part& part) : network_(network), spans_(network.fleets().size()) {
    for (const Slot& slot : part.slots) {
      if (slot.fewest > 0) add(slot);
    }
  }

  void add(const Slot& fixed) {
    spans_[fixed.fleet].push_back({fixed.first, fixed.first + network_.busy(fixed)});
  }

  // The time in the slot that is nearest to `wish` and finds a unit free.
  std::optional<double> free_time(const Slot& slot, double wish) const {
    std::vector<double> times = {wish};
    for (const auto& [first, last] : spans_[slot.fleet])
      times.insert(times.end(), {last, first - network_.busy(slot)});
    std::ranges::stable_sort(times, {}, [&](double time) { return std::abs(time - wish); });
    const auto found = std::ranges::find_if(
        times, [&](double time) { return slot.first <= time && time <= slot.last && is_free(slot, time); });
    return found == times.end() ? std::nullopt : std::optional(*found);
  }

 private:
  bool is_free(const Slot& slot, double time) const {
    const std::vector<Interval>& spans = spans_[slot.fleet];
    const auto all_out_at = [&](double moment) {
      const auto is_out = [&](const Interval& span) {
        return span.first <= moment && moment < span.last - kTimeTolerance;
      };
      return std::ranges::count_if(spans, is_out) >= std::ssize(network_.fleets()[slot.fleet].units);
    };
    const double back = time + network_.busy(slot) - kTimeTolerance;
    return !all_out_at(time) && std::ranges::none_of(spans, [&](const Interval& span) {
      return time < span.first && span.first < back && all_out_at(span.first);
    });
  }

  const Network& network_;
  std::vector<std::vector<Interval>> spans_;
};

double points_of(const std::vector<Rider>& riders) {
  double points = 0;
  for (const Rider& rider : riders) points += rider.points * rider.chance;
  return points;
}

// The open slots that have cargo, the best to fix first: those with a trip that is nearly whole and carries
// much.
std::vector<int> candidates(const Part& part, const Riders& riders, double whim, Random& random) {
  std::vector<int> slots;
  std::vector<double> merit(part.slots.size());
  for (int index = 0; index < std::ssize(part.slots); ++index) {
    const Slot& slot = part.slots[index];
    if (slot.fewest > 0 || slot.trips < kLeastTrip || riders[index].empty()) continue;
    slots.push_back(index);
    merit[index] = std::min(slot.trips, 1.0) *
                   std::pow(points_of(riders[index]) / std::max(1.0, slot.trips), 0.75) *
                   std::exp(whim * random.between(-1, 1));
  }
  std::ranges::stable_sort(slots, std::greater(), [&](int slot) { return merit[slot]; });
  return slots;
}

// Of a slot with several trips, the riders that would fill the earliest.
std::vector<Rider> first_load(std::vector<Rider> riders, double trips) {
  double left = points_of(riders) / std::max(1.0, std::round(trips));
  std::erase_if(riders, [&](const Rider& rider) {
    return std::exchange(left, left - rider.points * rider.chance) < 0;
  });
  return riders;
}

// Gives some of the best trips slots of their own. False if there is none left.
bool fix_some(Network& network, Part& part, double whim, Random& random) {
  const Riders riders = riders_of(network, part);
  const std::vector<int> slots = candidates(part, riders, whim, random);
  const Limits limits(network, part);
  Roster roster(network, part);
  std::vector<double> fixed;
  double open = 0, all = 0;
  for (const Slot& slot : part.slots) {
    fixed.push_back(slot.fewest);
    open += slot.trips - slot.fewest;
    all += slot.trips;
  }
  std::vector<double> used = limits.used_by(fixed);
  double wanted = std::max(kShareOfOpen * open, kShareOfAll * all);
  for (const int index : slots) {
    const Slot slot = part.slots[index];
    const std::vector<Rider> aboard = first_load(riders[index], slot.trips);
    const auto fits = [&](const Limits::Use& use) { return used[use.index] + use.value <= 1 + 1e-12; };
    if (!std::ranges::all_of(limits.uses(index), fits)) {
      // Once this round has fixed a trip, the uses of wide slots may overstate what is taken.
      if (part.slots.size() == fixed.size()) part.slots[index].most = 0;
      continue;
    }
    const auto time = roster.free_time(slot, best_common_time(network, part.slots, index, aboard));
    part.slots[index] = slot;
    if (!time) {
      part.slots[index].most = 0;
      continue;
    }
    for (const auto& [limit, use] : limits.uses(index)) used[limit] += use;
    const int own = cut_off(part, index, aboard, *time, *time);
    part.slots[own].fewest = part.slots[own].most = 1;
    roster.add(part.slots[own]);
    if ((wanted -= 1) <= 0) break;
  }
  return !slots.empty();
}

}  // namespace

Dive::Dive(Network& network, Part root, double whim, std::uint64_t seed)
    : network_(network), part_(std::move(root)), whim_(whim), random_(seed) {
  descend();
}

void Dive::step(const Stop& stop) {
  if (!relaxation_->converged()) relaxation_->step(0, kCloseEnough, stop);
  if (!relaxation_->converged() && ++steps_ < kMostSteps) return;
  if (relaxation_->bound() == -kNoLimit) return relaxation_.reset();
  part_ = relaxation_->solution();
  descend();
}

void Dive::descend() {
  steps_ = 0;
  relaxation_.reset();
  if (fix_some(network_, part_, whim_, random_))
    relaxation_.emplace(network_, part_, kNoLimit, Relaxation::Method::rough);
}

std::vector<Trip> Dive::trips() const {
  Part part = part_;
  for (Slot& slot : part.slots) slot.trips = slot.fewest;
  part.chains.clear();
  return schedule(network_, part, part.slots).trips;
}

}  // namespace hadr::bound
