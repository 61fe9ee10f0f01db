// A reliability that no feasible plan exceeds. docs/bound.md has the argument.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "hadr/export.h"
#include "hadr/plan.hpp"
#include "hadr/stop.hpp"

namespace hadr {

// One thread at a time may tighten it, while any other reads it.
class HADR_API Bound {
 public:
  explicit Bound(const Problem& problem);
  ~Bound();

  // Starts at the ceiling and only falls.
  double value() const;
  // The relaxation with fractions of vehicles has converged.
  bool relaxed() const;
  // No more work can lower the value by as much as 0.001 points.
  bool exhausted() const;
  // Feasible trips for a search to start from: the best whole solution met, or else the relaxation rounded.
  // None before it is `relaxed`.
  std::vector<Trip> trips() const;

  // Carries on for `work` units of about 50 microseconds, and does the same each time unless it is stopped.
  // `known` is the best plan so far. It only saves work: the value holds whatever it is.
  void tighten(const Plan& known, std::int64_t work, const Stop& stop = Stop());

 private:
  class Tree;
  std::unique_ptr<Tree> tree_;
};

}  // namespace hadr
