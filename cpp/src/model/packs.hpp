#pragma once

#include <cmath>

namespace hadr {

// The most, up to `quantity`, that is whole packs of this size. A pack that only rounding cuts short counts.
inline double whole_packs(double pack, double quantity) {
  return pack == 0 ? quantity : pack * std::floor(quantity / pack * (1 + 1e-12) + 1e-10);
}

}  // namespace hadr
