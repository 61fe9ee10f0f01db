// When cargo is unloaded at a stop, or when stock comes in.
#pragma once

#include <vector>

#include "model/chance.hpp"
#include "model/daily_hours.hpp"

namespace hadr {

// The law of that time T, given that the roads are open. On the clock of the hours that the vehicle has
// worked, T is max(since + X, least), where X has the law `hours`. Fixed legs, waits and unloading change
// only `since` and `least`, so a trip with one random leg is as exact as that leg's law.
struct HADR_API Arrival {
  TravelTime hours;
  double passable = 1;  // the chance that it arrives at all
  double handling = 0;  // hours from T until the cargo is ready for another trip
  double since = 0;
  double least = -kNoLimit;
  double depart = 0;
  Pace pace = {};

  // Each moves on to a later point of the trip.
  void drive(const TravelTime& travel);
  void wait_until(double time);
  void work(double fixed_hours);

  // T is since + X on the ordinary clock, so that its chances depend only on spans of time.
  bool is_plain() const { return pace.steady() && least == -kNoLimit; }

  // P(T <= time), P(T + handling <= time) and E[psi(T - deadline)].
  double by(double time) const;
  double ready_by(double time) const;
  double on_time(double deadline, const Lateness& lateness) const;
  // The slope of `by` just after a time, per hour worked.
  double density(double time) const;

  // For a plain T, `ready_by` and `on_time` from tables and times `passable`, whenever the trip leaves. The
  // span is the gap between the two departures, or minus the departure. Some copy of `hours` must outlive
  // them.
  Factor connects() const { return {&hours.cdf_table(), passable, since - depart + handling}; }
  Factor delivers(double deadline, const Lateness& lateness) const {
    return {&hours.on_time_table(lateness), passable, since - depart - deadline};
  }

  double mean() const;
  double quantile(double share) const;
  // The law of max(T, 0), as a stock row takes it.
  TravelTime law() const;

 private:
  double time_at(double x) const;
  double earliest() const;
  double by_table(double time) const;
  std::vector<double> breaks(double from, double to) const;
};

}  // namespace hadr
