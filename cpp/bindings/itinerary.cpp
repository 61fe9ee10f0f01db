#include "model/itinerary.hpp"

#include "judge/places.hpp"
#include "model/fixed_costs.hpp"
#include "model/packs.hpp"
#include "model/shorthand.hpp"
#include "require.hpp"
#include "timing/leeway.hpp"
#include "timing/window.hpp"
#include "topic.hpp"

namespace hadr::bindings {
namespace {

void bind_course(py::module_& module) {
  py::class_<Leg>(module, "Leg")
      .def_readonly("origin", &Leg::from)
      .def_readonly("to", &Leg::to)
      .def_readonly("route", &Leg::route)
      .def_readonly("mean", &Leg::mean)
      .def_readonly("sd", &Leg::sd)
      .def_readonly("planned", &Leg::planned)
      .def_readonly("variance", &Leg::variance)
      .def_readonly("cost", &Leg::cost)
      .def_readonly("passable", &Leg::passable)
      .def_readonly("max_weight", &Leg::max_weight)
      .def_readonly("opens", &Leg::opens)
      .def_readonly("closes", &Leg::closes)
      .def_readonly("stop", &Leg::stop)
      .def_readwrite("start", &Leg::start)
      .def_readonly("safe_start", &Leg::safe_start);
  py::class_<CourseStop>(module, "CourseStop")
      .def_readonly("node", &CourseStop::node)
      .def_readonly("leg", &CourseStop::leg)
      .def_readonly("wait_until", &CourseStop::wait_until)
      .def_readonly("planned_arrival", &CourseStop::planned_arrival)
      .def_readonly("planned_start", &CourseStop::planned_start)
      .def_readonly("planned", &CourseStop::planned)
      .def_readonly("safe", &CourseStop::safe);
  py::class_<Course>(module, "Course")
      .def_readonly("vehicle", &Course::vehicle)
      .def_readonly("unit", &Course::unit)
      .def_readonly("origin", &Course::origin)
      .def_readonly("end", &Course::end)
      .def_readonly("depart", &Course::depart)
      .def_readonly("stops", &Course::stops)
      .def_readonly("home", &Course::home)
      .def_readonly("cost", &Course::cost)
      .def_readonly("travel", &Course::travel)
      .def_readonly("back", &Course::back)
      .def_readonly("cycle", &Course::cycle)
      .def_readonly("free", &Course::free)
      .def_readonly("legs", &Course::legs)
      .def_readonly("retraces", &Course::retraces);

  const auto legs_between = [](const Problem& problem, int vehicle, int from, int to) {
    const ProblemData& data = problem.data();
    check(has(data.vehicles, vehicle) && has(data.nodes, from) && has(data.nodes, to));
    std::vector<Leg> legs;
    for (const int route : routes_between(problem, vehicle, from, to)) {
      legs.push_back(leg_of(problem, vehicle, from, to, route));
    }
    return legs;
  };
  module.def("legs_between", legs_between, "problem"_a, "vehicle"_a, "origin"_a, "to"_a);
  module.def(
      "travel_of",
      [](const Problem& problem, const std::vector<Leg>& legs) {
        for (const Leg& leg : legs) check(leg.route == kFlight || has(problem.data().routes, leg.route));
        return travel_of(problem, legs);
      },
      "problem"_a, "legs"_a);
  module.def(
      "ways_home",
      [](const Problem& problem, int vehicle, int stop, int origin) {
        check(has(problem.data().vehicles, vehicle));
        const std::span<const int> ways = ways_home(problem, vehicle, stop, origin);
        return std::vector(ways.begin(), ways.end());
      },
      "problem"_a, "vehicle"_a, "stop"_a, "origin"_a);
  module.def(
      "hours_by_day",
      [](const Problem& problem, int vehicle, double depart, double back) {
        check(has(problem.data().vehicles, vehicle));
        return hours_by_day(problem, vehicle, depart, back);
      },
      "problem"_a, "vehicle"_a, "depart"_a, "back"_a);
}

void bind_days(py::module_& module) {
  py::class_<Pace>(module, "Pace")
      .def(py::init<const std::vector<ClockShift>&, const Vehicle&>(), "clock"_a, "vehicle"_a)
      .def("steady", &Pace::steady)
      .def("worked", &Pace::worked, "time"_a)
      .def("when", &Pace::when, "worked"_a);
  module.def("receiving_hours", &receiving_hours, "clock"_a, "node"_a, "time"_a);
  module.def("local_day", &local_day, "clock"_a, "time"_a);
}

void bind_arrival(py::module_& module) {
  py::class_<Arrival>(module, "Arrival")
      .def_readonly("passable", &Arrival::passable)
      .def_readonly("handling", &Arrival::handling)
      .def("by", &Arrival::by, "time"_a)
      .def("ready_by", &Arrival::ready_by, "time"_a)
      .def("on_time", &Arrival::on_time, "deadline"_a, "lateness"_a)
      .def("mean", &Arrival::mean)
      .def("quantile", &Arrival::quantile, "share"_a)
      .def("law", &Arrival::law);
}

const Course& course(const Itinerary& self, int trip) {
  check(self.has_course(trip));
  return self.course(trip);
}

void bind_itinerary(py::module_& module) {
  py::class_<Duty>(module, "Duty")
      .def_readonly("trips", &Duty::trips)
      .def_readonly("node", &Duty::node)
      .def_readonly("free", &Duty::free);
  py::class_<Link>(module, "Link")
      .def_readonly("trip", &Link::trip)
      .def_readonly("stop", &Link::stop)
      .def_readonly("onward", &Link::onward)
      .def_readonly("boards", &Link::boards);
  py::class_<LegLimit>(module, "LegLimit")
      .def_readonly("stop", &LegLimit::stop)
      .def_readonly("weight", &LegLimit::weight)
      .def_readonly("volume", &LegLimit::volume)
      .def("holds", &LegLimit::holds, "on"_a, "off"_a);
  py::class_<FixedCosts>(module, "FixedCosts")
      .def_readonly("unit", &FixedCosts::unit)
      .def_readonly("day", &FixedCosts::day)
      .def_readonly("hub", &FixedCosts::hub)
      .def("total", &FixedCosts::total);
  py::class_<Peak>(module, "Peak").def_readonly("weight", &Peak::weight).def_readonly("time", &Peak::time);
  module.attr("AT_ORIGIN") = kAtOrigin;
  module.def(
      "peaks",
      [](const Problem& problem, const Plan& plan) {
        for (const Violation& broken : violations(problem, plan))
          check(broken.rule != Rule::awaits && broken.rule != Rule::circle);
        return Places({problem, plan.trips}, plan, plan.awaits).peaks();
      },
      "problem"_a, "plan"_a);
  module.def(
      "stop_times",
      [](const Problem& problem, const Plan& plan) {
        for (const Violation& broken : violations(problem, plan))
          check(broken.rule != Rule::awaits && broken.rule != Rule::circle);
        std::map<int, std::vector<double>> starts;
        for (const auto& [node, calls] : Places({problem, plan.trips}, plan, plan.awaits).calls()) {
          for (const Places::Call& call : calls) starts[node].push_back(call.start);
        }
        return starts;
      },
      "problem"_a, "plan"_a);
  py::class_<Itinerary>(module, "Itinerary")
      .def(py::init<const Problem&, const std::vector<Trip>&>(), "problem"_a, "trips"_a,
           py::keep_alive<1, 2>())
      .def("has_course", &Itinerary::has_course, "trip"_a)
      .def("course", &course, "trip"_a, py::return_value_policy::reference_internal)
      .def(
          "leg_limits",
          [](const Itinerary& self, int trip) { return leg_limits(self.problem(), course(self, trip)); },
          "trip"_a)
      .def("duties", &Itinerary::duties)
      .def("fixed_costs", [](const Itinerary& itinerary) { return fixed_costs(itinerary); })
      .def(
          "due",
          [](const Itinerary& self, const Link& link) {
            return course(self, link.onward).boarding_time(link.boards);
          },
          "link"_a)
      .def(
          "duty",
          [](const Itinerary& self, int vehicle, int unit) {
            const std::vector<Vehicle>& vehicles = self.problem().data().vehicles;
            check(has(vehicles, vehicle) && has(vehicles[vehicle].units, unit));
            return self.duty(vehicle, unit);
          },
          "vehicle"_a, "unit"_a)
      .def(
          "arrival",
          [](const Itinerary& self, int trip, int stop) {
            check(has(course(self, trip).stops, stop));
            return self.arrival(trip, stop);
          },
          "trip"_a, "stop"_a)
      .def("links", &Itinerary::links, "shipment"_a)
      .def(
          "chance",
          [](const Itinerary& self, const Shipment& shipment) {
            const std::vector<Link> links = self.links(shipment);
            return links.empty() ? Chance() : self.chance(shipment, links);
          },
          "shipment"_a);
}

void bind_departures(py::module_& module) {
  module.def(
      "window_of",
      [](const Problem& problem, const Trip& trip, double time) {
        check(has_course(problem, trip));
        return window_of(problem, trip, time);
      },
      "problem"_a, "trip"_a, "time"_a);
  module.def(
      "first_departure",
      [](const Problem& problem, const std::vector<Trip>& before, const Trip& trip) {
        check(has_course(problem, trip) && has(problem.vehicle(trip.vehicle).units, trip.unit));
        for (const Trip& earlier : before) check(has_course(problem, earlier));
        return first_departure(problem, before, trip);
      },
      "problem"_a, "before"_a, "trip"_a);
}

void bind_leeway(py::module_& module) {
  py::class_<Gap>(module, "Gap")
      .def_readonly("earlier", &Gap::earlier)
      .def_readonly("later", &Gap::later)
      .def_readonly("hours", &Gap::hours);
  py::class_<Leeway>(module, "Leeway")
      .def_readonly("bounds", &Leeway::bounds)
      .def_readonly("gaps", &Leeway::gaps);
  module.def("leeway_of", &leeway_of, "problem"_a, "plan"_a);
  py::class_<Spell>(module, "Spell")
      .def_readonly("node", &Spell::node)
      .def_readonly("first", &Spell::first)
      .def_readonly("last", &Spell::last)
      .def_readonly("until", &Spell::until)
      .def_readonly("hours_that_day", &Spell::hours_that_day)
      .def_readonly("may_move", &Spell::may_move)
      .def_readonly("limit", &Spell::limit);
  module.def(
      "spells_of",
      [](const Itinerary& itinerary, int vehicle) {
        check(has(itinerary.problem().data().vehicles, vehicle));
        return spells_of(itinerary, vehicle);
      },
      "itinerary"_a, "vehicle"_a);
}

const Topic topic([](py::module_& module) {
  module.attr("NO_TRIP") = kNoTrip;
  module.attr("CUT_OFF") = kCutOff;
  module.def("with_stops", &with_stops, "problem"_a, "trip"_a);
  bind_course(module);
  bind_days(module);
  bind_arrival(module);
  bind_itinerary(module);
  bind_departures(module);
  bind_leeway(module);
  module.def(
      "whole_packs", [](double quantity, double pack) { return whole_packs(pack, quantity); }, "quantity"_a,
      "pack"_a);
});

}  // namespace
}  // namespace hadr::bindings
