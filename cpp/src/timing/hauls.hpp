// How soon and how cheaply chains of some trips could bring goods to each place, if they had no rivals.
#pragma once

#include <compare>
#include <vector>

#include "model/daily_hours.hpp"
#include "timing/window.hpp"

namespace hadr {

// A trip that could take cargo from one place to another.
struct Haul {
  Outline trip;
  int origin, to;
  double hours;  // that the vehicle works until the cargo is unloaded
  double fare;
  double first, latest;  // of its departure
  double soonest;        // that it can have unloaded, since a route opens late
  int room;              // a number that it shares with the hauls that can carry the same goods
};

struct Chain {
  double arrival;  // kNoLimit if its trips can no longer leave
  double fare = 0;
  std::vector<int> paid = {};  // the vehicles whose trips have a fare

  auto operator<=>(const Chain&) const = default;
};

// The problem must outlive it.
class HADR_API Hauls {
 public:
  // Goods that get to a node without a trip.
  struct Start {
    int node;
    double arrival, handling;
  };

  Hauls(const Problem& problem, const std::vector<Haul>& hauls);

  const Problem& problem() const { return problem_; }
  // By node, the chains of at most `max_legs` hauls that no other beats in both time and fare, the earliest
  // first. `fits` says for each room whether it takes the goods.
  std::vector<std::vector<Chain>> chains(const std::vector<Start>& starts,
                                         const std::vector<bool>& fits) const;

 private:
  double arrival(const Haul& haul, double ready) const;
  void extend(const Chain& chain, const Haul& haul, std::vector<Chain>& found) const;

  const Problem& problem_;
  std::vector<std::vector<Haul>> from_;  // by origin
  std::vector<Pace> paces_;              // by vehicle
};

}  // namespace hadr
