// What a plan pays for using a unit, a day or a hub at all.
#pragma once

#include "model/itinerary.hpp"

namespace hadr {

// Each is booked on the first trip that causes it.
struct FixedCosts {
  double unit = 0, day = 0, hub = 0;

  double total() const { return unit + day + hub; }
};

// The local day of a unit's last departure, as far as its hire depends on that.
inline constexpr int kNotHired = std::numeric_limits<int>::min(), kNoDay = kNotHired + 1;

inline int hired_day(const Problem& problem, const Vehicle& vehicle, double depart) {
  return vehicle.cost_per_day > 0 ? local_day(problem.data().clock, depart) : kNoDay;
}

inline int first_hired_day(const Problem& problem, const Vehicle& vehicle, const Unit& unit) {
  if (unit.trips_that_day > 0 && std::isfinite(unit.available))
    return hired_day(problem, vehicle, unit.available);
  return unit.is_hired || !vehicle.is_for_hire() ? kNoDay : kNotHired;
}

// Of a trip on the hired day `day`, after one on the day `before`.
inline FixedCosts hire(const Vehicle& vehicle, int before, int day) {
  return {before == kNotHired ? vehicle.fixed_cost : 0, before == day ? 0 : vehicle.cost_per_day};
}

// Per trip.
// With `counts`, only of the trips that it marks.
HADR_API std::vector<FixedCosts> fixed_costs(const Itinerary& itinerary,
                                             const std::vector<bool>& counts = {});

}  // namespace hadr
