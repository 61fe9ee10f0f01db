// Where a plan's trips go and when they get there. Every duty and every chain is followed here.
#pragma once

#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "model/arrival.hpp"
#include "model/course.hpp"

namespace hadr {

// In place of a trip's index.
inline constexpr int kNoTrip = -1;

// What one unit of a vehicle does.
struct Duty {
  std::vector<int> trips;  // in order of departure
  int node;                // where it is after them
  double free;             // when it may leave again
};

// One factor of a shipment's chance: cargo gets off `trip` at its stop number `stop`, in time for `onward`.
struct Link {
  int trip;  // kNoTrip: the stock arrives
  int stop;
  int onward;              // kNoTrip: the demand's deadline
  int boards = kAtOrigin;  // the stop of `onward` at which stock is picked up
};

// It describes the trips, feasible or not, and leaves the rules to the judge. The problem must outlive it.
// Arrivals are worked out when they are first asked for, so only one thread may ask for them or for chances.
class HADR_API Itinerary {
 public:
  Itinerary(const Problem& problem, const std::vector<Trip>& trips);

  const Problem& problem() const { return problem_; }
  int size() const { return static_cast<int>(courses_.size()); }
  bool has_course(int trip) const;
  const Course& course(int trip) const { return *courses_[trip]; }

  // By vehicle and unit, the trips in order of departure. Those with no course or no finite time are left
  // out.
  const std::map<std::pair<int, int>, std::vector<int>>& duties() const { return duties_; }
  // For any unit that exists, with trips or not.
  Duty duty(int vehicle, int unit) const;

  // When the trip's stop number `stop`, from 0, is unloaded.
  const Arrival& arrival(int trip, int stop) const;
  Arrival arrival(const Shipment& shipment, const Link& link) const;
  // That of the arrival, without working it out.
  double handling(const Shipment& shipment, const Link& link) const;

  // For a link with an onward trip, when its cargo must be ready.
  double due(const Link& link) const { return course(link.onward).boarding_time(link.boards); }

  // One for the stock and one for each trip. None if the trips do not lead from the stock to the demand.
  std::vector<Link> links(const Shipment& shipment) const;
  Chance chance(const Shipment& shipment, const std::vector<Link>& links) const;

 private:
  double on_time(const Link& last, const Demand& demand) const;

  const Problem& problem_;
  std::vector<std::optional<Course>> courses_;
  std::map<std::pair<int, int>, std::vector<int>> duties_;
  mutable std::vector<std::vector<Arrival>> arrivals_;  // per trip, those of its first stops
  mutable std::map<std::tuple<int, int, double, double, const Curve*>, double> on_time_;
};

}  // namespace hadr
