// The program has a column for each chain, and a row for each limit that a chain uses:
//
//   maximise  sum(quantity * (points * chance * hurry - money * price)) - fairness * shortfall
//   within    each stock and demand row, the budget, each trip's weight and volume, and the `max_weight` of
//             each leg, which counts only the cargo that is still aboard there.
//
// Rows are scaled to a limit of 1. Chains are priced by labels that are passed from trip to trip in the
// order of departure. Whole packs come from a dive: fix the whole packs of an optimum, and solve for the
// rest.
#include "rounds/loading.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "model/itinerary.hpp"
#include "model/trip_order.hpp"
#include "rounds/conversion.hpp"
#include "rounds/transport.hpp"

namespace hadr::rounds {
namespace {

constexpr int kMostDives = 12;
constexpr std::size_t kMostTripsAtOnce = 400;
constexpr std::size_t kStretch = 100;  // trips of a long operation that are loaded together
constexpr double kHoursAhead = 48;     // past its end and its old cargo's rows, that a stretch looks for rows
constexpr double kLeastRoom = 0.01;    // as a share of an earlier feeder's weight, for a stretch to use it
constexpr std::size_t kRowsOfLongOperation = 12;  // for each destination and commodity
constexpr int kMostPasses = 300;
constexpr std::size_t kMostLabels = 12;    // per trip and commodity
constexpr std::size_t kColumnsPerRow = 2;  // of demand, in one pass
constexpr double kLeastGain = 1e-9;        // points
constexpr double kMostGain = 1e20;         // not far above it, Clp aborts the process

// The best loose cargo for what a Hold has left.
class Program {
 public:
  // Clp overlooks gains of under 1e-7, and plans differ by less. Penalties on shares leave less room to scale
  // up.
  Program(const Transport& transport, const Hold& hold)
      : transport_(transport),
        problem_(transport.problem),
        hold_(hold),
        scale_(std::ranges::any_of(hold.owed, [](double owed) { return owed > 0; }) ? 10 : 1e3),
        rows_(hold.left.size(), kNone),
        share_rows_(hold.owed.size(), kNone),
        prices_(hold.left.size()),
        labels_(transport.courses.size()) {
    for (const double owed : hold.owed) bonuses_.push_back(owed > 0 ? transport.aim.fairness : 0);
  }

  // Whatever stops it, or makes Clp fail, leaves the last optimum.
  std::vector<Column> solve(const std::vector<Column>& hints, const Stop& stop) {
    for (const Column& hint : hints) add(hint);
    std::vector<Column> best;
    for (int pass = 0; pass < kMostPasses; ++pass) {
      const std::size_t before = pass ? columns_.size() : 0;
      if (pass || columns_.empty()) price(stop);
      if (columns_.size() == before || stop.requested()) break;
      if (linear_.solve_primal(1000 + 50 * linear_.rows(), &stop) != LinearProgram::Status::optimal) break;
      best = read_solution();
    }
    return best;
  }

 private:
  // A way for one commodity to be aboard a trip.
  struct Label {
    double chance, price;
    int stock, legs = 1;
    int feeder = kNone, parent = kNone;  // the trip before, and the number of the label there
  };

  void add(Column column) {
    column.quantity = hold_.most(column);
    const double gain = scale_ * column.quantity * column.gain;
    if (column.quantity <= 0 || !(std::abs(gain) < kMostGain) || !known_.insert(column.chain).second) return;
    std::vector<Entry> entries;
    for (const auto& [limit, amount] : column.uses) {
      if (hold_.left[limit] == kNoLimit) continue;
      if (rows_[limit] == kNone) rows_[limit] = linear_.add_row(-kNoLimit, 1);
      entries.push_back({rows_[limit], column.quantity * amount / hold_.left[limit]});
    }
    if (const int demand = column.chain.demand; hold_.owed[demand] > 0) {
      if (share_rows_[demand] == kNone) {
        const Entry missing{share_rows_[demand] = linear_.add_row(-kNoLimit, -hold_.owed[demand] / 100), -1};
        linear_.add_column(-100 * scale_ * transport_.aim.fairness, 0, kNoLimit, {&missing, 1});
      }
      entries.push_back({share_rows_[demand], -column.quantity * hold_.share(column) / 100});
    }
    columns_.emplace_back(linear_.add_column(gain, 0, kNoLimit, entries), std::move(column));
  }

  std::vector<Column> read_solution() {
    const auto dual = [&](int row) { return std::max(0.0, linear_.dual(row) / scale_); };
    for (std::size_t limit = 0; limit < rows_.size(); ++limit) {
      if (rows_[limit] != kNone) prices_[limit] = dual(rows_[limit]) / hold_.left[limit];
    }
    for (std::size_t demand = 0; demand < share_rows_.size(); ++demand) {
      if (share_rows_[demand] != kNone) bonuses_[demand] = dual(share_rows_[demand]) / 100;
    }
    std::vector<Column> used;
    for (const auto& [index, column] : columns_) {
      if (linear_.value(index) > 1e-11) used.emplace_back(column).quantity *= linear_.value(index);
    }
    return used;
  }

  // Infinite where not even one pack is left.
  double price_of(int limit, double amount, const Commodity& goods) const {
    const double left = hold_.left[limit];
    return left > 0 && amount * goods.pack <= left * (1 + 1e-9) ? prices_[limit] * amount : kNoLimit;
  }
  double room_price(int trip, int stop, const Commodity& goods) const {
    double price = 0;
    transport_.for_room(trip, stop, goods,
                        [&](int limit, double amount) { price += price_of(limit, amount, goods); });
    return price;
  }

  bool passes(int trip, const Label& label, int node) const {
    if (transport_.courses[trip].origin == node) return true;
    return label.feeder != kNone && passes(label.feeder, labels_[label.feeder][label.parent], node);
  }

  static void keep_if_useful(std::vector<Label>& labels, const Label& label) {
    const auto beats = [](const Label& one, const Label& other) {
      return one.chance >= other.chance && one.price <= other.price && one.legs <= other.legs;
    };
    if (label.price == kNoLimit || label.chance <= kNoLink) return;
    if (std::ranges::any_of(labels, [&](const Label& other) { return beats(other, label); })) return;
    std::erase_if(labels, [&](const Label& other) { return beats(label, other); });
    labels.push_back(label);
    if (labels.size() > kMostLabels) labels.erase(std::ranges::min_element(labels, {}, &Label::chance));
  }

  void label_trips(int commodity) {
    const Commodity& goods = problem_.commodity(commodity);
    for (const int trip : transport_.order) {
      const Course& course = transport_.courses[trip];
      labels_[trip].clear();
      if (!problem_.can_carry(course.vehicle, commodity) || problem_.data().max_legs == 0) continue;
      for (const int stock : problem_.stock_at(course.origin)) {
        const Stock& row = problem_.stock(stock);
        if (row.commodity != commodity) continue;
        const double paid = row.price > 0 ? transport_.aim.money * row.price +
                                                price_of(transport_.budget_limit(), row.price, goods)
                                          : 0;
        keep_if_useful(labels_[trip],
                       {transport_.ready(stock, trip), price_of(stock, 1, goods) + paid, stock});
      }
      for (const auto& [feeder, stop, chance] : transport_.feeders[trip]) {
        const double room = room_price(feeder, stop, goods);
        for (int k = 0; k < std::ssize(labels_[feeder]); ++k) {
          const Label& before = labels_[feeder][k];
          if (before.legs == problem_.data().max_legs || passes(feeder, before, course.origin)) continue;
          keep_if_useful(labels_[trip], {before.chance * chance, before.price + room, before.stock,
                                         before.legs + 1, feeder, k});
        }
      }
    }
  }

  Chain chain_of(int trip, const Label* label, int demand) const {
    Chain chain{label->stock, demand, {trip}};
    for (; label->feeder != kNone; label = &labels_[label->feeder][label->parent]) {
      chain.trips.insert(chain.trips.begin(), label->feeder);
    }
    return chain;
  }

  void price(const Stop& stop) {
    if (!std::exchange(has_priced_, true)) add_stock_in_place();
    for (int commodity = 0; commodity < std::ssize(transport_.deliveries) && !stop.requested(); ++commodity) {
      if (transport_.deliveries[commodity].empty()) continue;
      label_trips(commodity);
      const Commodity& goods = problem_.commodity(commodity);
      std::vector<std::tuple<int, double, int, const Label*>> found;  // demand, minus the gain, trip
      for (const auto& [trip, number, demand, chance] : transport_.deliveries[commodity]) {
        const Demand& row = problem_.demand(demand);
        const double price =
            price_of(transport_.demand_limit(demand), 1, goods) + room_price(trip, number, goods);
        if (price == kNoLimit) continue;
        const double worth =
            chance * (transport_.points(demand, transport_.courses[trip].stops[number].planned) +
                      100 * bonuses_[demand] / row.quantity);
        const Label* best = nullptr;
        double most = kLeastGain / row.quantity;
        for (const Label& label : labels_[trip]) {
          const double gain = worth * label.chance - label.price - price;
          if (gain > most && !passes(trip, label, row.node)) best = &label, most = gain;
        }
        if (best) found.emplace_back(demand, -most, trip, best);
      }
      std::ranges::sort(found);
      for (std::size_t k = 0; k < found.size(); ++k) {
        const auto& [demand, loss, trip, label] = found[k];
        if (k >= kColumnsPerRow && std::get<0>(found[k - kColumnsPerRow]) == demand) continue;
        if (const Chain chain = chain_of(trip, label, demand); !known_.contains(chain))
          add(transport_.column(chain));
      }
    }
  }

  void add_stock_in_place() {
    for (int stock = 0; stock < std::ssize(problem_.data().stock); ++stock) {
      for (const int demand : problem_.demand_at(problem_.stock(stock).node)) {
        if (problem_.demand(demand).commodity == problem_.stock(stock).commodity)
          add(transport_.column({stock, demand, {}}));
      }
    }
  }

  const Transport& transport_;
  const Problem& problem_;
  const Hold& hold_;
  double scale_;  // of the objective
  LinearProgram linear_;
  std::vector<int> rows_, share_rows_;
  std::vector<double> prices_;   // per limit: points for one unit of it
  std::vector<double> bonuses_;  // per demand row: points for one per cent of its share
  std::vector<std::vector<Label>> labels_;
  std::vector<std::pair<int, Column>> columns_;
  std::set<Chain> known_;
  bool has_priced_ = false;
};

// Takes the whole packs, then rounds up the rests of at least `least_rest` of a pack where they fit: those
// for rows that are owed a share first, then the largest. Gives false if no pack was split.
bool stow_packs(Hold& hold, const std::vector<Column>& columns, double least_rest) {
  std::multimap<double, const Column*, std::greater<>> rests;
  for (const Column& column : columns) {
    const double pack = hold.goods(column.chain).pack;
    const double rest = pack > 0 ? (column.quantity - hold.stow(column, column.quantity)) / pack : 0;
    if (rest > 1e-6) rests.emplace(rest + (hold.owed[column.chain.demand] > 0), &column);
  }
  for (const auto& [urgency, column] : rests) {
    if (urgency >= least_rest) hold.stow(*column, hold.goods(column->chain).pack);
  }
  return !rests.empty();
}

// Its places need the same goods again and again, as with daily need over weeks.
bool is_long(const Problem& problem) {
  std::size_t destinations = 0;
  for (int node = 0; node < std::ssize(problem.data().nodes); ++node)
    destinations += !problem.demand_at(node).empty();
  return problem.data().demand.size() >
         kRowsOfLongOperation * destinations * problem.data().commodities.size();
}

// Cargo without packs is fixed last, once it has made room for the packs that were rounded up.
void dive(const Transport& transport, Hold& hold, std::vector<Column> columns, const Stop& stop) {
  for (int step = 0; step < kMostDives && !stop.requested(); ++step) {
    columns = Program(transport, hold).solve(columns, stop);
    if (stow_packs(hold, columns, step ? 0 : 0.5) && step + 1 < kMostDives && !stop.requested()) continue;
    for (const Column& column : columns) {
      if (hold.goods(column.chain).pack == 0) hold.stow(column, column.quantity);
    }
    return;
  }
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
  dive(transport, found, old, stop);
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
