// The law of two travel times in a row.
#pragma once

#include "hadr/travel_time.hpp"
#include "laws/curve.hpp"

namespace hadr {

inline bool is_fixed(const TravelTime& time) { return time.family() == TravelTime::Family::fixed; }

// The law of max(X - from, 0) + Y for independent X and Y, as a table within about 1e-7 of it, or 4e-6 for
// long lists of records. With `from` 0 that is the plain sum. Above 0, it counts from the end of a wait that
// X may outlast.
TravelTime sum_of(const TravelTime& x, double from, const TravelTime& y);

// F as a sum reads it. Its jumps are where they are, not early.
Curve curve_of(const TravelTime& time);
// The same law with that table made, for one that is added many times.
TravelTime ready_to_add(const TravelTime& time);
// Its table has so many pieces that sums with it are slow and less exact.
bool is_rough(const TravelTime& time);
// The law of X, given that it exceeds `hours`, as a table. It is quicker to make and to add than
// TravelTime::after.
TravelTime longer_than(const TravelTime& time, double hours);

}  // namespace hadr
