// A diving heuristic (Sadykov and others, 2019), which gives a search whole trips to start from: fix a few
// trips of the relaxation at single times, solve again, and repeat. It proves nothing.
#pragma once

#include <cstdint>
#include <optional>

#include "bound/relaxation.hpp"
#include "hadr/export.h"
#include "hadr/plan.hpp"
#include "random.hpp"

namespace hadr::bound {

class Dive {
 public:
  // `root` has a solution, and no bucket with a `fewest` but at a single time. Each trip's merit is
  // scaled at random, up or down, by a factor of at most exp(`noise`).
  Dive(Network& network, Branch root, double noise = 0, std::uint64_t seed = 0);

  void step(const Stop& stop);
  bool ended() const { return !relaxation_; }
  // Once it has ended: feasible trips, and about the points that they earn. The trips that `root` had fixed
  // are among them, at their times. If no units are found for those, there are no trips at all.
  std::vector<Trip> trips() const;
  double points() const { return branch_.points; }

 private:
  void descend();
  bool is_given(const Bucket& bucket) const;

  Network& network_;
  Branch branch_;
  std::vector<Bucket> given_;  // those that `root` had fixed
  std::optional<Relaxation> relaxation_;
  int steps_ = 0;
  double noise_;
  Random random_;
};

struct Dived {
  std::vector<Trip> trips;
  std::int64_t work = 0;  // in the units of Bound::tighten
};

// Makes more dives, for a search that wants starts which differ. It never changes, so threads may share it.
class HADR_API Diver {
 public:
  // `root` has a solution, and no bucket with a `fewest`.
  Diver(Network network, Branch root) : network_(std::move(network)), root_(std::move(root)) {}

  // Adds trips to these feasible ones, which keep their times but may change their units. `noise` is that of
  // a Dive.
  Dived complete(const std::vector<Trip>& trips, double noise, std::uint64_t seed, const Stop& stop) const;

 private:
  Network network_;
  Branch root_;
};

}  // namespace hadr::bound
