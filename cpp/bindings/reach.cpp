#include "model/pickups.hpp"
#include "model/quickest_rounds.hpp"
#include "require.hpp"
#include "timing/hauls.hpp"
#include "topic.hpp"

namespace hadr::bindings {
namespace {

void bind_quickest_rounds(py::module_& module) {
  module.def("stock_for_pickup", &stock_for_pickup, "problem"_a);
  py::class_<QuickestRound>(module, "QuickestRound")
      .def_readonly("to", &QuickestRound::to)
      .def_readonly("routes", &QuickestRound::routes)
      .def_readonly("hours", &QuickestRound::hours)
      .def_readonly("soonest", &QuickestRound::soonest)
      .def_readonly("latest", &QuickestRound::latest)
      .def_readonly("weight", &QuickestRound::weight)
      .def_readonly("cycle", &QuickestRound::cycle)
      .def_readonly("travel", &QuickestRound::travel)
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
}

// There may be a million hauls and chains, and tuples are much quicker to make than objects. Each has the
// members of its struct, in their order.
using OutlineTuple = std::tuple<int, std::optional<int>, double, double>;
using HaulTuple = std::tuple<OutlineTuple, int, int, double, double, double, double, double, int>;
using ChainTuple = std::tuple<double, double, std::vector<int>>;

Outline outline_of(const Problem& problem, const OutlineTuple& tuple) {
  const auto& [vehicle, route, hours, hours_that_day] = tuple;
  check(has(problem.data().vehicles, vehicle) && (!route || has(problem.data().routes, *route)));
  return {vehicle, route, hours, hours_that_day};
}

Hauls hauls_of(const Problem& problem, const std::vector<HaulTuple>& tuples) {
  std::vector<Haul> hauls;
  for (const auto& [trip, origin, to, hours, fare, first, latest, soonest, room] : tuples) {
    check(has(problem.data().nodes, origin) && has(problem.data().nodes, to));
    hauls.push_back({outline_of(problem, trip), origin, to, hours, fare, first, latest, soonest, room});
  }
  return {problem, hauls};
}

std::map<int, std::vector<ChainTuple>> chains(const Hauls& hauls,
                                              const std::vector<std::tuple<int, double, double>>& tuples,
                                              const std::vector<bool>& fits) {
  std::vector<Hauls::Start> starts;
  for (const auto& [node, arrival, handling] : tuples) {
    check(has(hauls.problem().data().nodes, node));
    starts.push_back({node, arrival, handling});
  }
  std::map<int, std::vector<ChainTuple>> by_node;
  for (int node = 0; const std::vector<Chain>& some : hauls.chains(starts, fits)) {
    for (const Chain& chain : some) by_node[node].emplace_back(chain.arrival, chain.fare, chain.paid);
    ++node;
  }
  return by_node;
}

const Topic topic([](py::module_& module) {
  bind_quickest_rounds(module);
  module.def(
      "first_departure_of_outline",
      [](const Problem& problem, const OutlineTuple& trip, double time) {
        return first_departure(problem, outline_of(problem, trip), time);
      },
      "problem"_a, "trip"_a, "time"_a);
  module.def(
      "obstacle_to",
      [](const Problem& problem, const OutlineTuple& trip, int node, double hours, double time) {
        check(has(problem.data().nodes, node));
        return obstacle_to(problem, outline_of(problem, trip), node, hours, time);
      },
      "problem"_a, "trip"_a, "node"_a, "hours"_a, "time"_a);
  py::class_<Hauls>(module, "Hauls")
      .def(py::init(&hauls_of), "problem"_a, "hauls"_a, py::keep_alive<1, 2>())
      .def("chains", &chains, "starts"_a, "fits"_a, WithoutGil());
});

}  // namespace
}  // namespace hadr::bindings
