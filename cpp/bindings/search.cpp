#include "hadr/search.hpp"

#include "cargo/hedging.hpp"
#include "cargo/like_goods.hpp"
#include "cargo/loading.hpp"
#include "cargo/pruning.hpp"
#include "draft/orders.hpp"
#include "search/annealer.hpp"
#include "search/caution.hpp"
#include "search/direct.hpp"
#include "search/polish.hpp"
#include "search/steps.hpp"
#include "topic.hpp"
#include "worlds/waits.hpp"

namespace hadr::bindings {
namespace {

using namespace hadr::search;

void bind_steps(py::module_& module) {
  bind_struct<Aim>(module, "Aim", Field{"money", &Aim::money}, Field{"haste", &Aim::haste},
                   Field{"zeta", &Aim::zeta}, Field{"fairness", &Aim::fairness});
  const auto aim = py::arg_v("aim", Aim(), "Aim()");
  const auto stop = py::arg_v("stop", module.attr("Stop")(), "Stop()");
  module.def("load", &load, "problem"_a, "trips"_a, aim, stop, WithoutGil());
  module.def("load_packs", &load_packs, "problem"_a, "plan"_a, aim, stop, WithoutGil());
  module.def("improve", &improve, "problem"_a, "plan"_a, "seed"_a, "moves"_a, stop, WithoutGil());
  module.def("repair", &repair, "problem"_a, "draft"_a, aim, stop, WithoutGil());
  module.def("load_around", &load_around, "problem"_a, "settled"_a, stop, "closed"_a = std::vector<int>(),
             "picks_up"_a = true, WithoutGil());
  module.def("hasten", &hasten, "problem"_a, "plan"_a, "least"_a, stop, WithoutGil());
  module.def("without_idling", &without_idling, "problem"_a, "plan"_a, "keeps_arrivals"_a, "stop"_a,
             WithoutGil());
  module.def("within_limits", &within_limits, "problem"_a, "plan"_a, WithoutGil());
  module.def("renumbered", &renumbered, "problem"_a, "plan"_a, "start"_a, WithoutGil());
  module.def(
      "without_needless_awaits", [](Plan plan) { return plan.awaits = needed_awaits(plan), plan; }, "plan"_a);
  module.def(
      "without",
      [](const Plan& plan, const std::vector<bool>& dropped) {
        check(dropped.size() == plan.trips.size());
        return without(plan, dropped);
      },
      "plan"_a, "dropped"_a);
  module.def("tidy", &tidy, "problem"_a, "plan"_a, WithoutGil());

  module.def("hedged", &hedged, "problem"_a, "plan"_a, "aim"_a, "work"_a, "stop"_a, WithoutGil());
  bind_struct<Outlook>(module, "Outlook", Field{"risks", &Outlook::risks}, Field{"hours", &Outlook::hours},
                       Field{"blocked", &Outlook::blocked})
      .def("towards", &between, "other"_a, "share"_a);
  module.def("outlook_of", &outlook_of, "problem"_a, "plan"_a, "caution"_a, WithoutGil());
  module.def("seen_with", &seen_with, "problem"_a, "outlook"_a, WithoutGil());

  py::class_<LikeGoods>(module, "LikeGoods").def_readonly("problem", &LikeGoods::problem);
  module.def("merge_like_goods", &merge_like_goods, "problem"_a, WithoutGil());
  module.def("split_like_goods", &split_like_goods, "problem"_a, "merged"_a, "plan"_a, WithoutGil());
}

void bind_annealing(py::module_& module) {
  bind_struct<Goal>(module, "Goal", Field{"enough", &Goal::enough}, Field{"is_hasty", &Goal::is_hasty},
                    Field{"budget", &Goal::budget}, Field{"per_stop", &Goal::per_stop},
                    Field{"per_hour", &Goal::per_hour}, Field{"hubs", &Goal::hubs});
  py::class_<Cooling>(module, "Cooling").def("part", &Cooling::part, "start"_a, "end"_a);
  py::class_<MoveCount>(module, "MoveCount")
      .def_readonly("name", &MoveCount::name)
      .def_readonly("tries", &MoveCount::tries)
      .def_readonly("accepted", &MoveCount::accepted)
      .def_readonly("gains", &MoveCount::gains)
      .def_readonly("points", &MoveCount::points);
  py::class_<Network>(module, "Network")
      .def(py::init<const Problem&, const Stop&>(), "problem"_a, "stop"_a, py::keep_alive<1, 2>(),
           WithoutGil());
  py::class_<Part>(module, "Part").def_readonly("share", &Part::share);
  py::class_<Annealer>(module, "Annealer")
      .def(py::init<const Network&, const Plan&, const Goal&, std::uint64_t>(), "network"_a, "start"_a,
           "goal"_a, "seed"_a, py::keep_alive<1, 2>(), WithoutGil())
      .def("construct", &Annealer::construct, "stop"_a, WithoutGil())
      .def("take_over", &Annealer::take_over, "other"_a, WithoutGil())
      .def("divide", &Annealer::divide, "count"_a, WithoutGil())
      .def("take_part", &Annealer::take_part, "whole"_a, "part"_a, WithoutGil())
      .def("join", &Annealer::join, "parts"_a, "takes_best"_a, WithoutGil())
      .def("cooling", &Annealer::cooling, "moves"_a)
      .def("anneal", &Annealer::anneal, "moves"_a, "cooling"_a, "stop"_a, WithoutGil())
      .def("best", &Annealer::best, WithoutGil())
      .def("is_better", &Annealer::is_better, "one"_a, "other"_a)
      .def_property_readonly("score", [](const Annealer& self) { return self.score(); })
      .def_property_readonly("has_enough", &Annealer::has_enough)
      .def("counts", &Annealer::counts);
  module.def("first_plan", py::overload_cast<const Network&, const Plan&, const Stop&>(&search::first_plan),
             "network"_a, "start"_a, "stop"_a, WithoutGil());
  module.def("draft_points", &draft_points, "network"_a, "plan"_a, WithoutGil());
  module.def(
      "count_stops",
      [](const Plan& plan) {
        std::size_t stops = 0;
        for (const Trip& trip : plan.trips) stops += std::max<std::size_t>(1, trip.stops.size());
        return stops;
      },
      "plan"_a);
  module.def("count_hours", &count_hours, "problem"_a, "plan"_a, WithoutGil());
  module.def(
      "count_kept", [](const Plan& plan) { return std::ranges::count(plan.trips, true, &Trip::kept); },
      "plan"_a);
  module.def("tune_waits", &worlds::tune_waits, "problem"_a, "plan"_a, "work"_a, "stop"_a, WithoutGil());
  module.def("rounded", &rounded, "network"_a, "draft"_a, WithoutGil());
  module.def("polished", &polished, "network"_a, "draft"_a, "aim"_a, "turns"_a, "stop"_a, WithoutGil());

  module.def("suits_dives", &suits_dives, "plan"_a, "moves"_a);
  py::class_<DirectProblem>(module, "DirectProblem")
      .def(py::init<const Problem&>(), "whole"_a, py::keep_alive<1, 2>(), WithoutGil())
      .def_property_readonly("problem", &DirectProblem::problem)
      .def("in_whole", &DirectProblem::in_whole, "trips"_a)
      .def("in_direct", &DirectProblem::in_direct, "trips"_a);
}

const Topic topic(
    [](py::module_& module) {
      bind_steps(module);
      bind_annealing(module);
    },
    Stage::search);

}  // namespace
}  // namespace hadr::bindings
