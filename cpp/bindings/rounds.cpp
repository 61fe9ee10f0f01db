#include "rounds/crossover.hpp"
#include "rounds/direct.hpp"
#include "rounds/router.hpp"
#include "rounds/steps.hpp"
#include "topic.hpp"

namespace hadr::bindings {
namespace {

using namespace hadr::rounds;

const Topic topic([](py::module_& module) {
  module.def("needs_router", &needs_router, "problem"_a, "trips"_a);
  module.attr("ROUTER_HOT") = kHot;
  module.attr("ROUTER_COLD") = kCold;
  py::class_<Network>(module, "Network")
      .def(py::init<const Problem&, const Stop&>(), "problem"_a, "stop"_a, py::keep_alive<1, 2>(),
           WithoutGil());
  py::class_<Router>(module, "Router")
      .def(py::init<const Network&, Plan, const Aim&, std::uint64_t>(), "network"_a, "start"_a, "aim"_a,
           "seed"_a, py::keep_alive<1, 2>(), WithoutGil())
      .def("construct", &Router::construct, "stop"_a, WithoutGil())
      .def("anneal", &Router::anneal, "moves"_a, "hot"_a, "cold"_a, "stop"_a, WithoutGil())
      .def("best", &Router::best, "stop"_a, WithoutGil())
      .def("take_over", &Router::take_over, "other"_a)
      .def_property_readonly("best_merit", &Router::best_merit)
      .def_property_readonly("last_merit", &Router::last_merit)
      .def("counts", &Router::counts);
  module.def("crossover", &crossover, "network"_a, "plan"_a, "donor"_a, "seed"_a, WithoutGil());
  py::class_<DirectProblem>(module, "DirectProblem")
      .def(py::init<const Problem&>(), "whole"_a, WithoutGil())
      .def_property_readonly("problem", &DirectProblem::problem)
      .def("in_whole", &DirectProblem::in_whole, "plan"_a);
});

}  // namespace
}  // namespace hadr::bindings
