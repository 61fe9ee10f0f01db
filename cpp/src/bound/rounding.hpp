// The solution of a part as cargo sees it, and the way from there to whole trips at single times.
#pragma once

#include <vector>

#include "bound/network.hpp"
#include "hadr/plan.hpp"

namespace hadr::bound {

// A chain with cargo, seen from one of its slots.
struct Rider {
  const Chain* chain;
  int leg;
  double points;  // if its chance were 1
  double chance;
  double time;  // at which it would have the slot's trips leave
};

// Per slot, in the order of their times.
using Riders = std::vector<std::vector<Rider>>;
Riders riders_of(Network& network, const Part& part);

// The one time that suits these riders of a slot best. It leaves the slot changed.
double best_common_time(Network& network, std::vector<Slot>& slots, int slot,
                        const std::vector<Rider>& riders);

// Moves these riders of a slot to a new one like it, from `first` to `last`, and gives its index.
int cut_off(Part& part, int slot, const std::vector<Rider>& riders, double first, double last);

// The part's slots, each that has cargo narrowed to the one time that suits its riders best.
std::vector<Slot> pin_times(Network& network, const Part& part, const Riders& riders);

struct Schedule {
  std::vector<Trip> trips;   // feasible
  std::vector<int> spoiled;  // slots with a trip that had to wait or to go
};

// Rounds the trips of pinned slots as far up as the limits allow, and gives them to units.
Schedule schedule(const Network& network, const Part& part, const std::vector<Slot>& pinned);

// The money that the solution's goods cost.
double price_of_goods(const Problem& problem, const Part& part);

// Trips this close to a whole number are whole.
inline constexpr double kWhole = 1e-5;

}  // namespace hadr::bound
