// A long operation is loaded in stretches of trips, each in whole packs. Direct trips have a rolling horizon
// of their own in search/rolling_horizon.hpp, which loads loose cargo on the cargo program of their search.
#include "rounds/loading.hpp"

#include <algorithm>
#include <set>

#include "model/itinerary.hpp"
#include "model/trip_order.hpp"
#include "rounds/cargo_program.hpp"
#include "rounds/conversion.hpp"

namespace hadr::rounds {
namespace {

constexpr std::size_t kMostTripsAtOnce = 400;
constexpr std::size_t kStretch = 100;  // trips of a long operation that are loaded together
constexpr double kHoursAhead = 48;     // past its end and its old cargo's rows, that a stretch looks for rows
constexpr double kLeastRoom = 0.01;    // as a share of an earlier feeder's weight, for a stretch to use it
constexpr std::size_t kRowsOfLongOperation = 12;  // for each destination and commodity

// Its places need the same goods again and again, as with daily need over weeks.
bool is_long(const Problem& problem) {
  std::size_t destinations = 0;
  for (int node = 0; node < std::ssize(problem.data().nodes); ++node)
    destinations += !problem.demand_at(node).empty();
  return problem.data().demand.size() >
         kRowsOfLongOperation * destinations * problem.data().commodities.size();
}

// The first trips before a stretch that have room left, and call where one of its trips starts.
std::vector<int> earlier_feeders(const Transport& transport, const Hold& hold, std::span<const int> earlier,
                                 std::span<const int> stretch) {
  std::set<int> origins;
  for (const int trip : stretch) origins.insert(transport.courses[trip].origin);
  const auto feeds = [&](const CourseStop& stop) { return origins.contains(stop.node); };
  std::vector<int> feeders;
  for (const int trip : earlier) {
    const int limit = transport.weight_limit(trip);
    const bool has_room = hold.left[limit] > kLeastRoom * transport.limits[limit];
    if (has_room && std::ranges::any_of(transport.courses[trip].stops, feeds)) feeders.push_back(trip);
    if (feeders.size() == kStretch) break;
  }
  return feeders;
}

// Gives `cargo` with the best that it finds for the chains that end on the trips from `first` to `end` in
// `order`.
std::vector<Column> load_stretch(Transport& transport, const std::vector<Column>& cargo,
                                 std::span<const int> order, std::size_t first, std::size_t end,
                                 const Stop& stop) {
  const auto stretch = order.subspan(first, end - first);
  const std::set<int> trips(stretch.begin(), stretch.end());
  Hold found(transport);
  std::vector<Column> old;
  for (const Column& column : cargo) {
    const bool is_free = column.chain.trips.empty() ? first == 0 : trips.contains(column.chain.trips.back());
    is_free ? old.push_back(column) : void(found.stow(column, column.quantity));
  }
  Hold given = found;
  for (const Column& column : old) given.stow(column, column.quantity);
  double due = end < order.size() ? transport.courses[order[end]].depart : kNoLimit;
  for (const Column& column : old)
    due = std::max(due, transport.problem.demand(column.chain.demand).deadline);
  transport.find_links(earlier_feeders(transport, found, order.first(first), stretch), stretch,
                       due + kHoursAhead, stop);
  const auto solve = [&](const std::vector<Column>& hints) {
    return best_columns(transport, found, hints, stop);
  };
  search::dive_to_packs(found, old, solve, stop);
  return (given.merit() > found.merit() ? given : found).cargo();
}

}  // namespace

Plan load_rounds(const Problem& problem, const Plan& draft, const Aim& aim, const Chances& chances,
                 const Stop& stop) {
  Transport transport(problem, draft.trips, aim, chances);
  std::vector<Column> cargo;
  for (const Shipment& shipment : draft.shipments) {
    cargo.emplace_back(transport.column({shipment.stock, shipment.demand, shipment.trips})).quantity =
        shipment.quantity;
  }
  const std::vector<int> order = by_departure(draft.trips);
  const bool by_stretches = is_long(problem) && order.size() > kMostTripsAtOnce;
  const std::size_t length = by_stretches ? kStretch : order.size();
  std::size_t first = 0;
  do {
    cargo = load_stretch(transport, cargo, order, first, std::min(first + length, order.size()), stop);
  } while ((first += length) < order.size() && !stop.requested());

  Plan loaded{draft.trips};
  for (const Column& column : cargo) {
    loaded.shipments.push_back(
        {column.chain.stock, column.chain.demand, column.quantity, column.chain.trips});
  }
  return loaded;
}

Plan load_rounds(const Problem& problem, const Plan& draft, const Aim& aim, const Stop& stop) {
  const Itinerary itinerary(problem, draft.trips);
  const Chances exact{.connects =
                          [&](int trip, int number, double depart) {
                            const Arrival& arrival = itinerary.arrival(trip, number);
                            return arrival.passable * arrival.ready_by(depart);
                          },
                      .delivers =
                          [&](int trip, int number, int demand) {
                            const Arrival& arrival = itinerary.arrival(trip, number);
                            const Demand& row = problem.demand(demand);
                            return arrival.passable * arrival.on_time(row.deadline, row.lateness);
                          }};
  const bool needs_start = draft.shipments.empty() && is_long(problem);
  return load_rounds(problem, needs_start ? loaded_greedily(problem, draft.trips, aim, stop) : draft, aim,
                     exact, stop);
}

}  // namespace hadr::rounds
