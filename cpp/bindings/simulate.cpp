#include "hadr/simulate.hpp"

#include <pybind11/numpy.h>

#include "topic.hpp"

namespace hadr::bindings {
namespace {

const Topic topic([](py::module_& module) {
  py::enum_<Policy>(module, "Policy")
      .value("strict", Policy::strict)
      .value("wait", Policy::wait)
      .value("roll", Policy::roll);

  using Options = SimulationOptions;
  bind_struct(module, "SimulationOptions", Field{"runs", &Options::runs}, Field{"seed", &Options::seed},
              Field{"threads", &Options::threads}, Field{"policy", &Options::policy},
              Field{"luck", &Options::luck}, Field{"stock_luck", &Options::stock_luck},
              Field{"leg_luck", &Options::leg_luck});

  py::class_<Simulation>(module, "Simulation")
      .def_readonly("mean", &Simulation::mean)
      .def_readonly("standard_error", &Simulation::standard_error)
      .def_readonly("nothing", &Simulation::nothing)
      .def_property_readonly("outcomes", [](const Simulation& self) {  // a view, which keeps `self` alive
        return py::array_t<double>(std::ssize(self.outcomes), self.outcomes.data(),
                                   py::cast(self, py::return_value_policy::reference));
      });

  py::class_<Forecast::Stop>(module, "StopForecast")
      .def_readonly("early", &Forecast::Stop::early)
      .def_readonly("likely", &Forecast::Stop::likely)
      .def_readonly("late", &Forecast::Stop::late);
  py::class_<Forecast::Feeder>(module, "FeederForecast")
      .def_readonly("trip", &Forecast::Feeder::trip)
      .def_readonly("stock", &Forecast::Feeder::stock)
      .def_readonly("chance", &Forecast::Feeder::chance);
  py::class_<Forecast>(module, "Forecast")
      .def_readonly("leaves", &Forecast::leaves)
      .def_readonly("at_once", &Forecast::at_once)
      .def_readonly("unit_late", &Forecast::unit_late)
      .def_readonly("made", &Forecast::made)
      .def_readonly("last_start", &Forecast::last_start)
      .def_readonly("back", &Forecast::back)
      .def_readonly("stops", &Forecast::stops)
      .def_readonly("feeders", &Forecast::feeders);

  bind_struct(module, "BadDay", Field{"points", &BadDay::points}, Field{"worst_tenth", &BadDay::worst_tenth},
              Field{"risks", &BadDay::risks}, Field{"hours", &BadDay::hours},
              Field{"blocked", &BadDay::blocked}, Field{"need", &BadDay::need});
  module.def("bad_day", &bad_day, "problem"_a, "plan"_a, "runs"_a, "seed"_a = 0, WithoutGil());
  module.def("can_be_played", &can_be_played, "broken"_a);
  module.def("forecast", &forecast, "problem"_a, "plan"_a, WithoutGil());
  module.def("simulate", &simulate, "problem"_a, "plan"_a, "options"_a, "stop"_a, WithoutGil());
  module.def("wait_until", &wait_until, "problem"_a, "plan"_a, WithoutGil());
});

}  // namespace
}  // namespace hadr::bindings
