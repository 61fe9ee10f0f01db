#include "hadr/travel_time.hpp"

#include "laws/curve.hpp"
#include "topic.hpp"

namespace hadr::bindings {
namespace {

void bind_lateness(py::module_& module) {
  py::class_<Lateness>(module, "Lateness")
      .def(py::init<double>(), "zeta"_a = 0.0)
      .def_static("tabulate", &Lateness::tabulate, "psi"_a)
      .def_static("from_table", &Lateness::from_table, "table"_a)
      .def("__call__", &Lateness::operator(), "late"_a)
      .def("reach", &Lateness::reach)
      .def("zeta", &Lateness::zeta)
      .def("table", &Lateness::table)
      .def(py::pickle([](const Lateness& self) { return std::pair(self.zeta(), self.table()); },
                      [](const std::pair<double, std::vector<double>>& state) {
                        return state.second.empty() ? Lateness(state.first)
                                                    : Lateness::from_table(state.second);
                      }));
  py::implicitly_convertible<py::float_, Lateness>();
  py::implicitly_convertible<py::int_, Lateness>();
}

void bind_travel_time(py::module_& module) {
  using Family = TravelTime::Family;
  py::class_<TravelTime> type(module, "TravelTime");
  py::enum_<Family>(type, "Family")
      .value("fixed", Family::fixed)
      .value("normal", Family::normal)
      .value("gamma", Family::gamma)
      .value("lognormal", Family::lognormal)
      .value("weibull", Family::weibull)
      .value("f", Family::f)
      .value("pert", Family::pert)
      .value("samples", Family::samples)
      .value("tabulated", Family::tabulated)
      .value("delayed", Family::delayed);
  type.def(py::init<>())
      .def(py::init<Family, std::vector<double>>(), "family"_a, "parameters"_a)
      .def_static("fixed", &TravelTime::fixed, "hours"_a)
      .def_static("normal", &TravelTime::normal, "mean"_a, "sd"_a)
      .def_static("gamma", &TravelTime::gamma, "mean"_a, "sd"_a)
      .def_static("lognormal", &TravelTime::lognormal, "mean"_a, "sd"_a)
      .def_static("weibull", &TravelTime::weibull, "mean"_a, "sd"_a)
      .def_static("rayleigh", &TravelTime::rayleigh, "mean"_a)
      .def_static("chi2", &TravelTime::chi2, "mean"_a, "df"_a)
      .def_static("f", &TravelTime::f, "mean"_a, "df"_a, "df2"_a)
      .def_static("pert", &TravelTime::pert, "best"_a, "likely"_a, "worst"_a)
      .def_static("samples", &TravelTime::samples, "records"_a)
      .def_static("tabulate", &TravelTime::tabulate, "cdf"_a)
      .def("after", &TravelTime::after, "since"_a, "not_before"_a)
      .def("family", &TravelTime::family)
      .def("parameters", &TravelTime::parameters)
      .def("mean", &TravelTime::mean)
      .def("sd", &TravelTime::sd)
      .def("quantile", &TravelTime::quantile, "share"_a)
      .def(
          "quantiles",
          [](const TravelTime& self, std::vector<double> shares) {
            for (double& share : shares) share = self.quantile(share);
            return shares;
          },
          "shares"_a)
      .def("cdf", &TravelTime::cdf, "hours"_a)
      .def("on_time", &TravelTime::on_time, "slack"_a, "lateness"_a)
      .def("on_time_untabulated", &TravelTime::on_time_untabulated, "slack"_a, "lateness"_a)
      .def(
          "on_time_tabulated",
          [](const TravelTime& self, double slack, const Lateness& lateness) {
            return self.on_time_table(lateness)(slack);
          },
          "slack"_a, "lateness"_a)
      .def("__reduce__", [](const TravelTime& self) {
        return py::make_tuple(py::type::of<TravelTime>(), py::make_tuple(self.family(), self.parameters()));
      });
}

const Topic topic(
    [](py::module_& module) {
      bind_lateness(module);
      bind_travel_time(module);
    },
    Stage::travel_time);

}  // namespace
}  // namespace hadr::bindings
