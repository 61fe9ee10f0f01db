// The rules that a vehicle's day sets, on a local clock that may be put forward or back.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "hadr/problem.hpp"

namespace hadr {

// The first time from `time` on at which the clock shows `face`, in hours after midnight.
double next_showing(const std::vector<ClockShift>& clock, double face, double time);

// The first stretch from one face of the clock to another that ends at `time` or later.
HADR_API Interval daily_stretch(const std::vector<ClockShift>& clock, double first, double last, double time);

// The same from `first_departure` to `last_departure`.
Interval departure_hours(const std::vector<ClockShift>& clock, const Vehicle& vehicle, double time);

// The same from `drives_from` to `drives_until`, for a vehicle that rests outside them. Infinite for any
// other.
Interval driving_hours(const std::vector<ClockShift>& clock, const Vehicle& vehicle, double time);

// The same from `open_from` to `open_until`. Infinite for a node that is always open.
HADR_API Interval receiving_hours(const std::vector<ClockShift>& clock, const Node& node, double time);

// The number of the day that the clock shows. A time within the tolerance before midnight counts as midnight.
HADR_API int local_day(const std::vector<ClockShift>& clock, double time);

// A clock of the hours that a vehicle has worked: it runs fully in the driving hours, and at `night_speed`
// outside them. Only differences of its readings have a meaning. Without nights it shows the time itself.
class HADR_API Pace {
 public:
  Pace() = default;
  Pace(const std::vector<ClockShift>& clock, const Vehicle& vehicle);

  bool steady() const { return day_ == 24; }
  bool rests() const { return !steady() && night_speed_ == 0; }
  double worked(double time) const { return steady() ? time : worked_with_nights(time); }
  // The earliest time by which so much is worked.
  double when(double worked) const { return steady() ? worked : when_with_nights(worked); }
  // The share of full speed at a time. Dawn and dusk count as driving hours.
  double speed(double time) const;
  // The first time after this one at which the speed may change.
  double next_change(double time) const;

 private:
  // The time from one shift of the local clock to the next.
  struct Period {
    double since = -kNoLimit;
    double dawn = 0;    // a time at which the driving hours begin on its clock
    double worked = 0;  // by that dawn
  };

  const Period& period_at(double time) const;
  double worked_in(const Period& period, double time) const;
  double worked_with_nights(double time) const;
  double when_with_nights(double worked) const;

  double day_ = 24;  // driving hours
  double night_speed_ = 0;
  Period first_;
  std::vector<Period> later_;
};

// Calls `visit(local day, hours)` for what a trip counts against `hours_per_day`. A vehicle that rests at
// night counts its work on each day. Any other counts the whole trip on the day when it leaves.
template <class Visit>
void for_each_workday(const std::vector<ClockShift>& clock, const Pace& pace, double depart, double back,
                      Visit visit) {
  constexpr int kMostDays = 1000;  // the last of them counts all the rest
  int day = local_day(clock, depart);
  if (!pace.rests()) return visit(day, back - depart);
  for (const int last = std::min(day + kMostDays, local_day(clock, back - 2 * kTimeTolerance)); day < last;
       ++day) {
    const double midnight = next_showing(clock, 0, depart + 2 * kTimeTolerance);
    visit(day, pace.worked(midnight) - pace.worked(std::exchange(depart, midnight)));
  }
  visit(day, pace.worked(back) - pace.worked(depart));
}

}  // namespace hadr
