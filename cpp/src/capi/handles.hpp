// What the files of the C interface share.
#pragma once

#include <memory>
#include <new>
#include <stdexcept>

#include "hadr/capi.h"
#include "hadr/stored.hpp"

struct hadr_problem {
  std::shared_ptr<const hadr::Problem> shared;
  std::shared_ptr<const hadr::Ids> ids = std::make_shared<const hadr::Ids>();
};

namespace hadr {

// No exception may cross into C.
template <class Work>
hadr_status guarded(Work work) noexcept {
  try {
    return work();
  } catch (const std::invalid_argument&) {
    return HADR_INVALID_ARGUMENT;
  } catch (const std::bad_alloc&) {
    return HADR_OUT_OF_MEMORY;
  } catch (const std::length_error&) {
    return HADR_OUT_OF_MEMORY;
  } catch (...) {
    return HADR_INTERNAL_ERROR;
  }
}

}  // namespace hadr
