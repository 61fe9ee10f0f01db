// Which stock the search sends trips to pick up.
#pragma once

#include "hadr/problem.hpp"

namespace hadr {

// Per stock row. It lies where no unit starts that could carry it, and its own node does not need it all. To
// look for pick-ups at every base too would slow the search of most plans. So that is done only on a small
// network, for goods that another base with stock lacks.
HADR_API std::vector<bool> stock_for_pickup(const Problem& problem);

}  // namespace hadr
