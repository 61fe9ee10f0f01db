// A compiled problem and a plan as a file, so that a program with no Python in it can go on from them.
#pragma once

#include <iosfwd>
#include <string>
#include <vector>

#include "hadr/export.h"
#include "hadr/plan.hpp"

namespace hadr {

// The scenario's id of each row.
struct Ids {
  std::vector<std::string> commodities = {}, nodes = {}, stock = {}, demand = {}, routes = {}, vehicles = {};
};

struct Stored {
  Problem problem;
  Plan plan = {};
  Ids ids = {};
};

// The streams must be binary. `read_stored` throws std::invalid_argument for what this version did not write.
HADR_API void write_stored(std::ostream& file, const Stored& stored);
HADR_API Stored read_stored(std::istream& file);

}  // namespace hadr
