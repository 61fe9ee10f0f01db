// Each binding file defines one Topic, and the module binds them all.
#pragma once

#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <map>

#include "model/fields.hpp"

namespace hadr::bindings {

namespace py = pybind11;
using namespace py::literals;

using WithoutGil = py::call_guard<py::gil_scoped_release>;

// C++ trusts an index. One from Python is checked, and raises IndexError.
inline void check(bool exists) {
  if (!exists) throw py::index_error("no such row");
}

// A type must be bound before it can be a default argument.
enum class Stage { travel_time, problem, plan, search, rest };

struct Topic {
  using Bind = void (*)(py::module_&);

  explicit Topic(Bind bind, Stage stage = Stage::rest) { all().emplace(stage, bind); }

  static std::multimap<Stage, Bind>& all() {
    static std::multimap<Stage, Bind> topics;
    return topics;
  }
};

// Binds a plain struct with a keyword constructor, attributes and pickling. Attributes are read as copies.
template <class Struct, class... Types>
py::class_<Struct> bind_struct(py::module_& module, const char* name, Field<Struct, Types>... fields) {
  const auto make = [=](Types... values) {
    Struct made{};
    ((made.*fields.member = std::move(values)), ...);
    return made;
  };
  const Struct defaults{};
  py::class_<Struct> type(module, name);
  type.def(py::init(make), (py::arg(fields.name) = Types(defaults.*fields.member))...);
  (type.def_property(
       fields.name, [member = fields.member](const Struct& self) { return self.*member; },
       [member = fields.member](Struct& self, Types value) { self.*member = std::move(value); }),
   ...);
  type.def("__reduce__", [=](const Struct& self) {
    return py::make_tuple(py::type::of<Struct>(), py::make_tuple(Types(self.*fields.member)...));
  });
  return type;
}

// The same for one that has `kFields`.
template <class Struct>
py::class_<Struct> bind_row(py::module_& module, const char* name) {
  return std::apply([&](auto... fields) { return bind_struct<Struct>(module, name, fields...); },
                    kFields<Struct>);
}

}  // namespace hadr::bindings
