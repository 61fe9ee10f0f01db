// Tables of V for laws that serve only one plan, such as the sums of its legs. They are many times quicker
// to make than TravelTime::on_time_table, and are within about 1e-7.
#pragma once

#include <deque>
#include <utility>

#include "hadr/travel_time.hpp"
#include "laws/curve.hpp"

namespace hadr {

class OnTimeTables {
 public:
  // For a lateness with a grace. Null if the law is not smooth, or is far narrower than the grace.
  const Curve* of(const TravelTime& hours, const Lateness& lateness);

 private:
  std::deque<std::pair<Lateness, Curve>> graces_;
  std::deque<Curve> tables_;
};

}  // namespace hadr
