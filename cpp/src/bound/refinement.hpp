// Cutting a slot in two loses no plan, so it tightens a part without splitting it.
#pragma once

#include <optional>

#include "bound/network.hpp"

namespace hadr::bound {

// The part with those slots cut whose width its solution lives off, if there are any. No slot of the part may
// have a `fewest` or a `most`. `gap` is how far its bound is above the best plan.
std::optional<Part> refined(Network& network, const Part& part, double gap);

}  // namespace hadr::bound
