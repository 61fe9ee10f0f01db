// The figures of shipments that have no exact ones.
#pragma once

#include "worlds/player.hpp"

namespace hadr {

// The worlds on which the search compares plans. They are few, and are never those of a reported figure.
inline constexpr Sampling kForSearch = {1, kNoLimit, true};

struct Sampled {
  std::vector<Chance> chances;   // per shipment
  std::vector<double> arrivals;  // likewise, the mean time
  std::vector<double> needed;    // per demand row, the share of what it receives that it needs
  double standard_error = 0;
  double worst_tenth = 0;  // only where the sampling `ranks` with caution
};

// For the shipments that `count`. Each await must be sound.
Sampled sampled(const Itinerary& itinerary, const Plan& plan, const std::vector<Await>& awaits,
                const std::vector<bool>& counts, worlds::Crews crews, const Sampling& sampling);

}  // namespace hadr
