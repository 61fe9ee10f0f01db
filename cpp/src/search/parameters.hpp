// The numbers of the search. Those that direct it are in python/hadr/planning/parameters.py.
#pragma once

namespace hadr::search {

// --- Moves

inline constexpr int kRare = 3, kUsual = 9, kMain = 60;  // the weights of the kinds of move
inline constexpr int kDraws = 8;                         // at finding something that a move needs
inline constexpr double kSeldom = 0.3;  // the chance of a step that a move takes only sometimes
inline constexpr double kOften = 0.7;   // and of one that it mostly takes
inline constexpr int kNear = 12;        // neighbours that are looked at, for trips to join and for open needs
// The mean number of stops that a move removes is drawn between these.
inline constexpr double kLeastRuin = 2;
inline constexpr int kMostRuin = 14;
inline constexpr double kLeastWait = -0.5, kMostWait = 4;  // for cargo, in deviations from its mean time

// --- Insertion

inline constexpr int kMostNeedsPriced = 12;      // of one node
inline constexpr int kMostSplits = 12;           // visits that it gets in one move
inline constexpr int kTripsTried = 3;            // at each neighbour, and at least in all
inline constexpr int kVehiclesTried = 2;         // at most, for a new trip
inline constexpr double kRoughPrecision = 0.02;  // of a departure, as a share of its trip's hours

// --- Temperatures, each as a share of what a stop earns or costs

inline constexpr double kHot = 0.1;  // for direct trips
inline constexpr double kHotForRounds = 0.35;
inline constexpr double kHotForCost = 1.8;
inline constexpr double kCold = 0.002;
inline constexpr double kColdForRounds = 0.008;  // and for the cost
// Per stop. A shorter annealing starts cooler, or it would not recover.
inline constexpr double kMovesForFullHeat = 500;

// --- Prices

inline constexpr int kEpoch = 200;  // moves between two changes of the prices and the focus
// Times the temperature. The first keeps rounds short where reliability is flat. The second leaves the stock
// that is there early to the needs that cannot wait.
inline constexpr double kHourPrice = 0.4;
inline constexpr double kLateStockBonus = 3;
inline constexpr double kFirstPrice = 0.15;      // of all money, as a share of all points
inline constexpr double kPriceAtCeiling = 0.05;  // its most, where no draft can have more than enough points
inline constexpr double kPriceStep = 0.05;       // in the log of that price, in an epoch
inline constexpr double kShareWithin = 0.5;  // of the moves, after which a draft should have enough points
inline constexpr double kPenaltyStep = 0.5;  // in the log of the penalty past the budget, in a move a trip

// --- Urging the last needs, in each epoch

inline constexpr double kNearlyAll = 95;  // points
inline constexpr double kUrging = 0.15,
                        kUrgencyKept = 0.995;  // shares of a need's points, and of its urgency

// --- The cargo program within a move

inline constexpr double kLeastRoundness = 0.1;  // where rounds are allowed, so that some are tried
inline constexpr double kGreedyEpochs = 0.8;    // the share that long rounds make without the program
inline constexpr int kFocus = 200;              // flows, in the program of one epoch

// --- Dives

inline constexpr double kMostStopsToDive = 2;  // on an average trip
inline constexpr int kMovesToDive = 200;       // per trip of a large plan. A dive takes about half as long
inline constexpr int kLeastMovesToDive = 1000;

// --- Caution

inline constexpr int kOutlooks = 4;  // that `improve` plans for, one after another

// --- The polish

inline constexpr int kMostTurns = 5;               // of times and cargo
inline constexpr double kLeastGainPerTrip = 1e-5;  // points, for which they go on
inline constexpr int kMostSweeps = 30;             // over all departures, in one turn
inline constexpr int kFewTrips = 6;                // on larger plans the homotopy is slow and seldom gains
inline constexpr int kHomotopySteps = 6;
inline constexpr double kWorkOnWaits = 1e4;  // legs times worlds, for each turn
inline constexpr double kLeastIdling = 0.5;  // hours, for which a trip leaves later
inline constexpr int kPriceHalvings = 12;    // to find the price of an hour, for haste

}  // namespace hadr::search
