// The ways that one vehicle's trips can take, with upper bounds on the chances of their stops.
//
// Each leg has a whole number of steps: about its mean and the unloading after it, on a grid of times. A
// stop's chance is bounded by a function of the steps so far alone, so the best walk is a longest path.
#pragma once

#include <optional>
#include <vector>

#include "hadr/problem.hpp"
#include "hadr/stop.hpp"

namespace hadr::bound {

class Walks {
 public:
  struct Visit {
    int node, step;
  };
  struct Walk {
    double prize = 0, cost = 0;
    std::vector<Visit> visits = {};
  };

  // Where its trips may start.
  static std::vector<int> origins_of(const Vehicle& vehicle);
  // At least as many as the vehicle has.
  static double count_legs(const Problem& problem, int vehicle);

  // On a grid of so many cells up to the last deadline. With `by_node`, chances depend on a stop's node too,
  // which is closer and takes far longer. Of no use if it was stopped.
  Walks(const Problem& problem, int vehicle, int cells, bool by_node, const Stop& stop);

  // The last step also stands for all later ones. No walk reaches it.
  int last_step() const { return last_step_; }
  // No trip that gets to this demand row in so many steps or more gives it a higher chance.
  double chance(int row, int step) const { return chances_[row][step]; }

  // The best walk to each node, best first, for `prizes[node][step]` less `money` times the legs' cost. They
  // are ng-routes (Baldacci, Mingozzi and Roberti, 2011): a walk calls at a node again only after a stop that
  // does not have it among its `memory` nearest. Nothing if it is stopped, or if there are too many.
  std::optional<std::vector<Walk>> best(const std::vector<std::vector<double>>& prizes, double money,
                                        int memory, double& extensions, const Stop& stop) const;

 private:
  struct Arc {
    int to, steps;
    double cost;
    bool passes;  // it does not stop there
  };

  std::vector<int> earliest_steps() const;

  int last_step_;
  bool one_stop_, may_pass_;
  std::vector<int> origins_;
  std::vector<std::vector<Arc>> arcs_;  // per node, the shortest first
  std::vector<std::vector<double>> chances_;
};

}  // namespace hadr::bound
