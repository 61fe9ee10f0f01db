// More dives from the relaxation, for a search that wants starts which differ.
#pragma once

#include <cstdint>
#include <vector>

#include "bound/network.hpp"
#include "hadr/export.h"
#include "hadr/plan.hpp"
#include "hadr/stop.hpp"

namespace hadr::bound {

struct Dived {
  std::vector<Trip> trips;
  std::int64_t work = 0;  // in the units of Bound::tighten
};

// It never changes, so threads may share it.
class HADR_API Diver {
 public:
  // `root` has a solution, and no slot with a `fewest`.
  Diver(Network network, Part root) : network_(std::move(network)), root_(std::move(root)) {}

  // Adds trips to these feasible ones, which may change their units. `whim` is that of a Dive.
  Dived complete(const std::vector<Trip>& trips, double whim, std::uint64_t seed, const Stop& stop) const;

 private:
  Network network_;
  Part root_;
};

}  // namespace hadr::bound
