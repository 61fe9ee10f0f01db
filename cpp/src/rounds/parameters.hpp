// The router's numbers. Its efforts are in python/hadr/planning/parameters.py.
#pragma once

namespace hadr::rounds {

// --- Sizes

inline constexpr int kNeighbours = 40;  // destinations that each node knows as near
inline constexpr int kMostFeeders = 4;  // of one chain. The last loading may use more
inline constexpr int kFewEnds = 12;     // with more `ends_at`, a trip looks for cargo only where stock lies

// --- Schedules

inline constexpr int kDepartureTries = 8;           // later and later, until a round keeps every rule
inline constexpr int kRoundsMovedUp = 3;            // after one that has become shorter
inline constexpr int kMostRoundsDelayed = 16;       // by one change
inline constexpr double kIdleStepsToLookAhead = 6;  // after a longer pause, a delay spares the next round

// --- Cargo

inline constexpr double kLeastGainToDisplace = 1.01;  // points for its room, over those of what gives way
inline constexpr double kUrgency =
    0.05;  // the favour for a row that is due at once. Half of it, for a day later
inline constexpr int kMostRequests = 24;  // rows that one stop is loaded for, unless more are due at one time
inline constexpr int kMostFeedersTried = 16;  // that have room and leave in time, the newest first
inline constexpr double kShareMargin = 1.01;  // over `min_share`, for the error of the moments

// --- Ruin: slack induction by string removals (Christiaens and Vanden Berghe, 2020)

inline constexpr int kMeanRemoved[] = {2, 5, 10, 10, 20};  // visits that a ruin takes out; one is drawn
inline constexpr int kLongestString = 10;                  // of visits from one round
inline constexpr double kSplitString = 0.4;                // the chance that a string spares its middle
inline constexpr int kOpenNeighbours = 12;  // unserved nodes near a ruin that are tried too, at most
inline constexpr int kOpenElsewhere = 6;    // the same beside the changed rounds, and anywhere

// --- Recreate

inline constexpr double kBlink = 0.01;        // the chance of passing over a place
inline constexpr int kNeighboursToJoin = 12;  // a node may join the rounds that call at so many neighbours
inline constexpr int kMostRoundsToJoin = 24;
inline constexpr int kAllRounds = 8;          // with no more rounds than this, it may join any
inline constexpr int kNewRounds = 4;          // units and places in their duties that are drawn for it
inline constexpr int kMostRowsPriced = 12;    // of one node
inline constexpr int kMostSplits = 12;        // visits that it gets in one move
inline constexpr double kChoosy = 0.75;       // the chance that a move first asks a high price for hours
inline constexpr double kHighestPrice = 1.2;  // then, as a share of what an hour earns on average
inline constexpr double kSplitsFreely = 0.4;  // the chance that a move trusts others to bring the rest
inline constexpr double kMostSplitPenalty =
    1;  // the share of their visits' cost that it then counts; drawn from 0
inline constexpr double kByRatio =
    0.4;  // the chance that nodes are served in the order of points for an hour
inline constexpr double kOrderNoise = 1.4;  // points are multiplied by up to this, where they set an order

// --- Other moves

inline constexpr int kDraws = 8;         // at finding something that a move needs
inline constexpr int kRouteChoices = 6;  // are drawn for a leg, and wrap around its alternatives
// A new round waits so many sds past the mean arrival of goods. Its hours may end before that mean.
inline constexpr double kLeastSdsToWait = -1, kMostSdsToWait = 4;
// A departure moves by its round's hours times exp(x), where x is drawn from this range.
inline constexpr double kLeastLogShift = -5, kMostLogShift = 1, kLeastHoursToShift = 0.2;

// The chance that a move...
namespace odds {
inline constexpr double kEven = 0.5;                 // takes either of two ways
inline constexpr double kRandomOrder = 0.4;          // serves its nodes in a random order
inline constexpr double kRuinAtOpenNode = 0.25;      // ruins around a node that is not served
inline constexpr double kRuinFirst = 0.3;            // ruins before it adds a round or a feeder
inline constexpr double kSkipNeighbour = 0.25;       // passes over an open neighbour
inline constexpr double kWholeRounds = 0.3;          // exchanges whole rounds, and not their tails
inline constexpr double kSameVehicle = 0.4;          // gives a round to a unit of the same vehicle
inline constexpr double kReplaceRound = 0.4;         // removes the round that a new one would delay
inline constexpr double kAnyPosition = 0.4;          // tries a new round anywhere in a duty, and not last
inline constexpr double kEndAtOrigin = 0.6;          // ends a new round where it starts
inline constexpr double kEndAtLastStop = 0.3;        // ends a round at its last stop
inline constexpr double kStraightToBase = 0.6;       // changes base with no stop on the way
inline constexpr double kLeaveWithoutWaiting = 0.3;  // sends a new round although goods may still come
inline constexpr double kReplaceFeeder = 0.2;        // removes a hub's feeder before it adds one
inline constexpr double kFeedTheFeeder = 0.15;       // starts a feeder where the goods must first be brought
inline constexpr double kOpenOnwardRound =
    0.25;                                     // adds the onward round together with a feeder or a new base
inline constexpr double kAnotherRoute = 0.3;  // takes a route other than the quickest for a new visit
inline constexpr double kReloadOnNewRoute = 0.3;  // unloads a round whose route it changes
}  // namespace odds

// --- Annealing

// Hours, and money where the budget binds, have a price that keeps rounds tight where reliability alone is
// flat. As a share of what they earn, it is this many times the temperature, up to a limit.
inline constexpr double kPricePerTemperature = 2;
inline constexpr double kMostPrice = 0.5;
inline constexpr double kBindingShare = 0.9;        // of the budget: from then on, money has such a price
inline constexpr double kPriceToConstruct = 0.1;    // the same share, for the first plan
inline constexpr double kLeastGainOfReload = 2e-4;  // as a share of the points, for it to count as one
inline constexpr int kMovesPerFlow = 2;             // between two cargo programs, at the least
inline constexpr int kManyFlows = 2000;             // from which on that interval grows with their square
inline constexpr int kMostFailures = 30;  // in a row, before the first plan gives up a node with many rows
inline constexpr int kMostMovesPerFlow = 256;  // where they gain nothing
inline constexpr int kFewRows = 12;  // with no more demand rows, single moves get a cargo program too
inline constexpr int kWeightIfSmall =
    5;  // the most for a move there, where ruins soon have nothing new to find
inline constexpr double kLoadedExactly = 0.05;  // the share of the moves that do

// --- The public steps

inline constexpr int kFirstMoves = 500;              // of a first plan that needs feeders
inline constexpr double kHot = 0.25, kCold = 0.008;  // an annealing's first and last temperature
inline constexpr double kMovesForFullHeat = 1000;    // per visit
inline constexpr int kExactTurns = 3;                // of exact times and exact cargo, in the polish
inline constexpr unsigned kMostStopsTunedExactly = 12;

}  // namespace hadr::rounds
