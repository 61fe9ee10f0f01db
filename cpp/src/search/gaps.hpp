// What a delay costs at each place of a trip, so that an insertion is priced in constant time.
#pragma once

#include "cargo/greedy.hpp"

namespace hadr::search {

inline constexpr float kRounding = 1e-5f;  // hours: estimates have single precision

// The way to a visit, as a stop that would be put into it sees it. Times are hours worked.
struct Gap {
  int to;
  float hours, cost;  // of the way that is there now
  float leaves;       // when it starts, after the trip's departure
  float slack;        // the most delay that all later visits and trips can take
  float slope;        // the points that they lose for each hour of delay
  float points;       // that later visits earn
  float relief;       // what they would gain if this way were sure to be open
};

// Each is worked out when it is asked for, and kept until its trip changes.
class Gaps {
 public:
  Gaps(const Draft& draft, const Greedy& greedy) : draft_(draft), greedy_(greedy) {}

  // One for each stop, and one for the way home.
  std::span<const Gap> of(int id);
  // The points that it loses if its unit is free only at this real time, or kNoLimit.
  double price_of_delay(int id, double free);
  // The hours of all its legs.
  double travel(int id) {
    double sum = 0;
    for (const Gap& gap : of(id)) sum += gap.hours;
    return sum;
  }
  const RoomPrices& room_prices(int id);
  // After the draft was overwritten.
  void forget() { known_.clear(); }

 private:
  struct Known {
    std::uint64_t version = 0, next_version = 0, room_version = 0;
    std::vector<Gap> gaps;
    RoomPrices room;
  };

  Known& known(int id) {
    if (std::ssize(known_) < draft_.ids()) known_.resize(draft_.ids());
    return known_[id];
  }
  void price(int id, int next, std::vector<Gap>& gaps);
  void add_cargo(int id, double step, std::vector<Gap>& gaps) const;

  const Draft& draft_;
  const Greedy& greedy_;
  std::vector<Known> known_;
  int depth_ = 0;  // of the later trips that it is looking at
};

}  // namespace hadr::search
