// A long list of goods taken as a few classes, so that a move costs what it would with a short list.
//
// Goods are alike if they need the same features, are mostly stocked at the same node, and have about the
// same density and the same worth for the room that they take. A class is counted in that room.
#pragma once

#include <optional>
#include <vector>

#include "hadr/export.h"
#include "hadr/plan.hpp"

namespace hadr::search {

struct LikeGoods {
  Problem problem;  // with the same nodes, routes and vehicles, so that the two have the same feasible trips
  std::vector<std::vector<int>> stock, demand;  // per row of `problem`, the rows that it stands for
};

// Nothing if the list is short, or its rows would not become much fewer.
HADR_API std::optional<LikeGoods> merge_like_goods(const Problem& problem);

// A draft of the original problem with the same trips. Each shipment's room goes to the best of its goods.
HADR_API Plan split_like_goods(const Problem& problem, const LikeGoods& merged, const Plan& plan);

}  // namespace hadr::search
