// A table of routes that is given by columns: its rows as Routes, and those that apply to a vehicle.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "hadr/problem.hpp"

namespace hadr {

// A cell for each row, or a single one that holds for all rows.
template <class Cell>
struct TableColumn {
  std::span<const Cell> cells;

  Cell operator[](std::size_t row) const { return cells[cells.size() == 1 ? 0 : row]; }
};

// One of the families that a mean and an sd give, or a travel time that needs neither.
using Shape = std::variant<TravelTime::Family, TravelTime>;

// The members of Route. A `cycle` of NaN is none, and such an `sd` is `spread` times the mean.
struct RouteColumns {
  std::span<const int> origin, to;
  std::vector<Shape> shapes;
  TableColumn<int> shape;  // among `shapes`
  TableColumn<double> mean, sd, cost, passable, cycle, opens, closes, max_weight, max_trips;
  double spread = 0;
};

// Rows with the same travel time share one object, and so its tables. So does each with the route of `like`
// that has its index.
HADR_API std::vector<Route> routes_of(const RouteColumns& columns, std::span<const Route> like);

// Finds routes by their ends, and by their `name`: a number for the vehicles that they are for.
class HADR_API RouteIndex {
 public:
  struct Key {
    int name, origin, to, route;
    auto operator<=>(const Key&) const = default;
  };

  // The first row is the route `first`.
  RouteIndex(std::span<const int> origin, std::span<const int> to, TableColumn<int> name, int first);

  // Those of one name, from one node or from all, in the order of their ends.
  std::span<const Key> named(int name, std::optional<int> origin) const;
  std::span<const Key> between(int name, int origin, int to) const;

 private:
  std::vector<Key> keys_;
};

// The routes that apply to a vehicle, open or not. Between two nodes, only those apply that name it most
// closely. A vehicle that roams may drive a route backwards, unless one that is as close runs its way.
class HADR_API Ways {
 public:
  // `names` mean the vehicle, the closest first. It has a `base` unless it roams.
  Ways(std::shared_ptr<const RouteIndex> index, std::vector<int> names, std::optional<int> base);

  std::vector<int> between(int from, int to) const;
  // As Vehicle has them.
  const std::vector<int>& forwards() const { return forwards_; }
  const std::vector<int>& backwards() const { return backwards_; }
  const std::vector<int>& homeward() const { return homeward_; }

 private:
  std::span<const RouteIndex::Key> closest(int from, int to) const;
  void add_homeward(int name);

  std::shared_ptr<const RouteIndex> index_;
  std::vector<int> names_;
  std::optional<int> base_;
  std::vector<int> forwards_, backwards_, homeward_;
};

}  // namespace hadr
