// The numbers of the search's steps, tuned on the families of bench/. Those that direct the steps are in
// python/hadr/planning/parameters.py.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace hadr::search {

struct MoveKind {
  const char* name;
  int per_cent;  // of all moves
};
inline constexpr std::array<MoveKind, 7> kMoveKinds = {{{"serve", 23},
                                                        {"reroute", 18},
                                                        {"replace", 11},
                                                        {"drop", 3},
                                                        {"swap_destinations", 26},
                                                        {"swap_times", 5},
                                                        {"retime", 14}}};

// The chance that a move does this.
namespace chances {
inline constexpr double kRerouteAtSameTime = 0.3;  // keeps the departure, and adds no feeder
inline constexpr double kEvenOut = 0.3;  // adds or drops trips until a replaced one's capacity is matched
inline constexpr double kSpareSurplusTrip = 0.3;   // keeps a trip that evening out could drop
inline constexpr double kReuseUnit = 0.5;          // sends a replaced unit elsewhere
inline constexpr double kSwapTimesToo = 0.6;       // swaps the times with the destinations
inline constexpr double kGuessSwappedTimes = 0.5;  // or else guesses new times
inline constexpr double kSwapWithinDuty = 0.5;     // swaps the times of one unit's trips
inline constexpr double kSmallShift = 0.25;     // retimes by up to half the travel time, and not by a guess
inline constexpr double kAdvanceFeeder = 0.3;   // has a feeder leave earlier for a trip that does
inline constexpr double kHoldAfterDelay = 0.6;  // has onward trips wait for a trip that leaves later
inline constexpr double kHoldAfterInsertion = 0.4;  // or for a new one
inline constexpr double kAddFeeder = 0.3;           // to a new trip that has cargo without it
inline constexpr double kAddOnwardTrip = 0.4;       // to a new trip that has a use without it
inline constexpr double kFreeTime = 0.2;            // drops a trip of a unit that could add one without that
inline constexpr double kFillGap = 0.35;            // sends another unit to a node that has lost a trip
inline constexpr double kBalanceBudget = 0.5;       // drops trips to keep the budget, or spends what it saved
inline constexpr double kStayOverBudget = 0.5;      // stops dropping them, after each
inline constexpr double kLastMoment = 0.2;     // has a trip with a fixed travel time leave as late as it can
inline constexpr double kLeaveWhenBack = 0.4;  // guesses a departure from the unit's own return
inline constexpr double kLeaveAfterFeeder = 0.7;   // or else from a feeder, and not from stock
inline constexpr double kAimAtOnwardTrip = 0.5;    // guesses a due time from an onward trip, and not a need
inline constexpr double kAimPastOnwardTrip = 0.5;  // and then from where that trip goes
}  // namespace chances

// Tournament selection: a move takes the best of so many random candidates.
namespace draws {
inline constexpr int kMost = 3;  // most choices draw from 1 to this many
inline constexpr int kOtherUse = 2, kOnwardTrip = 3, kWastefulTrip = 4, kDue = 2;
inline constexpr int kDeparture = 3;  // tries to find a source and a use with time enough between them
inline constexpr int kMostSmallVehicles = 3;  // in place of a large one
}  // namespace draws

// Time to spare at a connection, in standard deviations.
namespace margins {
inline constexpr double kLeast = -0.5, kMost = 4;           // of a guessed departure
inline constexpr double kSafe = 2;                          // an onward trip with this much is not held
inline constexpr double kLeastFeeder = 1, kMostFeeder = 3;  // of a feeder that is advanced
}  // namespace margins

namespace annealer {
inline constexpr int kMovesPerSweep = 200;  // which tunes all departures
inline constexpr double kTimingGain =
    0.1;                              // that better times may add to a move, as a share of a trip's points
inline constexpr int kMostTurns = 2;  // of times and cargo, in one move
inline constexpr double kPrecision = 0.01;          // of a departure, as a share of the travel time
inline constexpr double kGainsPerTemperature = 50;  // smaller gains in cargo are not looked for
inline constexpr double kWorkPerMove = 1000;        // besides its pivots
}  // namespace annealer

// Most moves lose, and a move's pivots cost more the more there are. So the large gains are taken first, and
// a solve is given up once it gains too slowly.
namespace pivoting {
inline constexpr int kLeastRows = 80;  // a smaller program is solved to its end, which costs little
// A pass ends when its best reduced gain is this share of its first. The first pass has only slacks to enter.
inline constexpr double kLeastShare = 0.5, kLeastShareOfSlacks = 0.3;
inline constexpr double kMostPassesAhead = 3;  // that gain as much as the last, to reach what is wanted
inline constexpr int kLeastPivots = 12;        // before it may be given up so
}  // namespace pivoting

namespace parts {
inline constexpr std::size_t kMostRows = 600;  // of stock and demand, since the simplex keeps their square
inline constexpr double kWholeSizes = 1.6;     // a fleet of up to so many parts' size is not divided
inline constexpr int kLikelyTrips = 8;       // the most per unit that spare stock and demand are allotted for
inline constexpr int kUnitTriesPerTrip = 8;  // steps of the random walk that frees units
inline constexpr int kNearTriesPerTrip = 5;  // and of the one that takes the cargo of trips nearby
inline constexpr double kWalkToBase = 0.35, kWalkAlongTrip = 0.7;  // from a unit; or else along a short route
inline constexpr int kRoutesPerDraw = 16;  // that route is the shortest of one draw for so many routes
inline constexpr double kTakeVisitor = 0.5, kTakeBasedUnit = 0.7;  // at a node; or else any that can reach it
}  // namespace parts

// A fleet of more units than this may have more than can be of use, and the search then leaves the rest out.
inline constexpr int kManyUnits = 32;

namespace stretching {
inline constexpr int kLongDuty = 10;        // trips per unit, from which an operation is divided by time
inline constexpr double kLeastCount = 4;    // of stretches
inline constexpr double kWholeSizes = 2.5;  // a stretch of up to so many parts' size is one part
inline constexpr double kLeastCycles = 3;   // of the slowest vehicle, in a stretch
inline constexpr double kMostLengthening =
    1.5;                                  // each division draws its length from 1 to so many times the usual
inline constexpr double kMostLead = 0.5;  // the share of a stretch by which need is taken to be due earlier
inline constexpr double kImbalance =
    1.3;  // need moves to an earlier stretch with so many times less to carry
inline constexpr double kShareFeeder = 0.1;  // the chance that a feeder stays fixed, to share its room
}  // namespace stretching

namespace rolling {
inline constexpr int kLeastTrips = 200;                  // fewer are loaded by one program
inline constexpr int kLeastStep = 32, kStepPerUnit = 3;  // trips from one window to the next
inline constexpr int kEarlierFeeders = 6;                // per node
inline constexpr double kNeedPerRoom = 1.5;              // the weight that a window's trips may choose from
}  // namespace rolling

namespace merging {
inline constexpr std::size_t kRows = 160;       // of demand, that the classes should have in all
inline constexpr std::size_t kMostClasses = 8;  // besides those that features and places of stock force
inline constexpr double kBulkWeight = 3;  // of the share of a size that is volume, against the log of worth
inline constexpr double kDeadlines = 8, kMostHours = 6;  // the intervals in which deadlines count as the same
}  // namespace merging

// The annealing of `first_plan`, `improve` and `break_ties`.
namespace steps {
inline constexpr int kPartSize = 32;
inline constexpr std::int64_t kMovesPerPart = 300;                    // in one epoch
inline constexpr std::int64_t kMovesPerTrip = 20, kLeastMoves = 500;  // in one pass
inline constexpr int kMostPasses = 8;
inline constexpr double kLargeSaving = 0.01;       // a share of the cost or of the time of arrival
inline constexpr double kTemperature = 0.1;        // as a share of what a trip earns or costs
inline constexpr double kMovesForFullHeat = 1000;  // per trip
}  // namespace steps

namespace polishing {
inline constexpr int kMostAlternations = 5;           // of times and cargo
inline constexpr double kLeastGainPerTrip = 1e-5;     // points, for which they go on
inline constexpr std::size_t kMostHomotopyTrips = 6;  // on larger plans it is slow and seldom gains
inline constexpr int kHomotopySteps = 6;
inline constexpr int kMostSweeps = 30;     // over all departures
inline constexpr int kPriceHalvings = 12;  // to find the price of an hour, for haste
inline constexpr int kMostPackSteps = 20;  // of the dive to whole packs
}  // namespace polishing

}  // namespace hadr::search
