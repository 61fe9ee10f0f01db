// The best whole trips of a vehicle that roams, as ng-routes (Baldacci, Mingozzi and Roberti, 2011): a walk
// calls at a node again only after a stop that does not have it among its nearest.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "bound/trips/fleet.hpp"

namespace hadr::bound::trips {

class Walks {
 public:
  struct Visit {
    int call, step;  // the step is the first of its cell
  };
  struct Walk {
    double gain, cost;
    int first, last;  // its unit is busy from the one step until before the other
    std::vector<Visit> visits = {};
  };
  struct Prizes {
    std::vector<std::vector<double>> of_stops;  // per call and cell of steps, until there is no more
    double money;
    std::span<const double> hours;  // the price of all steps before each. Empty: time is free
    bool is_rough;                  // only the shortest ways from each stop are tried
  };

  // They go from call to call of the fleet by the shortest ways, and remember so many nodes.
  Walks(const Problem& problem, const Fleet& fleet, const std::vector<Arc>& arcs, int memory);

  int steps_per_cell() const { return 1 << cell_bits_; }
  // The best walk to each call, best first. Nothing if it is stopped, or if there are too many.
  std::optional<std::vector<Walk>> best(const Shift& shift, const Prizes& prizes, double& extensions,
                                        const Stop& stop) const;

 private:
  struct Way {
    int to, steps;  // until it is unloaded
    float cost;
  };

  int steps_, cell_bits_, turnaround_, memory_;
  bool one_stop_;
  std::vector<std::vector<Way>> ways_;  // per call and then from the origins, the shortest first
  std::vector<Way> home_;
  std::vector<std::vector<int>> nearest_;
};

}  // namespace hadr::bound::trips
