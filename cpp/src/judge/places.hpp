// What a plan asks of each place, at its planned times.
#pragma once

#include <map>

#include "model/itinerary.hpp"
#include "model/occupancy.hpp"

namespace hadr {

// With flexible orders, planned times are those of a world in which each random time is its mean.
class HADR_API Places {
 public:
  struct Call {
    double start;
    int trip;

    auto operator<=>(const Call&) const = default;
  };

  // The awaits must be sound. The itinerary and the plan must outlive it.
  Places(const Itinerary& itinerary, const Plan& plan, std::span<const Await> awaits);

  // By node, its stops in the order in which they begin.
  std::map<int, std::vector<Call>> calls() const;
  // By node, the most cargo between two trips. Each `index` is a shipment's.
  std::map<int, Peak> peaks() const;

 private:
  const Itinerary& itinerary_;
  const Plan& plan_;
  std::map<int, Course> courses_;  // by trip, from when it leaves
};

}  // namespace hadr
