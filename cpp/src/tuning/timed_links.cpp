// All slopes are first taken in the hours worked. An hour's delay of a departure, or of a due time, is so
// many of those as the vehicle's speed at that time.
#include "tuning/timed_links.hpp"

#include <algorithm>
#include <cmath>

#include "laws/sum.hpp"
#include "require.hpp"

namespace hadr {
namespace {

// The factor of an arrival after fixed legs alone.
Reading read_fixed(const TimedLink& link, const RigidArrival& arrival, const Pace& pace, double depart,
                   double due) {
  constexpr double kStep = 1e-6;
  const double driven = pace.worked(depart) + arrival.offset;
  const double time = std::max(depart, pace.when(std::max(driven, arrival.least))), late = time - due;
  if (late <= kTimeTolerance) return {arrival.passable};
  const double kept = link.lateness(late);
  if (kept == 0 || driven <= arrival.least + kTimeTolerance) return {arrival.passable * kept};
  const double speed = std::max(pace.speed(time), kStep);
  return {arrival.passable * kept, arrival.passable * (kept - link.lateness(late - kStep)) / kStep / speed};
}

}  // namespace

int TimedLinks::add(const Link& link, double handling, const Demand& demand, double zeta) {
  const bool delivers = link.onward == kNoTrip;
  const Lateness lateness = delivers ? eased(demand.lateness, zeta) : Lateness();
  std::vector<Added>& known = trips_[link.trip].links;
  const auto found = std::ranges::find_if(known, [&](const TimedLink& other) {
    return other.link.stop == link.stop && other.link.onward == link.onward &&
           (!delivers || (other.deadline == demand.deadline && other.lateness == lateness));
  });
  if (found != known.end()) return found->number;
  known.push_back({{static_cast<int>(size()), link, demand.deadline, handling, lateness},
                   delivers && lateness != demand.lateness});
  links_.push_back(link);
  return known.back().number;
}

// With a grace, V is a table of one span only on the ordinary clock, and if every wait ends by the deadline.
std::optional<ArrivalTable> TimedLinks::table_of(const Added& link, const RigidArrival& arrival,
                                                 const Pace& pace) {
  ArrivalTable table{{nullptr, arrival.passable, arrival.offset}, arrival.least, pace.when(arrival.least)};
  if (is_fixed(arrival.hours)) return table;
  if (link.lateness.reach() < kTimeTolerance) {
    table.factor.curve = &arrival.hours.cdf_table();
  } else if (pace.steady() && arrival.least <= link.deadline + kTimeTolerance) {
    table.factor.curve = on_time_.of(arrival.hours, link.lateness);
    if (!table.factor.curve && !link.eased) table.factor.curve = &arrival.hours.on_time_table(link.lateness);
  }
  return table.factor.curve ? std::optional(table) : std::nullopt;
}

void TimedLinks::follow(const Itinerary& itinerary, const std::vector<Trip>& planned) {
  for (auto& [trip, own] : trips_) {
    int stops = 0;
    for (const TimedLink& link : own.links) stops = std::max(stops, link.link.stop + 1);
    Journey journey(itinerary, trip, stops);
    own.pace = journey.pace();
    std::vector<TimedLink> others;
    for (const Added& link : own.links) {
      const int stop = link.link.stop;
      const auto table =
          has(journey.rigid(), stop) ? table_of(link, journey.rigid()[stop], own.pace) : std::nullopt;
      if (table) {
        own.rigid.push_back({link, journey.rigid()[stop], *table});
      } else {
        others.push_back(link);
      }
    }
    if (others.empty()) continue;
    const double depart = std::abs(planned[trip].depart) <= kMostHours ? planned[trip].depart : 0;
    own.others =
        std::make_unique<DepartureTable>(std::move(journey), std::move(others), own.pace.worked(depart));
  }
}

void TimedLinks::read(std::span<const double> departs, const Readings& readings) const {
  for (const auto& [trip, own] : trips_) {
    const double depart = departs[trip], worked = own.pace.worked(depart);
    for (const auto& [link, arrival, table] : own.rigid) {
      const double due = link.due(departs);
      if (!table.factor.curve) {
        readings.put(link, read_fixed(link, arrival, own.pace, depart, due));
        continue;
      }
      ArrivalTable moved = table;
      moved.factor.offset += std::max(worked, arrival.floor);
      Reading reading = moved(due, own.pace.worked(due));
      if (worked <= arrival.floor + kTimeTolerance) reading.by_depart = 0;
      readings.put(link, reading);
    }
    if (!own.others) continue;
    require_within(depart, -kMostHours, kMostHours, "departs[", trip, "]");
    own.others->read(worked, departs, readings);
  }
}

void TimedLinks::add_slopes(std::span<const double> departs, const double* slopes, const double* by_factor,
                            std::span<double> by_depart) const {
  for (const auto& [trip, own] : trips_) {
    double by_work = 0;
    for (const TimedLink& link : own.links) {
      by_work += by_factor[link.number] * slopes[2 * link.number];
      if (link.delivers()) continue;
      by_depart[link.link.onward] +=
          by_factor[link.number] * slopes[2 * link.number + 1] * own.pace.speed(link.due(departs));
    }
    by_depart[trip] += by_work * own.pace.speed(departs[trip]);
  }
}

}  // namespace hadr
