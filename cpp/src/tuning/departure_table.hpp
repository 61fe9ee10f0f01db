// Factors of one trip that have no formula in its departure, such as those after a wait between two random
// legs.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "lazy.hpp"
#include "model/journey.hpp"
#include "tuning/link_reading.hpp"

namespace hadr {

// Departures are on the clock of the hours worked. Threads may share it, and what a call gives does not
// depend on the calls before it.
class DepartureTable {
 public:
  // Most calls are expected at the departure `planned`, or near it.
  DepartureTable(Journey journey, std::vector<TimedLink> links, double planned);
  ~DepartureTable();

  void read(double depart, std::span<const double> departs, const Readings& readings) const;

 private:
  struct Exact;
  struct Cell;
  static constexpr int kRings = 16;

  std::vector<Exact> exact_at(double depart, bool sloped) const;
  Cell cell_between(double from, double to) const;
  const Cell* outermost(double depart) const;
  std::optional<Reading> interpolate(const Cell& cell, std::size_t link, double depart, double due) const;

  Journey journey_;
  std::vector<TimedLink> links_;
  double floor_;  // a wait after fixed legs makes all earlier departures the same
  double planned_;
  double width_;  // of the two cells beside the planned departure
  Lazy<std::vector<Exact>> at_planned_;
  std::array<Lazy<Cell>, kRings> earlier_, later_;
};

}  // namespace hadr
