#include "search/rolling_horizon.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "model/trip_order.hpp"
#include "search/column_generation.hpp"

namespace hadr::search {
namespace {

int units_of(const std::vector<Trip>& trips) {
  std::set<UnitId> units;
  for (const Trip& trip : trips) units.insert({trip.vehicle, trip.unit});
  return static_cast<int>(units.size());
}

// Per commodity, the points of the best row that its stock cannot fill if better rows come first, or else 0.
std::vector<double> marginal_points(const Problem& problem, const Part& left) {
  std::vector<double> stock(problem.data().commodities.size()), points(stock.size());
  for (const Part::Supply& supply : left.stock)
    stock[problem.stock(supply.stock).commodity] += supply.quantity;
  std::vector<Part::Need> needs = left.demand;
  std::ranges::stable_sort(needs, std::greater(),
                           [&](const Part::Need& need) { return problem.points(need.demand); });
  for (const Part::Need& need : needs) {
    const int commodity = problem.demand(need.demand).commodity;
    if ((stock[commodity] -= need.quantity) < 0)
      points[commodity] = std::max(points[commodity], problem.points(need.demand));
  }
  return points;
}

class RollingHorizon {
 public:
  RollingHorizon(const Problem& problem, Part left, const Aim& aim, const Stop& stop)
      : problem_(problem),
        aim_(aim),
        stop_(stop),
        left_(std::move(left)),
        rank_(left_.fixed.size()),
        cargo_(rank_.size()),
        due_at_(problem.data().nodes.size()) {
    for (const Part::Fixed& fixed : left_.fixed) trips_.push_back(fixed.trip);
    order_ = by_departure(trips_);
    for (int rank = 0; rank < size(); ++rank) rank_[order_[rank]] = rank;
    for (int node = 0; node < std::ssize(due_at_); ++node) {
      due_at_[node] = problem.demand_at(node);
      std::ranges::stable_sort(due_at_[node], {}, [&](int demand) { return deadline(demand); });
    }
  }

  void add(Shipment shipment) {
    shipment.quantity = std::min(shipment.quantity, most_that_fits(problem_, left_, shipment));
    if (shipment.quantity <= 0) return;
    take(problem_, left_, trips_, shipment);
    const int rank = shipment.trips.empty() ? rank_due(shipment.demand) : rank_[shipment.trips.back()];
    cargo_[rank].push_back(std::move(shipment));
  }

  // A window cannot see the later trips. So from nothing, each first serves only the rows that are due in it.
  // Where stock is scarce, a sweep before that serves only the rows that are sure to deserve it.
  std::vector<Shipment> load(bool from_nothing) && {
    const std::vector<double> marginal = marginal_points(problem_, left_);
    const auto comes_first = [&](int demand) {
      return problem_.points(demand) > marginal[problem_.demand(demand).commodity] ||
             left_.demand[demand].owed > 0;
    };
    const auto is_scarce = [&](const Part::Need& need) {
      return need.quantity > 0 && marginal[problem_.demand(need.demand).commodity] > 0 &&
             comes_first(need.demand);
    };
    if (std::ranges::any_of(left_.demand, is_scarce)) sweep(comes_first, false);
    const auto any = [](int) { return true; };
    if (from_nothing) sweep(any, false);
    sweep(any, true);
    std::vector<Shipment> all;
    for (const std::vector<Shipment>& some : cargo_) all.insert(all.end(), some.begin(), some.end());
    return all;
  }

 private:
  int size() const { return static_cast<int>(order_.size()); }
  double depart(int rank) const { return trips_[order_[rank]].depart; }
  double deadline(int demand) const { return problem_.demand(demand).deadline; }
  int destination(int trip) const { return problem_.route(trips_[trip].route).to; }
  int rank_due(int demand) const {
    const auto after =
        std::ranges::upper_bound(order_, deadline(demand), {}, [&](int trip) { return trips_[trip].depart; });
    return std::max(0, static_cast<int>(after - order_.begin()) - 1);
  }

  // Each window overlaps the one before by half.
  template <class Admits>
  void sweep(Admits admits, bool looks_ahead) {
    const int step = std::max(rolling::kLeastStep, rolling::kStepPerUnit * units_of(trips_));
    for (int first = 0, end = 0; end < size() && !stop_.requested(); first += step) {
      end = std::min(size(), first + 2 * step);
      std::set<int> needs = needs_of(first, end, looks_ahead);
      std::erase_if(needs, [&](int demand) { return left_.demand[demand].quantity == 0 || !admits(demand); });
      const auto has_cargo = [](const std::vector<Shipment>& cargo) { return !cargo.empty(); };
      if (!needs.empty() || std::any_of(cargo_.begin() + first, cargo_.begin() + end, has_cargo))
        solve(first, end, needs);
    }
  }

  // At each node, the rows that are due in the window, and then later ones until they could fill its trips.
  std::set<int> needs_of(int first, int end, bool looks_ahead) const {
    std::vector<double> room(due_at_.size());
    for (int rank = first; rank < end; ++rank) {
      room[destination(order_[rank])] +=
          rolling::kNeedPerRoom * full_room(problem_, trips_[order_[rank]]).weight;
    }
    const double since = first == 0 ? -kNoLimit : depart(first),
                 until = end == size() ? kNoLimit : depart(end);
    std::set<int> needs;
    for (std::size_t node = 0; node < due_at_.size(); ++node) {
      auto row =
          std::ranges::lower_bound(due_at_[node], since, {}, [&](int demand) { return deadline(demand); });
      for (double last = until;
           row != due_at_[node].end() && ((looks_ahead && room[node] > 0) || deadline(*row) <= last); ++row) {
        needs.insert(*row);
        last = std::max(last, deadline(*row));
        room[node] -=
            left_.demand[*row].quantity * problem_.commodity(problem_.demand(*row).commodity).weight;
      }
    }
    return needs;
  }

  // The window's trips, and before them the latest few with room to each node that any of these leaves from.
  std::set<int> trips_of(int first, int end) const {
    std::set<int> trips(order_.begin() + first, order_.begin() + end);
    std::map<int, int> feeders;
    const auto wants_feeders = [&](int trip) {
      feeders.try_emplace(problem_.route(trips_[trip].route).origin, 0);
    };
    std::ranges::for_each(trips, wants_feeders);
    for (int rank = first - 1; rank >= 0; --rank) {
      const int trip = order_[rank];
      const Room& room = left_.fixed[trip].room;
      const auto found = feeders.find(destination(trip));
      if (found == feeders.end() || found->second == rolling::kEarlierFeeders || room.weight == 0 ||
          room.volume == 0)
        continue;
      ++found->second;
      trips.insert(trip);
      wants_feeders(trip);
    }
    return trips;
  }

  // Takes the window's cargo out, and puts the best back. That is the same cargo if the solve is stopped.
  void solve(int first, int end, std::set<int> needs) {
    std::set<int> trips = trips_of(first, end);
    std::vector<Shipment> before;
    for (int rank = first; rank < end; ++rank) {
      for (Shipment& shipment : std::exchange(cargo_[rank], {})) {
        give_back(problem_, left_, trips_, shipment);
        needs.insert(shipment.demand);
        trips.insert(shipment.trips.begin(), shipment.trips.end());
        before.push_back(std::move(shipment));
      }
    }
    Part part;
    part.stock = left_.stock;
    part.budget = left_.budget;
    for (const int demand : needs) part.demand.push_back(left_.demand[demand]);
    for (const int trip : trips) part.fixed.push_back(left_.fixed[trip]);
    const std::vector<int> indices(trips.begin(), trips.end());
    std::vector<Shipment> hints = before;
    for (Shipment& hint : hints) {
      for (int& trip : hint.trips)
        trip = static_cast<int>(std::ranges::lower_bound(indices, trip) - indices.begin());
    }
    std::vector<Shipment> best = ColumnGeneration(problem_, part, aim_, hints, stop_).shipments();
    for (Shipment& shipment : best) {
      for (int& trip : shipment.trips) trip = indices[trip];
    }
    for (Shipment& shipment : stop_.requested() || best.empty() ? before : best) add(std::move(shipment));
  }

  const Problem& problem_;
  const Aim& aim_;
  const Stop& stop_;
  Part left_;
  std::vector<Trip> trips_;
  std::vector<int> order_, rank_;             // the trips by departure, and each one's place in that order
  std::vector<std::vector<Shipment>> cargo_;  // by the rank of the last trip
  std::vector<std::vector<int>> due_at_;      // per node, its demand rows by deadline
};

}  // namespace

bool is_long(const std::vector<Trip>& trips) {
  return std::ssize(trips) >= rolling::kLeastTrips &&
         std::ssize(trips) >= stretching::kLongDuty * units_of(trips);
}

std::vector<Shipment> load_by_windows(const Problem& problem, const Part& left, const Aim& aim,
                                      const std::vector<Shipment>& start, const Stop& stop) {
  RollingHorizon horizon(problem, left, aim, stop);
  for (const Shipment& shipment : start) horizon.add(shipment);
  return std::move(horizon).load(start.empty());
}

}  // namespace hadr::search
