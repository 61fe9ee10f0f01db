#include "model/quickest_rounds.hpp"

#include "require.hpp"
#include "topic.hpp"

namespace hadr::bindings {
namespace {

const Topic topic([](py::module_& module) {
  py::class_<QuickestRound>(module, "QuickestRound")
      .def_readonly("to", &QuickestRound::to)
      .def_readonly("routes", &QuickestRound::routes)
      .def_readonly("hours", &QuickestRound::hours)
      .def_readonly("soonest", &QuickestRound::soonest)
      .def_readonly("latest", &QuickestRound::latest)
      .def_readonly("weight", &QuickestRound::weight)
      .def_readonly("cycle", &QuickestRound::cycle)
      .def_readonly("cost", &QuickestRound::cost)
      .def_readonly("returns", &QuickestRound::returns);
  py::class_<QuickestRounds>(module, "QuickestRounds")
      .def(py::init([](const Problem& problem, int vehicle, int first_flight, double share) {
             check(has(problem.data().vehicles, vehicle));
             return QuickestRounds(problem, vehicle, first_flight, share);
           }),
           "problem"_a, "vehicle"_a, "first_flight"_a, "share"_a, py::keep_alive<1, 2>())
      .def(
          "to_stops",
          [](QuickestRounds& self, int origin, double first, const std::vector<int>& ends) {
            check(has(self.problem().data().nodes, origin));
            for (const int end : ends) check(has(self.problem().data().nodes, end));
            return self.to_stops(origin, first, ends);
          },
          "origin"_a, "first"_a, "ends"_a)
      .def(
          "to_ends",
          [](const QuickestRounds& self, int origin, double first) {
            check(has(self.problem().data().nodes, origin));
            return self.to_ends(origin, first);
          },
          "origin"_a, "first"_a);
});

}  // namespace
}  // namespace hadr::bindings
