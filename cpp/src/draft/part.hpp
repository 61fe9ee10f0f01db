// A large plan is divided into parts that share nothing, so that each thread can work on one.
#pragma once

#include <vector>

#include "hadr/export.h"
#include "random.hpp"

namespace hadr::search {

class Draft;

struct Part {
  std::vector<char> has_unit;  // it has all the trips of these
  std::vector<char> has_node;  // only it may serve what is open at these
  double share = 1;            // of the stock, the money and the trips on a route that are left
};

// Parts with about as many stops each, whose trips are near each other. Cargo changes vehicles only within a
// part. Gives none if the draft does not divide evenly.
HADR_API std::vector<Part> divide(const Draft& draft, int count, Random& random);

}  // namespace hadr::search
