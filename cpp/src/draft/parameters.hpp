// The numbers of a draft and its network.
#pragma once

namespace hadr::search {

inline constexpr int kNeighbours = 40;  // destinations that each node knows as near
inline constexpr int kFewRoutes = 300;  // with no more, the first leg of a trip reads its law's own tables
inline constexpr double kLeastPassable = 0.5;  // a road that is no surer gives way to a better path

inline constexpr int kMostDepartures = 8;    // that are tried, later and later, until a trip keeps every rule
inline constexpr int kMostRouteChanges = 4;  // that are tried then
inline constexpr int kMostTripsMovedUp = 3;  // after one that has become shorter
inline constexpr int kMostTripsDelayed = 16;  // by one change

// Flexible orders, each in standard deviations.
inline constexpr double kPooledMargin = 2;  // that two legs would each keep, if they could not share it
inline constexpr double kUsualWait = 0.5;   // past its mean time, for cargo that a given plan awaits
inline constexpr double kFarSpread = 4;     // before its mean, nothing comes

inline constexpr double kLeastEvenness = 0.6;  // the stops of a plan's smallest part, as a share of the mean

}  // namespace hadr::search
