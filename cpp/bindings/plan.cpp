#include "hadr/plan.hpp"

#include <pybind11/operators.h>

#include "judge/sampled.hpp"
#include "topic.hpp"

namespace hadr::bindings {
namespace {

void bind_plan(py::module_& module) {
  bind_row<Pass>(module, "Pass").def(py::self == py::self);
  bind_row<TripStop>(module, "TripStop").def(py::self == py::self);
  bind_row<Trip>(module, "Trip")
      .def(
          "leaving_at", [](Trip trip, double depart) { return trip.depart = depart, trip; }, "depart"_a)
      .def(py::self == py::self);
  bind_row<Shipment>(module, "Shipment").def(py::self == py::self);
  bind_row<Await>(module, "Await").def(py::self == py::self);
  bind_row<Plan>(module, "Plan").def(py::self == py::self);
}

void bind_evaluation(py::module_& module) {
  py::enum_<Rule>(module, "Rule")
      .value("no_route", Rule::no_route)
      .value("no_unit", Rule::no_unit)
      .value("available", Rule::available)
      .value("until", Rule::until)
      .value("daily_hours", Rule::daily_hours)
      .value("back_by", Rule::back_by)
      .value("unit_max_trips", Rule::unit_max_trips)
      .value("not_back", Rule::not_back)
      .value("route_max_trips", Rule::route_max_trips)
      .value("broken_chain", Rule::broken_chain)
      .value("pack", Rule::pack)
      .value("needs", Rule::needs)
      .value("stock_quantity", Rule::stock_quantity)
      .value("demand_quantity", Rule::demand_quantity)
      .value("max_weight", Rule::max_weight)
      .value("max_volume", Rule::max_volume)
      .value("budget", Rule::budget)
      .value("max_stops", Rule::max_stops)
      .value("stop_twice", Rule::stop_twice)
      .value("ends_at", Rule::ends_at)
      .value("elsewhere", Rule::elsewhere)
      .value("receiving_hours", Rule::receiving_hours)
      .value("resting", Rule::resting)
      .value("trips_per_day", Rule::trips_per_day)
      .value("hours_per_day", Rule::hours_per_day)
      .value("demand_opens", Rule::demand_opens)
      .value("leg_weight", Rule::leg_weight)
      .value("awaits", Rule::awaits)
      .value("circle", Rule::circle)
      .value("max_hours", Rule::max_hours)
      .value("arrivals_per_hour", Rule::arrivals_per_hour)
      .value("node_max_weight", Rule::node_max_weight);
  bind_struct<Score>(module, "Score", Field{"shortfall", &Score::shortfall},
                     Field{"reliability", &Score::reliability}, Field{"cost", &Score::cost},
                     Field{"arrival", &Score::arrival})
      .def("better_than", &Score::better_than, "other"_a);
  bind_struct<Violation>(module, "Violation", Field{"rule", &Violation::rule},
                         Field{"index", &Violation::index}, Field{"amount", &Violation::amount},
                         Field{"limit", &Violation::limit});
  bind_struct<Chance>(module, "Chance", Field{"passable", &Chance::passable},
                      Field{"connected", &Chance::connected}, Field{"on_time", &Chance::on_time})
      .def("total", &Chance::total);
  bind_struct<Load>(module, "Load", Field{"weight", &Load::weight}, Field{"volume", &Load::volume},
                    Field{"load_factor", &Load::load_factor}, Field{"contribution", &Load::contribution},
                    Field{"chance", &Load::chance});
  bind_struct<Evaluation>(
      module, "Evaluation", Field{"score", &Evaluation::score}, Field{"violations", &Evaluation::violations},
      Field{"chances", &Evaluation::chances}, Field{"loads", &Evaluation::loads},
      Field{"shipped", &Evaluation::shipped}, Field{"served", &Evaluation::served},
      Field{"taken", &Evaluation::taken}, Field{"standard_error", &Evaluation::standard_error});
}

const Topic topic(
    [](py::module_& module) {
      module.attr("POINT_TOLERANCE") = kPointTolerance;
      bind_plan(module);
      bind_evaluation(module);
      module.def(
          "evaluate",
          [](const Problem& problem, const Plan& plan, bool for_search) {
            return evaluate(problem, plan, for_search ? kForSearch : Sampling());
          },
          "problem"_a, "plan"_a, py::kw_only(), "for_search"_a = false, WithoutGil());
      module.def("violations", &violations, "problem"_a, "plan"_a, WithoutGil());
      module.def("connection", &connection, "problem"_a, "feeder"_a, "onward"_a);
      module.def("ceiling", &ceiling, "problem"_a);
    },
    Stage::plan);

}  // namespace
}  // namespace hadr::bindings
