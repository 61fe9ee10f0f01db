// The numbers of loading.
#pragma once

#include <cstddef>

namespace hadr::search {

// --- Greedy loading

inline constexpr double kHopeless = 1e-4;  // a smaller chance is none
inline constexpr double kUrgency = 0.05;  // the favour for a need that is due at once; half of it a day later
inline constexpr int kMostNeeds = 24;     // that one stop is loaded for, unless more are due at one time
inline constexpr int kMostFeeders = 16;   // that are tried for one trip, the latest first

// --- The warm program

inline constexpr int kMostRows = 512;
inline constexpr double kLeastConnection = 0.05;  // the chance below which it does not try one
// Most moves lose, and pivots cost more the more there are. So the large gains are taken first: a pass ends
// when its best reduced gain is this share of its first.
inline constexpr double kLeastShareOfPass = 0.5;
inline constexpr double kMostPassesAhead = 3;  // that gain as much as the last, to reach what is wanted

// --- Long plans

inline constexpr int kLongDuty = 10;         // trips per unit
inline constexpr int kTripsPerWindow = 100;  // a long plan has at least two windows
inline constexpr int kMostPackSteps = 20;    // of the dive to whole packs

// --- Hedging

inline constexpr int kHedgingSteps = 24;
inline constexpr double kWorkOnHedging = 3e5;  // in each, when a plan is loaded
inline constexpr double kFirstMove = 0.2,
                        kLeastMove = 1e-4;   // as shares of the most that a chain could carry
inline constexpr double kLeastSlope = 1e-6;  // points for that, so that useless cargo goes

// --- Like goods

inline constexpr std::size_t kClassRows = 160;  // of demand, that the classes should have in all
inline constexpr std::size_t kMostClasses = 8;  // besides those that features and places of stock force
inline constexpr double kBulkWeight = 3;  // of the share of a size that is volume, against the log of worth
inline constexpr double kDeadlines = 8,
                        kMostHoursApart = 6;  // the intervals in which deadlines count as the same

}  // namespace hadr::search
