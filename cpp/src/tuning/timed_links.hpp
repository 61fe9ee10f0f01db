// The factors that no table of a route can hold: those after a second leg or a wait, and those of a vehicle
// with nights.
#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "laws/on_time_tables.hpp"
#include "tuning/departure_table.hpp"

namespace hadr {

class TimedLinks {
 public:
  // Gives the link's number. The demand and `zeta` are read only if it has no onward trip.
  int add(const Link& link, double handling, const Demand& demand, double zeta);
  // Once, after the last `add`. The trips are expected to leave at about their times in `planned`.
  void follow(const Itinerary& itinerary, const std::vector<Trip>& planned);

  std::size_t size() const { return links_.size(); }
  int trip(std::size_t number) const { return links_[number].trip; }

  void read(std::span<const double> departs, const Readings& readings) const;
  // Adds the slopes that `read` wrote, each times the slope of R in its factor.
  void add_slopes(std::span<const double> departs, const double* slopes, const double* by_factor,
                  std::span<double> by_depart) const;

 private:
  struct Added : TimedLink {
    bool eased;
  };

  struct Rigid {
    TimedLink link;
    RigidArrival arrival;
    ArrivalTable table;  // for a trip that leaves at 0. It has no curve if all legs are fixed.
  };

  struct OfTrip {
    std::vector<Added> links;
    Pace pace;
    std::vector<Rigid> rigid;
    std::unique_ptr<const DepartureTable> others;
  };

  std::optional<ArrivalTable> table_of(const Added& link, const RigidArrival& arrival, const Pace& pace);

  std::vector<Link> links_;
  std::map<int, OfTrip> trips_;
  OnTimeTables on_time_;
};

}  // namespace hadr
