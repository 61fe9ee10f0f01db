// Bounds a shipment's chance by one number that adds along its legs: Chernoff's bound, for any lateness.
//
// The certainty equivalent of a time X is -log E exp(-theta X) / theta. Let L be their sum over the legs of
// a time T, so that E exp(-theta T) <= exp(-theta L). As a function of exp(-theta T), psi lies below its
// concave hull. By Jensen's inequality, that hull at L is at least the chance.
#pragma once

#include <map>
#include <vector>

#include "hadr/problem.hpp"
#include "model/course.hpp"

namespace hadr::bound::trips {

// Hours that cover the tolerances on the times of a plan.
inline constexpr double kSlack = 1e-4;

class Chernoff {
 public:
  explicit Chernoff(const Problem& problem);

  double equivalent(const TravelTime& time) const;
  // No more than the leg's planned hours either.
  double equivalent(const Leg& leg);

  // For a sum of equivalents that is so many hours past the row's deadline. A tiny chance is given as 0.
  double chance(int row, double late) const;
  bool is_random() const { return !hulls_.empty(); }
  // The most points that all such tiny chances earn.
  double unseen_points() const;
  // The hours of lateness after which `chance` is 0 for every row.
  double reach() const { return reach_; }

 private:
  struct Hull {
    double cells_per_hour;
    std::vector<double> chances;
  };

  Hull hull_of(const Lateness& lateness) const;

  const Problem& problem_;
  double theta_, reach_ = 0;
  int most_legs_;  // random times in one chain. 0: any number
  std::vector<Hull> hulls_;
  std::vector<int> hull_of_row_;
  std::vector<double> of_routes_;     // below 0 until it is asked for
  std::map<int, double> of_flights_;  // by a class of the mean
};

}  // namespace hadr::bound::trips
