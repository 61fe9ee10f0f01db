// The quickest trip from one origin to each place, for a vehicle that may pass through others on the way.
//
// The way out is a shortest path in mean time (Bellman and Ford), and so is the way from there to an end.
#pragma once

#include <unordered_map>
#include <vector>

#include "model/course.hpp"

namespace hadr {

// A trip that takes cargo to one place.
struct QuickestRound {
  int to = 0;
  std::vector<int> routes = {};  // as far as there
  double hours = 0;              // that it works until it has unloaded there
  double soonest = 0;            // that it can have done so, since a route may open late
  double latest = kNoLimit;      // the last departure that finds those routes open
  double weight = kNoLimit;      // that they take
  double cycle = 0;              // that it works until it is at its end
  double travel = 0;             // the means of all its legs
  double cost = 0;
  bool returns = false;  // it ends at its origin
};

// It also serves other vehicles with the same routes and `speed`. The problem must outlive it.
class HADR_API QuickestRounds {
 public:
  // The routes from `first_flight` on are flights. In `hours` and `soonest`, each leg takes the time that it
  // keeps to with probability `share`.
  QuickestRounds(const Problem& problem, int vehicle, int first_flight, double share);

  const Problem& problem() const { return problem_; }
  // For each place, the trip by the quickest way and that by one leg, if they can get to one of `ends`. They
  // leave no earlier than `first`.
  std::vector<QuickestRound> to_stops(int origin, double first, const std::vector<int>& ends);
  // By node, when the quickest way gets there, or kNoLimit.
  std::vector<double> to_ends(int origin, double first) const;

 private:
  struct Road {
    int to, route;
    double mean;
  };
  struct Path;
  struct Tree;

  bool is_flight(int route) const { return route == kFlight || route >= first_flight_; }
  Tree search(int origin, double first) const;
  std::vector<int> one_leg_more(Tree& tree, const std::vector<int>& paths) const;
  std::vector<Pass> toward(const std::vector<int>& ends) const;
  bool complete(Trip& trip, const std::vector<int>& ends, const std::vector<Pass>& next) const;
  double hours_of(const Leg& leg);

  const Problem& problem_;
  int vehicle_, first_flight_;
  double share_;
  std::vector<std::vector<Road>> roads_;   // from each node, those that are not shut
  std::unordered_map<int, double> hours_;  // by route
};

}  // namespace hadr
