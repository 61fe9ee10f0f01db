// The objective as minimisers take it: minus R, of one vector or of each row of a matrix.
#include <pybind11/numpy.h>

#include <algorithm>
#include <cmath>

#include "hadr/objective.hpp"
#include "topic.hpp"

namespace hadr::bindings {
namespace {

using Array = py::array_t<double, py::array::c_style>;
using Converted = py::array_t<double, py::array::c_style | py::array::forcecast>;

// Handing the GIL to a waiting thread takes longer than this many numbers do.
constexpr std::size_t kWorthReleasing = 200;

// x is the departures, and then the quantities unless they are held.
class Loss {
 public:
  Loss(const Problem& problem, const Plan& plan, bool hold_cargo) : objective_(problem, plan) {
    if (!hold_cargo) return;
    for (const Shipment& shipment : plan.shipments) held_.push_back(shipment.quantity);
  }

  // Neither array is copied if it holds C-ordered float64, as `gradient` must. An empty one is not wanted.
  py::object operator()(const py::object& any_x, const py::object& gradient) const {
    const Array x = Array::check_(any_x) ? py::reinterpret_borrow<Array>(any_x) : Array(Converted(any_x));
    check(x);
    double* slopes = gradient.is_none() ? nullptr : output_like(x, gradient);
    if (x.ndim() == 1) {
      double value = 0;
      compute(x, 1, &value, slopes);
      return py::float_(value);
    }
    Array values(x.shape(0));
    compute(x, x.shape(0), values.mutable_data(), slopes);
    return values;
  }

 private:
  py::ssize_t size() const { return objective_.trips() + objective_.shipments() - held_.size(); }

  void check(const Array& x) const {
    if (x.ndim() < 1 || x.ndim() > 2 || x.shape(x.ndim() - 1) != size()) {
      const py::str message = "x has the shape {0}, but must have ({1},), or (plans, {1}) for a batch.";
      throw py::value_error(message.format(x.attr("shape"), size()));
    }
    if (!std::all_of(x.data(), x.data() + x.size(), [](double number) { return std::isfinite(number); })) {
      throw py::value_error("x holds NaN or infinity, but every time and quantity must be finite.");
    }
  }

  static double* output_like(const Array& x, const py::object& gradient) {
    if (!Array::check_(gradient))
      throw py::type_error("gradient must be a C-ordered NumPy array of float64.");
    auto out = py::reinterpret_borrow<Array>(gradient);
    if (out.size() == 0) return nullptr;
    if (!std::ranges::equal(std::span(x.shape(), x.ndim()), std::span(out.shape(), out.ndim()))) {
      const py::str message = "gradient has the shape {}, but must have that of x, {}.";
      throw py::value_error(message.format(out.attr("shape"), x.attr("shape")));
    }
    if (out.data() < x.data() + x.size() && x.data() < out.data() + out.size()) {
      throw py::value_error("gradient must not share memory with x.");
    }
    return out.mutable_data();
  }

  void compute(const Array& array, py::ssize_t rows, double* values, double* slopes) const {
    const std::size_t width = size(), trips = objective_.trips();
    const double* first = array.data();
    std::optional<py::gil_scoped_release> release;
    if (rows * (width + held_.size()) >= kWorthReleasing) release.emplace();
    std::vector<double> unwanted(slopes ? held_.size() : 0);
    for (py::ssize_t row = 0; row < rows; ++row) {
      const std::span x(first + row * width, width);
      const std::span<const double> quantities = held_.empty() ? x.subspan(trips) : held_;
      if (!slopes) {
        values[row] = -objective_.value(x.first(trips), quantities);
        continue;
      }
      const std::span by_x(slopes + row * width, width);
      const std::span<double> by_quantity = held_.empty() ? by_x.subspan(trips) : unwanted;
      values[row] = -objective_.value(x.first(trips), quantities, by_x.first(trips), by_quantity);
      for (double& slope : by_x) slope = -slope;
    }
  }

  Objective objective_;
  std::vector<double> held_;
};

const Topic topic([](py::module_& module) {
  py::class_<Loss>(module, "Loss")
      .def(py::init<const Problem&, const Plan&, bool>(), "problem"_a, "plan"_a, "hold_cargo"_a, WithoutGil())
      .def("__call__", &Loss::operator(), "x"_a, "gradient"_a);
});

}  // namespace
}  // namespace hadr::bindings
