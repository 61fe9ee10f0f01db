#pragma once

#include <atomic>
#include <chrono>

#include "hadr/problem.hpp"

namespace hadr {

// Asks long work to end soon with what it has. Any thread may call `request`.
class Stop {
 public:
  // Also counts as requested once `seconds` have passed.
  explicit Stop(double seconds = kNoLimit) : seconds_(seconds) {}

  void request() { requested_ = true; }
  bool requested() const { return requested_ || (seconds_ < kNoLimit && seconds_left() <= 0); }
  double seconds_left() const {
    return seconds_ - std::chrono::duration<double>(Clock::now() - start_).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  std::atomic<bool> requested_ = false;
  Clock::time_point start_ = Clock::now();
  double seconds_;
};

}  // namespace hadr
