// The bound of one part: its linear program, and pricing passes that prove what no chain can add.
#pragma once

#include <optional>

#include "bound/master.hpp"

namespace hadr::bound {

class Relaxation {
 public:
  // Any prices give a bound, so the program need not be solved exactly. On a large part the rough method
  // comes close many times sooner, but its solution is not sharp enough to branch on.
  enum class Method { rough, exact };

  // `bound` is known to hold for the part.
  Relaxation(Network& network, Part part, double bound, Method method);

  // One solve, of at most about `work` if it is exact, and a pricing pass if the solve ended. It counts as
  // converged when the bound is within `close` points of the program's objective.
  void step(double work, double close, const Stop& stop);

  // No plan of the part has a higher reliability, the margin aside.
  double bound() const { return bound_; }
  Method method() const { return method_; }
  bool converged() const { return converged_; }
  // Only when it has converged.
  Part solution() const { return master_.snapshot(); }

 private:
  struct Proof {
    double lagrangian;
    bool grew;  // the program has new chains
  };

  void step_roughly(double close, const Stop& stop);
  void step_exactly(double work, double close, const Stop& stop);
  std::optional<Proof> price(const Stop& stop);

  Network& network_;
  Master master_;
  double bound_;
  Method method_;
  bool converged_ = false;
  bool just_tied_ = false;  // the last exact step added ties
  bool was_close_ = false;  // the last rough step
  int rounds_ = 0, failures_ = 0;
};

}  // namespace hadr::bound
