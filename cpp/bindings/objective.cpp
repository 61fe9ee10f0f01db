#include "hadr/objective.hpp"

#include <pybind11/numpy.h>

#include "topic.hpp"

namespace hadr::bindings {
namespace {

using Input = py::array_t<double, py::array::c_style | py::array::forcecast>;
using Output = py::array_t<double, py::array::c_style>;  // bound with noconvert, so that it is never a copy

std::span<const double> in(const Input& array) { return {array.data(), static_cast<size_t>(array.size())}; }
std::span<double> out(Output& array) { return {array.mutable_data(), static_cast<size_t>(array.size())}; }

// Runs `work` on spans that were taken while the GIL was held.
template <class Work, class... Spans>
auto without_gil(Work work, Spans... spans) {
  const py::gil_scoped_release release;
  return work(spans...);
}

void bind_objective(py::module_& module) {
  py::class_<Objective>(module, "Objective")
      .def(py::init<const Problem&, const Plan&, double>(), "problem"_a, "plan"_a, "zeta"_a = 0.0,
           WithoutGil())
      .def("trips", &Objective::trips)
      .def("shipments", &Objective::shipments)
      .def(
          "value",
          [](const Objective& self, const Input& departs, const Input& quantities) {
            return without_gil([&](auto... spans) { return self.value(spans...); }, in(departs),
                               in(quantities));
          },
          "departs"_a, "quantities"_a)
      .def(
          "value",
          [](const Objective& self, const Input& departs, const Input& quantities, Output by_depart,
             Output by_quantity) {
            return without_gil([&](auto... spans) { return self.value(spans...); }, in(departs),
                               in(quantities), out(by_depart), out(by_quantity));
          },
          "departs"_a, "quantities"_a, "by_depart"_a.noconvert(), "by_quantity"_a.noconvert())
      .def(
          "contributions",
          [](const Objective& self, const Input& departs, const Input& quantities, Output by_trip) {
            without_gil([&](auto... spans) { self.contributions(spans...); }, in(departs), in(quantities),
                        out(by_trip));
          },
          "departs"_a, "quantities"_a, "by_trip"_a.noconvert());
}

const Topic objective(bind_objective);

}  // namespace
}  // namespace hadr::bindings
