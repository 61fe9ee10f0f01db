// How full a place is: with vehicles that come in one hour, and with cargo that waits there.
#pragma once

#include <span>
#include <vector>

#include "hadr/problem.hpp"

namespace hadr {

// The first time from `start` on at which one more stop may begin, beside those that begin at the sorted
// times `others`.
double first_slot(std::span<const double> others, int per_hour, double start);

// Cargo that lies at a place.
struct Stay {
  double from, until, weight;
  int index = 0;  // for the caller
};

struct Peak {
  double weight = 0, time = 0;
  int index = 0;  // of the stay that comes then
};

// The most that lies there at one time within `during`. What leaves as other cargo comes has made room.
Peak peak_of(std::vector<Stay> stays, Interval during = {-kNoLimit, kNoLimit});

}  // namespace hadr
