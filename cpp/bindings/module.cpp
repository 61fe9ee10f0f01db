#include "topic.hpp"

PYBIND11_MODULE(_core, module) {
  module.doc() = "The compiled core of hadr. Private: it mirrors the headers in cpp/include/hadr.";
  for (const auto& [stage, bind] : hadr::bindings::Topic::all()) bind(module);
}
