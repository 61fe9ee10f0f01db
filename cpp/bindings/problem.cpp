#include "hadr/problem.hpp"

#include "hadr/stop.hpp"
#include "model/route_table.hpp"
#include "topic.hpp"

namespace hadr::bindings {
namespace {

void bind_rows(py::module_& module) {
  bind_row<Commodity>(module, "Commodity");
  bind_row<Position>(module, "Position");
  bind_row<Node>(module, "Node");
  bind_row<Stock>(module, "Stock");
  bind_row<Demand>(module, "Demand");
  bind_row<Impact>(module, "Impact");
  bind_row<Risk>(module, "Risk");
  bind_row<Route>(module, "Route");
  bind_row<Unit>(module, "Unit");
  bind_row<Vehicle>(module, "Vehicle");
  bind_row<ClockShift>(module, "ClockShift");
  bind_row<ProblemData>(module, "ProblemData");
  bind_struct<Interval>(module, "Interval", Field{"first", &Interval::first}, Field{"last", &Interval::last});
}

// C++ trusts an index. One from Python is checked, and raises IndexError.
template <auto table>
int checked(const Problem& problem, int index) {
  if (index < 0 || index >= std::ssize(problem.data().*table)) throw py::index_error("no such row");
  return index;
}

template <auto table>
auto row(const Problem& problem, int index) {
  return (problem.data().*table)[checked<table>(problem, index)];
}

template <auto table>
auto copy_of(const Problem& problem) {
  return problem.data().*table;
}

Problem replace(const Problem& problem, std::optional<std::vector<Commodity>> commodities,
                std::optional<std::vector<Stock>> stock, std::optional<std::vector<Demand>> demand,
                std::optional<std::vector<Vehicle>> vehicles, std::optional<double> budget,
                std::optional<std::vector<Risk>> risks, std::optional<double> caution,
                std::optional<std::vector<Node>> nodes) {
  ProblemData data = problem.data();
  if (commodities) data.commodities = std::move(*commodities);
  if (stock) data.stock = std::move(*stock);
  if (demand) data.demand = std::move(*demand);
  if (vehicles) data.vehicles = std::move(*vehicles);
  if (budget) data.budget = *budget;
  if (risks) data.risks = std::move(*risks);
  if (nodes) data.nodes = std::move(*nodes);
  if (caution) data.caution = *caution;
  return Problem(std::move(data));
}

// The cells of a Python array, which must outlive them.
template <class Cell>
std::span<const Cell> cells_of(const py::buffer& array) {
  const py::buffer_info info = array.request();
  const bool fits =
      info.item_type_is_equivalent_to<Cell>() && info.ndim == 1 && info.strides[0] == sizeof(Cell);
  if (!fits)
    throw py::type_error("a column must be a flat array of " + py::format_descriptor<Cell>::format());
  return {static_cast<const Cell*>(info.ptr), static_cast<std::size_t>(info.size)};
}

// The same for a table of so many rows. If `may_be_one`, a single cell may stand for all.
template <class Cell>
std::span<const Cell> cells_of(const py::buffer& array, std::size_t rows, bool may_be_one = true) {
  const auto cells = cells_of<Cell>(array);
  if (cells.size() != rows && !(may_be_one && cells.size() == 1))
    throw py::value_error("columns differ in length");
  return cells;
}

// `routes` has an array for each of RouteColumns, and `ways` has those of each vehicle.
Problem problem_of_columns(ProblemData data, const std::map<std::string, py::buffer>& routes,
                           std::vector<Shape> shapes, const std::vector<std::vector<const Ways*>>& ways,
                           std::optional<const Problem*> like) {
  const auto origin = cells_of<int>(routes.at("origin"));
  const auto numbers = [&](const char* name) {
    return TableColumn<double>{cells_of<double>(routes.at(name), origin.size())};
  };
  const RouteColumns columns = {.origin = origin,
                                .to = cells_of<int>(routes.at("to"), origin.size(), false),
                                .shapes = std::move(shapes),
                                .shape = {cells_of<int>(routes.at("shape"), origin.size())},
                                .mean = numbers("mean"),
                                .sd = numbers("sd"),
                                .cost = numbers("cost"),
                                .passable = numbers("passable"),
                                .cycle = numbers("cycle"),
                                .opens = numbers("opens"),
                                .closes = numbers("closes"),
                                .max_weight = numbers("max_weight"),
                                .max_trips = numbers("max_trips"),
                                .spread = data.spread};
  data.routes = routes_of(columns, like ? std::span((*like)->data().routes) : std::span<const Route>());
  for (std::size_t index = 0; index < data.vehicles.size(); ++index) {
    Vehicle& vehicle = data.vehicles[index];
    for (const Ways* some : ways.at(index)) {
      vehicle.routes.insert(vehicle.routes.end(), some->forwards().begin(), some->forwards().end());
      vehicle.backwards.insert(vehicle.backwards.end(), some->backwards().begin(), some->backwards().end());
      vehicle.homeward.insert(vehicle.homeward.end(), some->homeward().begin(), some->homeward().end());
    }
  }
  return Problem(std::move(data));
}

void bind_ways(py::module_& module) {
  py::class_<RouteIndex, std::shared_ptr<RouteIndex>>(module, "RouteIndex")
      .def(py::init([](const py::buffer& origin, const py::buffer& to, const py::buffer& name, int first) {
             const auto origins = cells_of<int>(origin);
             return RouteIndex(origins, cells_of<int>(to, origins.size(), false),
                               {cells_of<int>(name, origins.size())}, first);
           }),
           "origin"_a, "to"_a, "name"_a, "first"_a)
      .def(
          "count",
          [](const RouteIndex& self, int name, std::optional<int> origin) {
            return self.named(name, origin).size();
          },
          "name"_a, "origin"_a);
  py::class_<Ways>(module, "Ways")
      .def(py::init<std::shared_ptr<RouteIndex>, std::vector<int>, std::optional<int>>(), "index"_a,
           "names"_a, "base"_a)
      .def("between", &Ways::between, "origin"_a, "to"_a)
      .def("forwards", &Ways::forwards)
      .def("__len__", [](const Ways& self) { return self.forwards().size() + self.backwards().size(); });
}

void bind_problem(py::module_& module) {
  using Data = ProblemData;
  py::class_<Problem>(module, "Problem")
      .def(py::init<Data>(), "data"_a)
      .def(py::init(&problem_of_columns), "data"_a, "routes"_a, "shapes"_a, "ways"_a, "like"_a)
      .def("replace", &replace, py::kw_only(), "commodities"_a = py::none(), "stock"_a = py::none(),
           "demand"_a = py::none(), "vehicles"_a = py::none(), "budget"_a = py::none(),
           "risks"_a = py::none(), "caution"_a = py::none(), "nodes"_a = py::none())
      // Each of these is a copy. That of `data` has every route, so take only the table that you need.
      .def_property_readonly("data", [](const Problem& self) { return self.data(); })
      .def_property_readonly("commodities", &copy_of<&Data::commodities>)
      .def_property_readonly("nodes", &copy_of<&Data::nodes>)
      .def_property_readonly("stock_rows", &copy_of<&Data::stock>)
      .def_property_readonly("demand_rows", &copy_of<&Data::demand>)
      .def_property_readonly("vehicles", &copy_of<&Data::vehicles>)
      .def_property_readonly("budget", &copy_of<&Data::budget>)
      .def_property_readonly("risks", &copy_of<&Data::risks>)
      .def_property_readonly("caution", &copy_of<&Data::caution>)
      .def_property_readonly("clock", &copy_of<&Data::clock>)
      .def("commodity", &row<&Data::commodities>, "index"_a)
      .def("stock", &row<&Data::stock>, "index"_a)
      .def("demand", &row<&Data::demand>, "index"_a)
      .def("route", &row<&Data::routes>, "index"_a)
      .def("vehicle", &row<&Data::vehicles>, "index"_a)
      .def(
          "stock_at",
          [](const Problem& self, int node) { return self.stock_at(checked<&Data::nodes>(self, node)); },
          "node"_a)
      .def(
          "demand_at",
          [](const Problem& self, int node) { return self.demand_at(checked<&Data::nodes>(self, node)); },
          "node"_a)
      .def(
          "points",
          [](const Problem& self, int demand) { return self.points(checked<&Data::demand>(self, demand)); },
          "demand"_a)
      .def("latest_deadline", &Problem::latest_deadline)
      .def("direct_only", &Problem::direct_only)
      .def("has_fixed_costs", &Problem::has_fixed_costs)
      .def("limits_places", &Problem::limits_places)
      .def("is_sampled", &Problem::is_sampled)
      .def_property_readonly("route_count", [](const Problem& self) { return self.data().routes.size(); })
      .def("hedges", &Problem::hedges)
      .def("has_risks", &Problem::has_risks)
      .def("reacts", &Problem::reacts)
      .def("horizon", &Problem::horizon)
      .def(
          "max_weight",
          [](const Problem& self, int vehicle, int route) {
            return self.max_weight(checked<&Data::vehicles>(self, vehicle),
                                   checked<&Data::routes>(self, route));
          },
          "vehicle"_a, "route"_a)
      .def(
          "can_carry",
          [](const Problem& self, int vehicle, int commodity) {
            return self.can_carry(checked<&Data::vehicles>(self, vehicle),
                                  checked<&Data::commodities>(self, commodity));
          },
          "vehicle"_a, "commodity"_a)
      .def(
          "fare",
          [](const Problem& self, int vehicle, int route) {
            return self.fare(checked<&Data::vehicles>(self, vehicle), checked<&Data::routes>(self, route));
          },
          "vehicle"_a, "route"_a)
      .def(
          "busy",
          [](const Problem& self, int vehicle, int route) {
            return self.busy(checked<&Data::vehicles>(self, vehicle), checked<&Data::routes>(self, route));
          },
          "vehicle"_a, "route"_a)
      .def(
          "window",
          [](const Problem& self, int vehicle, int route, double time) {
            return self.window(checked<&Data::vehicles>(self, vehicle), checked<&Data::routes>(self, route),
                               time);
          },
          "vehicle"_a, "route"_a, "time"_a)
      .def("__reduce__", [](const Problem& self) {
        return py::make_tuple(py::type::of<Problem>(), py::make_tuple(Data(self.data())));
      });
}

void bind_stop(py::module_& module) {
  py::class_<Stop>(module, "Stop")
      .def(py::init<double>(), "seconds"_a = kNoLimit)
      .def("request", &Stop::request)
      .def("requested", &Stop::requested)
      .def("seconds_left", &Stop::seconds_left);
}

const Topic topic(
    [](py::module_& module) {
      module.attr("TIME_TOLERANCE") = kTimeTolerance;
      module.attr("ANY_NUMBER") = kAnyNumber;
      module.attr("FLIGHT") = kFlight;
      bind_rows(module);
      bind_ways(module);
      bind_problem(module);
      bind_stop(module);
    },
    Stage::problem);

}  // namespace
}  // namespace hadr::bindings
