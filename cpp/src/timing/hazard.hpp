// What the risks have done to a vehicle so far, as the search estimates it.
//
// A risk counts once, however many legs it bears on. Those that slow legs make two kinds of world: the calm
// ones, and those in which some of them has struck.
#pragma once

#include <cstdint>
#include <span>

#include "model/daily_hours.hpp"
#include "timing/cumulants.hpp"

namespace hadr::timing {

struct Hazard {
  // A bit for each risk that it has met: an even one for slowing, and an odd one for blocking.
  static constexpr std::uint64_t kSlowing = 0x5555555555555555;
  std::uint64_t met = 0;
  float open = 1;               // the chance that none has blocked it
  float slowed = 0, hours = 0;  // the chance that some has slowed it, and by how much in those worlds
  float sure_hours = 0;         // that it loses in all worlds
  float driven = 0;             // the hours in which that came about
  float starts = 1;             // the chance that its trip still starts if it is slowed

  bool operator==(const Hazard&) const = default;

  bool delays() const { return slowed > 0 || sure_hours > 0; }
  // A leg of so many hours, which starts at a time on the clock of the pace.
  void drive(std::span<const Exposure> exposures, double leg, const Pace& pace, const Cumulants& start);
  // A planned wait takes up what it has lost.
  void wait(double idle);
  // A time of the calm worlds, in worlds that have lost so many hours, and in all together.
  Cumulants later(const Cumulants& time, float lost) const;
  Cumulants in_all(const Cumulants& time) const;
};

// About the chance that no risk blocks a route, at a time that is not known yet.
double usually_open(const Problem& problem, int route);

}  // namespace hadr::timing
