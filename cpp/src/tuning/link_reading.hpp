// A factor of a round, as TimedLinks and DepartureTable read it.
#pragma once

#include <span>

#include "model/itinerary.hpp"

namespace hadr {

struct TimedLink {
  int number;
  Link link;
  double deadline;    // for a delivery
  double handling;    // for a connection
  Lateness lateness;  // hard for a connection

  bool delivers() const { return link.onward == kNoTrip; }
  // When the cargo must be unloaded.
  double due(std::span<const double> departs) const {
    return delivers() ? deadline : departs[link.onward] - handling;
  }
};

// A factor, and its slopes for each hour worked before its trip leaves and before its cargo is due.
struct Reading {
  double value = 0;
  double by_depart = 0;
  double by_due = 0;
};

// Where the readings of one call go, by the links' numbers.
struct Readings {
  double* values;
  double* slopes;  // two for each link, or null if they are not wanted

  void put(const TimedLink& link, const Reading& reading) const {
    values[link.number] = reading.value;
    if (slopes) slopes[2 * link.number] = reading.by_depart, slopes[2 * link.number + 1] = reading.by_due;
  }
};

// What cargo is worth that comes at max(since + X, least) on the clock of the hours worked, from a table of F
// or V.
struct ArrivalTable {
  Factor factor;  // of the hours worked by the due time, with `since` as its offset
  double least;
  double earliest;  // `least` on the ordinary clock

  // `worked` is the due time on that clock.
  Reading operator()(double due, double worked) const {
    if (due < earliest - kTimeTolerance) return {};
    const double span = std::max(worked, least), slope = factor.slope(span);
    return {factor(span), -slope, slope};
  }
};

}  // namespace hadr
