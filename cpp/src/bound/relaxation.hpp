// The bound of one part: its linear program, and pricing passes that prove what no chain can add.
#pragma once

#include <optional>

#include "bound/master.hpp"

namespace hadr::bound {

class Relaxation {
 public:
  // `bound` is known to hold for the part. Ties are added from the start, or only once it has converged
  // without them, which is the quicker way to a first bound.
  Relaxation(Network& network, Part part, double bound, bool tied);

  // One solve of at most about `work`, and a pricing pass if the solve ended. It counts as converged when the
  // bound is within `close` points of the program's objective.
  void step(double work, double close, const Stop& stop);

  // No plan of the part has a higher reliability, the margin aside.
  double bound() const { return bound_; }
  bool tied() const { return tied_; }
  bool converged() const { return converged_; }
  // Only when it has converged or has just become tied.
  Part solution() const { return master_->snapshot(); }

 private:
  void price(double close, const Stop& stop);
  void shed_chains();

  Network& network_;
  std::optional<Master> master_;
  double bound_;
  bool tied_;
  bool converged_ = false;
  int failures_ = 0;
  double objective_when_shed_ = 0;
};

}  // namespace hadr::bound
