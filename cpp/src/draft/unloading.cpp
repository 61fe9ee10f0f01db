#include "draft/unloading.hpp"

namespace hadr::search {

Arrival Unloading::delayed(double delay) const {
  Arrival later = *exact_;
  later.since += delay;
  later.depart = pace_->when(pace_->worked(later.depart) + std::min(delay, 0.0));
  return later;
}

// For a need, or else for a time.
double Unloading::over_risks(const Need* need, double time, double delay) const {
  const auto after = [&](float lost) {
    Unloading there(*pace_, hazard_->later(time_, lost), floor_, passable_);
    if (lost == 0 && leg_) there.use_tables(*leg_, since_);
    return need ? there.on_time(*need, delay) : there.by(time, delay);
  };
  const double calm = after(hazard_->sure_hours);
  if (hazard_->slowed == 0 || calm == 0) return calm;
  return std::lerp(calm, hazard_->starts * after(hazard_->sure_hours + hazard_->hours),
                   double{hazard_->slowed});
}

double Unloading::truly_by(double time, double delay) const {
  if (leg_) return leg_->cdf_table()(time - since_ - delay);
  return delay == 0 ? exact_->by(time) : delayed(delay).by(time);
}

double Unloading::with_tolerance(const Need& need, double delay) const {
  const Lateness& lateness = *need.lateness;
  if (leg_ && !need.is_eased) {
    return leg_->on_time_table(lateness)(need.deadline - since_ - delay);
  }
  if (leg_) return leg_->on_time_untabulated(need.deadline - since_ - delay, lateness);
  if (exact_) {
    if (truly_by(need.deadline, delay) == 1) return 1;
    return delay == 0 ? exact_->on_time(need.deadline, lateness)
                      : delayed(delay).on_time(need.deadline, lateness);
  }

  const double deadline = pace_->worked(need.deadline);
  const auto kept_at = [&](double worked) {
    return worked <= deadline ? 1 : lateness(pace_->when(worked) - need.deadline);
  };
  // A grace that runs into the night is fewer working hours.
  const double zeta =
      pace_->steady() ? need.zeta : (pace_->worked(need.deadline + 2 * need.zeta) - deadline) / 2;
  if (time_.variance < 0.02 * zeta * zeta) return kept_at(std::max(floor_, time_.mean + delay));
  return std::min(kept_at(floor_), timing::ShiftedLognormal(less_grace(time_, zeta)).by(deadline - delay));
}

}  // namespace hadr::search
