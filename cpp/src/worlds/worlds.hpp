// Sampled worlds. Each gives every leg of a plan a time, and says which roads are blocked.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "hadr/simulate.hpp"
#include "model/itinerary.hpp"

namespace hadr::worlds {

// Worlds are drawn and played in blocks. Those of a block are the bits of one word.
inline constexpr int kBlock = 64;
using Some = std::uint64_t;
using Times = std::array<double, kBlock>;

template <class Visit>
void for_each_world(Some worlds, Visit visit) {
  for (; worlds != 0; worlds &= worlds - 1) visit(std::countr_zero(worlds));
}

template <class Holds>
Some where(Holds holds) {
  Some worlds = 0;
  for (int world = 0; world < kBlock; ++world) worlds |= Some{holds(world)} << world;
  return worlds;
}

// Of a leg, or of a stock row's arrival.
struct Draw {
  Times hours;
  Some blocked;
};

// One block of worlds, before any plan is played in it.
struct Luck {
  std::vector<Draw> draws;
  std::vector<Some> happens;  // per risk
};

// The true need of a row that is not sure of it.
void draw_need(const Problem& problem, int demand, std::uint64_t seed, std::uint64_t block, Times& need);

// Threads may share it. A leg's luck follows from its road and its day, and not from its place in the plan,
// so two plans meet nearly the same worlds.
class Worlds {
 public:
  // Of `luck`, only the lists of shared luck are read.
  Worlds(const Itinerary& itinerary, const Plan& plan, const SimulationOptions& luck = {});

  // Places among the draws. A trip's legs follow each other. A stock row has one if the plan names it.
  int first_leg(int trip) const { return first_leg_[trip]; }
  int stock(int row) const { return of_stock_[row]; }
  int legs() const { return legs_; }  // which come first
  int size() const { return static_cast<int>(sources_.size()); }

  // `chances` take the place of the risks' own.
  void draw(std::uint64_t seed, std::uint64_t block, Luck& luck, std::span<const double> chances = {}) const;

 private:
  struct Source {
    TravelTime law;
    double passable;
    std::uint64_t stream, blocking;  // name the random numbers of its time, and of its road
    int day = -1;                    // among `days_`, if the weather bears on it
  };

  void add_legs(const Itinerary& itinerary, const Plan& plan, const SimulationOptions& luck);

  const Problem& problem_;
  double correlation_;
  int legs_ = 0;
  std::vector<Source> sources_;
  std::vector<int> first_leg_, of_stock_, days_;
};

}  // namespace hadr::worlds
