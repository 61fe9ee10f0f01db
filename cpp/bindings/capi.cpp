// Handles of the C interface as capsules, each named after its C type, and the file for C and C++.
#include "hadr/capi.h"

#include <sstream>

#include "hadr/stored.hpp"
#include "topic.hpp"

namespace hadr::bindings {
namespace {

constexpr const char *kProblem = "hadr_problem", *kPlan = "hadr_plan";

template <class Handle>
const Handle& handle_in(const py::object& capsule, const char* name) {
  if (!PyCapsule_IsValid(capsule.ptr(), name))
    throw py::type_error(std::string("expected a capsule named ") + name);
  return *static_cast<const Handle*>(PyCapsule_GetPointer(capsule.ptr(), name));
}

py::object problem_capsule(const Problem& problem) {
  const auto free = [](void* handle) { hadr_problem_free(static_cast<hadr_problem*>(handle)); };
  return py::capsule(hand_over(problem), kProblem, +free);
}

py::object plan_capsule(const py::object& problem, const Plan& plan) {
  const auto free = [](void* handle) { hadr_plan_free(static_cast<hadr_plan*>(handle)); };
  return py::capsule(hand_over(handle_in<hadr_problem>(problem, kProblem), plan), kPlan, +free);
}

Plan plan_in(const py::object& problem, const py::object& plan) {
  const hadr_plan& handle = handle_in<hadr_plan>(plan, kPlan);
  if (!belongs_to(handle, handle_in<hadr_problem>(problem, kProblem))) {
    throw py::value_error("this capsule holds a plan for another problem");
  }
  return plan_of(handle);
}

const Topic topic([](py::module_& module) {
  module.def("problem_capsule", &problem_capsule, "problem"_a);
  module.def("plan_capsule", &plan_capsule, "problem"_a, "plan"_a);
  bind_row<Ids>(module, "Ids");
  module.def(
      "stored",
      [](const Problem& problem, const Plan& plan, const Ids& ids) {
        std::ostringstream file(std::ios::binary);
        write_stored(file, {problem, plan, ids});
        return py::bytes(file.str());
      },
      "problem"_a, "plan"_a, "ids"_a);
  module.def("plan_in", &plan_in, "problem"_a, "plan"_a);
});

}  // namespace
}  // namespace hadr::bindings
