// From the relaxation to whole trips for a search to start from: fix a few trips at single times, solve
// again, and repeat. It proves nothing.
#pragma once

#include <optional>

#include "bound/relaxation.hpp"
#include "hadr/plan.hpp"

namespace hadr::bound {

class Dive {
 public:
  // `root` has a solution, and no slot with a `fewest`.
  Dive(Network& network, Part root);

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
};

}  // namespace hadr::bound
