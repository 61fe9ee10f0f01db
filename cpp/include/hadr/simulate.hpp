// Plays a plan out many times with random travel times.
#pragma once

#include <cstdint>
#include <vector>

#include "hadr/export.h"
#include "hadr/plan.hpp"
#include "hadr/stop.hpp"

namespace hadr {

// What crews do when a day does not go as planned.
enum class Policy {
  strict,  // the orders as they are: in a timetable every trip leaves on time, and cargo that misses it is
           // lost
  wait,    // in a timetable, a trip waits for its vehicle, and for late cargo until `wait_until`
  roll,    // a trip waits for its vehicle, and cargo that misses it takes a later one with room
};

struct SimulationOptions {
  std::int64_t runs = 10'000;
  std::uint64_t seed = 0;
  int threads = 1;  // the result does not depend on it
  Policy policy = Policy::strict;
  // Empty, or a number from 0 up per trip. Trips with the same number are slow together and blocked together.
  std::vector<int> luck = {};
  // The same per stock row. Rows with one number and one law arrive together: they are aboard one trip.
  std::vector<int> stock_luck = {};
  // In place of `luck`, a number for the leg to each stop, trip by trip. A direct trip has one. With `luck`
  // alone, trips with one number share their first legs' luck, their second legs', and so on.
  std::vector<int> leg_luck = {};
};

struct Simulation {
  double mean = 0;
  double standard_error = 0;
  std::vector<double> outcomes;  // per run: the points delivered, on the scale of reliability
  std::vector<double> nothing;   // per node: the share of runs in which no demand there got anything
};

// Cargo so late that it keeps less than this share of its worth is as good as nothing.
inline constexpr double kWorthless = 0.01;

// A plan can still be followed if it breaks only such rules, which slower roads or less need may cause.
HADR_API bool can_be_played(Rule broken);

// Throws std::invalid_argument for a plan that breaks any other. When stopped, it gives the runs made so far.
HADR_API Simulation simulate(const Problem& problem, const Plan& plan, const SimulationOptions& options = {},
                             const Stop& stop = Stop());

// The worst tenth of worlds, and what sets them apart.
struct BadDay {
  double points = 0;          // one world in ten delivers so many or fewer
  double worst_tenth = 0;     // the mean of those
  std::vector<double> risks;  // per risk, the share of those in which it happens
  // Each as a multiple of its mean in all worlds: the hours of all legs before any risk, the legs that their
  // route's `passable` blocks, and the true need of the rows that get something.
  double hours = 1, blocked = 1, need = 1;
};

// Of a plan that can be played, from about so many worlds.
HADR_API BadDay bad_day(const Problem& problem, const Plan& plan, std::int64_t runs = 20'000,
                        std::uint64_t seed = 0);

// The times of one trip over many worlds, in those in which it is made.
struct Forecast {
  struct Stop {
    double early, likely, late;  // it is unloaded by then in 1, 5 and 9 of 10
  };
  struct Feeder {
    int trip, stock;  // one of the two. The other is -1
    double chance;    // that its cargo is aboard, if it comes at all
  };

  double leaves = 0;      // the median
  double at_once = 0;     // the chance that it leaves at its `depart`
  double unit_late = 0;   // the chance that its unit is not back by then
  double made = 0;        // the chance that it leaves at all
  double last_start = 0;  // later it is not made. kNoLimit if no rule says so
  double back = 0;        // it is at its end by then in 19 of 20
  std::vector<Stop> stops = {};
  std::vector<Feeder> feeders = {};  // of its cargo
};

// Per trip of a feasible plan.
HADR_API std::vector<Forecast> forecast(const Problem& problem, const Plan& plan);

// Per trip of a feasible timetable, until when to wait for cargo that is late: waiting any longer would lower
// the expected worth of what the trip carries, break one of its windows or delay its unit's next trip. It is
// the planned departure for a trip that should not wait, or has nothing to wait for.
HADR_API std::vector<double> wait_until(const Problem& problem, const Plan& plan);

}  // namespace hadr
