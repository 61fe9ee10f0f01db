#include "model/route_table.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <tuple>

#include "require.hpp"

namespace hadr {
namespace {

using Family = TravelTime::Family;

TravelTime travel_time(const Shape& shape, double mean, double sd) {
  if (const auto* whole = std::get_if<TravelTime>(&shape)) return *whole;
  switch (std::get<Family>(shape)) {
    case Family::normal:
      return TravelTime::normal(mean, sd);
    case Family::gamma:
      return TravelTime::gamma(mean, sd);
    case Family::lognormal:
      return TravelTime::lognormal(mean, sd);
    case Family::weibull:
      return TravelTime::weibull(mean, sd);
    default:
      throw std::invalid_argument("this family of travel times is not given by a mean and an sd");
  }
}

// Asking a law of two parameters for them would make it take its full size.
bool same(const TravelTime& a, const TravelTime& b) {
  return a.family() == b.family() && a.mean() == b.mean() && a.sd() == b.sd() &&
         (a.family() <= Family::weibull || a.parameters() == b.parameters());
}

// Finds the first row that has the same travel time as another. It is a hash table with linear probing, which
// takes 8 MB for a million rows, where std::unordered_map takes 64.
class FirstRows {
 public:
  explicit FirstRows(const RouteColumns& columns)
      : columns_(columns), rows_(std::bit_ceil(2 * columns.origin.size() + 2), -1) {}

  int operator()(int row) {
    const auto key = key_of(row);
    constexpr std::uint64_t kGolden = 0x9E3779B97F4A7C15;  // Fibonacci hashing, of which the top bits count
    const auto mixed = [](std::uint64_t a, std::uint64_t b) { return (a ^ (a >> 32) ^ b) * kGolden; };
    const auto [shape, mean, sd] = key;
    std::size_t slot = mixed(mixed(mixed(0, shape), mean), sd) >> (64 - std::countr_zero(rows_.size()));
    while (rows_[slot] >= 0 && key_of(rows_[slot]) != key) slot = (slot + 1) & (rows_.size() - 1);
    if (rows_[slot] < 0) rows_[slot] = row;
    return rows_[slot];
  }

 private:
  std::tuple<int, std::uint64_t, std::uint64_t> key_of(int row) const {
    return {columns_.shape[row], std::bit_cast<std::uint64_t>(columns_.mean[row]),
            std::bit_cast<std::uint64_t>(columns_.sd[row])};
  }

  const RouteColumns& columns_;
  std::vector<int> rows_;
};

}  // namespace

std::vector<Route> routes_of(const RouteColumns& columns, std::span<const Route> like) {
  std::vector<Route> routes;
  routes.reserve(columns.origin.size());
  FirstRows first_row(columns);
  const auto travel = [&](int row) {
    if (const int first = first_row(row); first < row) return routes[first].travel;
    const double mean = columns.mean[row],
                 sd = std::isnan(columns.sd[row]) ? columns.spread * mean : columns.sd[row];
    TravelTime made = travel_time(columns.shapes.at(columns.shape[row]), mean, sd);
    return has(like, row) && same(made, like[row].travel) ? like[row].travel : made;
  };
  for (int row = 0; row < std::ssize(columns.origin); ++row) {
    const double cycle = columns.cycle[row];
    routes.push_back({.origin = columns.origin[row],
                      .to = columns.to[row],
                      .travel = travel(row),
                      .cost = columns.cost[row],
                      .passable = columns.passable[row],
                      .cycle = std::isnan(cycle) ? std::nullopt : std::optional(cycle),
                      .opens = columns.opens[row],
                      .closes = columns.closes[row],
                      .max_weight = columns.max_weight[row],
                      .max_trips = static_cast<int>(std::min<double>(kAnyNumber, columns.max_trips[row]))});
  }
  return routes;
}

RouteIndex::RouteIndex(std::span<const int> origin, std::span<const int> to, TableColumn<int> name,
                       int first) {
  keys_.reserve(origin.size());
  for (int row = 0; row < std::ssize(origin); ++row) {
    keys_.push_back({name[row], origin[row], to[row], first + row});
  }
  if (!std::ranges::is_sorted(keys_)) std::ranges::sort(keys_);
}

std::span<const RouteIndex::Key> RouteIndex::named(int name, std::optional<int> origin) const {
  if (!origin) return std::ranges::equal_range(keys_, name, {}, &Key::name);
  const auto start = [](const Key& key) { return std::pair(key.name, key.origin); };
  return std::ranges::equal_range(keys_, std::pair(name, *origin), {}, start);
}

std::span<const RouteIndex::Key> RouteIndex::between(int name, int origin, int to) const {
  const auto first = std::ranges::lower_bound(keys_, Key{name, origin, to, 0});
  const auto other = [&](const Key& key) { return key != Key{name, origin, to, key.route}; };
  return {first, std::find_if(first, keys_.end(), other)};
}

Ways::Ways(std::shared_ptr<const RouteIndex> index, std::vector<int> names, std::optional<int> base)
    : index_(std::move(index)), names_(std::move(names)), base_(base) {
  for (const int name : names_) {
    const auto keys = index_->named(name, base_);
    const RouteIndex::Key* first = nullptr;  // of the routes between the same two nodes
    bool is_forwards = false, is_backwards = false;
    for (const RouteIndex::Key& key : keys) {
      if (!first || first->origin != key.origin || first->to != key.to) {
        first = &key;
        is_forwards = name == names_.front() || closest(key.origin, key.to).data() == first;
        is_backwards = !base_ && closest(key.to, key.origin).data() == first;
      }
      if (is_forwards) forwards_.push_back(key.route);
      if (is_backwards) backwards_.push_back(key.route);
    }
    if (base_) add_homeward(name);
  }
  if (base_) std::ranges::sort(forwards_);
}

void Ways::add_homeward(int name) {
  for (auto rest = index_->named(name, {}); !rest.empty();
       rest = rest.subspan(index_->named(name, rest[0].origin).size())) {
    for (const RouteIndex::Key& key : closest(rest[0].origin, *base_)) {
      if (key.name == name) homeward_.push_back(key.route);
    }
  }
}

std::vector<int> Ways::between(int from, int to) const {
  std::vector<int> routes;
  if (base_ && from != *base_ && to != *base_) return routes;
  for (const RouteIndex::Key& key : closest(from, to)) routes.push_back(key.route);
  return routes;
}

std::span<const RouteIndex::Key> Ways::closest(int from, int to) const {
  for (const int name : names_) {
    auto keys = index_->between(name, from, to);
    if (keys.empty() && !base_) keys = index_->between(name, to, from);
    if (!keys.empty()) return keys;
  }
  return {};
}

}  // namespace hadr
