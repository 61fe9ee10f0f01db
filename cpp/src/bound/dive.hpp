// From the relaxation to whole trips for a search to start from: fix a few trips at single times, solve
// again, and repeat. It proves nothing.
#pragma once

#include <cstdint>
#include <optional>

#include "bound/relaxation.hpp"
#include "hadr/plan.hpp"
#include "random.hpp"

namespace hadr::bound {

class Dive {
 public:
  // `root` has a solution, and no slot with a `fewest` but at a single time. Each trip's merit is
  // scaled at random, up or down, by a factor of at most exp(`whim`).
  Dive(Network& network, Part root, double whim = 0, std::uint64_t seed = 0);

  void step(const Stop& stop);
  bool ended() const { return !relaxation_; }
  // Once it has ended: feasible trips, and about the points that they earn.
  std::vector<Trip> trips() const;
  double points() const { return part_.points; }

 private:
  void descend();

  Network& network_;
  Part part_;
  std::optional<Relaxation> relaxation_;
  int steps_ = 0;
  double whim_;
  Random random_;
};

}  // namespace hadr::bound
