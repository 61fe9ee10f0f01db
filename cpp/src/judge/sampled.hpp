// The figures of shipments that have no exact ones.
#pragma once

#include "model/itinerary.hpp"

namespace hadr {

// The worlds on which the search compares plans. They are few, and are never those of a reported figure.
inline constexpr Sampling kForSearch = {1, kNoLimit};

struct Sampled {
  std::vector<Chance> chances;   // per shipment
  std::vector<double> arrivals;  // likewise, the mean time
  double standard_error = 0;
};

// For the shipments that `count`. Each await must be sound.
Sampled sampled(const Itinerary& itinerary, const Plan& plan, const std::vector<Await>& awaits,
                const std::vector<bool>& counts, const Sampling& sampling);

}  // namespace hadr
