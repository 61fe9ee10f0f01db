// The numbers of a draft and its network.
#pragma once

namespace hadr::search {

inline constexpr int kNeighbours = 40;  // destinations that each node knows as near
inline constexpr int kFewRoutes = 300;  // with no more, the first leg of a trip reads its law's own tables

inline constexpr int kMostDepartures = 8;    // that are tried, later and later, until a trip keeps every rule
inline constexpr int kMostRouteChanges = 4;  // that are tried then
inline constexpr int kMostTripsMovedUp = 3;  // after one that has become shorter
inline constexpr int kMostTripsDelayed = 16;  // by one change

inline constexpr double kLeastEvenness = 0.6;  // the stops of a plan's smallest part, as a share of the mean

}  // namespace hadr::search
