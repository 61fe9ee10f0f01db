// The trips that a Part's units could usefully make, by unit and by node.
#pragma once

#include <vector>

#include "search/timetable.hpp"

namespace hadr::search {

struct Option {
  int unit = 0;  // among the Part's
  int route = 0;
  int origin = 0;
  int to = 0;
  double earliest = 0;  // the unit's other trips aside
};

class Options {
 public:
  explicit Options(const Timetable& timetable);

  const std::vector<Option>& all() const { return all_; }
  const std::vector<Option>& of_unit(int unit) const { return of_unit_[unit]; }
  const std::vector<Option>& from(int node) const { return from_[node]; }
  const std::vector<Option>& to(int node) const { return to_[node]; }

 private:
  std::vector<Option> all_;
  std::vector<std::vector<Option>> of_unit_, from_, to_;
};

}  // namespace hadr::search
