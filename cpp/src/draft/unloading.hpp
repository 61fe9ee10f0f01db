// When a stop of a draft is unloaded, and the chances that follow from that.
#pragma once

#include "draft/network.hpp"
#include "model/arrival.hpp"

namespace hadr::search {

// Each chance includes that the roads are open, and is for the stop being `delay` working hours later. A wait
// ends when it did.
class Unloading {
 public:
  // At the later of `unhindered` and `floor`, in hours worked.
  Unloading(const Pace& pace, const timing::Cumulants& unhindered, double floor, double passable)
      : pace_(&pace), time_(unhindered), law_(unhindered), floor_(floor), passable_(passable) {}

  // Each has it read a true law, and not the cumulants. The first is for a time of `since` plus one leg.
  void use_tables(const TravelTime& leg, double since) { leg_ = &leg, since_ = since; }
  void use_exact(const Arrival& arrival) { exact_ = &arrival; }
  void expose_to(const timing::Hazard& hazard) {
    passable_ *= hazard.open;
    if (hazard.delays()) hazard_ = hazard;
  }

  // That it is done by a real time.
  double by(double time, double delay = 0) const {
    if (hazard_) return over_risks(nullptr, time, delay);
    if (exact_ || leg_) return passable_ * truly_by(time, delay);
    const double limit = pace_->worked(time);
    return floor_ > limit + timing::kSlip ? 0 : passable_ * law_.by(limit - delay);
  }
  double on_time(const Need& need, double delay = 0) const {
    if (hazard_) return over_risks(&need, 0, delay);
    return need.zeta == 0 ? by(need.deadline, delay) : passable_ * with_tolerance(need, delay);
  }
  // About when, in real time.
  double mean(double delay = 0) const { return pace_->when(std::max(floor_, time_.mean + delay)); }

 private:
  double over_risks(const Need* need, double time, double delay) const;
  double truly_by(double time, double delay) const;
  double with_tolerance(const Need& need, double delay) const;
  Arrival delayed(double delay) const;

  const Pace* pace_;
  timing::Cumulants time_;
  timing::ShiftedLognormal law_;
  double floor_, passable_;
  const TravelTime* leg_ = nullptr;
  double since_ = 0;
  const Arrival* exact_ = nullptr;
  std::optional<timing::Hazard> hazard_;
};

// The chances of one stop for one need after another. Most needs are due as the one before is.
class OnTime {
 public:
  explicit OnTime(const Unloading& unloading, double delay = 0) : unloading_(unloading), delay_(delay) {}

  double operator()(const Need& need) {
    if (!last_ || !are_due_alike(*last_, need)) chance_ = unloading_.on_time(need, delay_);
    last_ = &need;
    return chance_;
  }
  static bool are_due_alike(const Need& one, const Need& other) {
    return one.deadline == other.deadline && one.zeta == other.zeta &&
           (one.zeta == 0 || one.lateness->curve() == other.lateness->curve());
  }

 private:
  const Unloading& unloading_;
  double delay_;
  const Need* last_ = nullptr;
  double chance_ = 0;
};

}  // namespace hadr::search
