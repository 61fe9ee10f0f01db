// Each binding file defines one Topic, and the module binds them all.
#pragma once

#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <map>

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

// A member of a plain struct, under its Python name.
template <class Struct, class Type>
struct Field {
  const char* name;
  Type Struct::*member;
};
template <class Struct, class Type>
Field(const char*, Type Struct::*) -> Field<Struct, Type>;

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

}  // namespace hadr::bindings
