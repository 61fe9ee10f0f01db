// The relaxation that holds for every problem: a linear program over trips. docs/bound.md has the argument.
#pragma once

#include <memory>

#include "hadr/problem.hpp"
#include "hadr/stop.hpp"

namespace hadr::bound::trips {

class Relaxation {
 public:
  // The problem must outlive it.
  explicit Relaxation(const Problem& problem);
  ~Relaxation();

  // No limit at first, and then it only falls.
  double value() const;
  bool exhausted() const;

  // Adds to the work that it may do, counted as about so many microseconds. A long step waits until enough
  // has been saved up for it, so that it never holds up a short search.
  void advance(double microseconds, const Stop& stop);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace hadr::bound::trips
