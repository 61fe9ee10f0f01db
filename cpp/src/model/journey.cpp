#include "model/journey.hpp"

#include <span>
#include <utility>

#include "laws/sum.hpp"

namespace hadr {
namespace {

constexpr double kLeastShare = 1e-6;  // of the days: a table holds too few digits of a rarer tail

// Keeps only the days on which the trip comes after a time. True if that changes the law.
bool keep_later(Arrival& arrival, double time) {
  const double hours = arrival.pace.worked(time) - arrival.since;
  if (hours <= 0 || arrival.passable == 0) return false;
  const double share = 1 - arrival.hours.cdf(hours);
  arrival.passable *= share > kLeastShare ? share : 0;
  if (share <= kLeastShare || share > 1 - kLeastShare) return false;
  arrival.hours = longer_than(arrival.hours, hours);
  return true;
}

}  // namespace

Journey::Journey(const Itinerary& itinerary, int trip, int stops) {
  const Problem& problem = itinerary.problem();
  const Course& course = itinerary.course(trip);
  start_.pace = Pace(problem.data().clock, problem.vehicle(course.vehicle));
  const int first_wait = course.first_wait();
  Arrival without_waits;
  bool rigid = true;
  for (int k = 0; k < stops; ++k) {
    const CourseStop& stop = course.stops[k];
    const Node& node = problem.data().nodes[stop.node];
    const TravelTime travel = travel_of(problem, course.legs_to(k));
    if (k <= first_wait) {
      without_waits.hours = itinerary.arrival(trip, k).hours;
    } else {
      without_waits.drive(travel);
    }
    Stage& stage = stages_.emplace_back(Stage{travel, without_waits.hours, stop.leg.passable,
                                              stop.wait_until > course.depart ? stop.wait_until : -kNoLimit,
                                              node.unloading, node.handling});
    rough_ = rough_ || hadr::is_rough(travel) || hadr::is_rough(stage.sum);
    rigid = rigid && add_rigid(stage);
    if (!rigid) stage.travel = ready_to_add(travel);
  }
}

// False if the arrival is not rigid.
bool Journey::add_rigid(const Stage& stage) {
  RigidArrival arrival = rigid_.empty() ? RigidArrival{start_.hours} : rigid_.back();
  const auto work = [&](double hours) { arrival.offset += hours, arrival.least += hours; };
  if (is_fixed(stage.travel)) {
    work(stage.travel.quantile(0.5));
  } else {
    if (is_fixed(arrival.hours)) arrival.floor = std::exchange(arrival.least, -kNoLimit) - arrival.offset;
    if (arrival.least > -kNoLimit) return false;
    arrival.hours = stage.sum;
  }
  arrival.least = std::max(arrival.least, pace().worked(stage.wait_until));
  work(stage.unloading);
  arrival.passable *= stage.passable;
  rigid_.push_back(arrival);
  return true;
}

std::vector<Arrival> Journey::follow(double depart, int stops, bool unheld) const {
  std::vector<Arrival> arrivals;
  arrivals.reserve(std::min<std::size_t>(stops, stages_.size()));
  Arrival arrival = start_;
  arrival.depart = depart;
  arrival.since = pace().worked(depart);
  bool whole = true;  // no wait has cut the sum of the random legs
  for (const Stage& stage : std::span(stages_).first(std::min<std::size_t>(stops, stages_.size()))) {
    const bool adds = !is_fixed(arrival.hours) && !is_fixed(stage.travel);
    if (adds && arrival.least > -kNoLimit) whole = false;
    if (adds && whole) {
      arrival.hours = stage.sum;
    } else if (arrival.passable > 0) {
      arrival.drive(stage.travel);
    }
    if (!unheld) arrival.wait_until(stage.wait_until);
    if (unheld && keep_later(arrival, stage.wait_until)) whole = false;
    arrival.work(stage.unloading);
    arrival.passable *= stage.passable;
    arrival.handling = stage.handling;
    arrivals.push_back(arrival);
  }
  return arrivals;
}

}  // namespace hadr
