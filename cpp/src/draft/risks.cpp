// What the risks do to a draft's trips.
#include "draft/draft.hpp"

namespace hadr::search {

using timing::Hazard;

// With flexible orders, a unit that was slowed or blocked may start late or not at all.
Hazard Draft::first_hazard(const Dispatch& trip, const timing::Free& free) const {
  if (!network_->reacts) return {};
  const Pace& pace = fleet_of(trip).rules.pace;
  Hazard hazard = free.hazard;
  if (trip.depart >= free.missing_until) hazard.open = 1, hazard.met &= Hazard::kSlowing;
  const double idle = pace.worked(trip.depart) - pace.worked(free.time);
  if (hazard.delays()) {
    const timing::Cumulants back{-idle, free.variance, free.third};
    const auto starts = [&](float lost) {
      return static_cast<float>(
          timing::ShiftedLognormal(hazard.later(back, lost)).by(trip.spare + timing::kSlip) + 1e-9);
    };
    const float in_calm = starts(hazard.sure_hours);
    hazard.open *= std::min(1.0f, in_calm / starts(0));
    hazard.starts = std::min(1.0f, starts(hazard.sure_hours + hazard.hours) / in_calm);
  }
  hazard.wait(idle);
  return hazard;
}

// After a walk. Gives true if the trip starts with another hazard than it did.
bool Draft::follow_risks(Dispatch& trip, const timing::Free& free) const {
  const Pace& pace = fleet_of(trip).rules.pace;
  const Hazard first = first_hazard(trip, free);
  const bool has_changed = trip.hazards.empty() || trip.hazards[0] != first;
  const std::optional<Course> kept =
      trip.is_kept ? std::optional(course_of(problem(), *trip.given)) : std::nullopt;
  std::optional<Hazard> after_first_leg;
  trip.hazards.assign(1, first);
  for (int stop = 0; stop <= trip.stops(); ++stop) {
    Hazard hazard = trip.hazard_before(stop);
    timing::Cumulants time =
        stop ? trip.spreads[stop - 1].unloaded : trip.delay.hours + pace.worked(trip.depart);
    const auto drive = [&](int route, double hours) {
      hazard.drive(problem().exposures(route), hours, pace, time);
      time.mean += hours;
      if (!after_first_leg) after_first_leg = hazard;
    };
    if (kept) {
      for (const Leg& leg : kept->legs_to(stop)) drive(leg.route, leg.mean);
    } else if (trip.visits[stop].node != trip.node_before(stop)) {
      network_->for_each_leg(trip.visits[stop].way.route, trip.spreads[stop].travel.time.mean, drive);
    }
    trip.hazards.push_back(hazard);
  }
  if (!network_->reacts) return has_changed;

  // A unit that is blocked on its first leg is back at its origin in time.
  Hazard& after = trip.after.hazard = trip.hazards.back();
  const bool moves = trip.end() != trip.origin;
  after.starts = 1;
  if (!moves) {
    after.open = after_first_leg->open > 0 ? after.open / after_first_leg->open : 1;
    after.met &= ~(after_first_leg->met & ~first.met) | Hazard::kSlowing;
  }
  if (after.open < 1)
    trip.after.missing_until =
        std::max(trip.after.missing_until, moves ? kNoLimit : trip.after.time + kCutOff);
  if (!moves && trip.depart < free.missing_until) {
    after.open *= free.hazard.open;
    trip.after.missing_until = std::max(trip.after.missing_until, free.missing_until);
  }
  return has_changed;
}

}  // namespace hadr::search
