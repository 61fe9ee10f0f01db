#pragma once

#include "cargo/pricer.hpp"

namespace hadr::search {

struct Lot {
  Chain chain;
  double quantity;
};

// The best further cargo for these trips of a draft, on top of what it has. It may split packs. `hints` are
// chains to start from. After a stop, it is the best so far.
std::vector<Lot> best_lots(const Draft& draft, std::span<const int> ids, std::span<const Lot> hints,
                           const Reach& reach, const Stop& stop);

}  // namespace hadr::search
