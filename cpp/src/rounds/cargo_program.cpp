// The program has a column for each chain, and a row for each limit that a chain uses:
//
//   maximise  sum(quantity * (points * chance * hurry - money * price)) - fairness * shortfall
//   within    each stock and demand row, the budget, each trip's weight and volume, and the `max_weight` of
//             each leg, which counts only the cargo that is still aboard there.
//
// Rows are scaled to a limit of 1. Chains are priced by labels that are passed from trip to trip in the
// order of departure.
#include "rounds/cargo_program.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "rounds/roads.hpp"

namespace hadr::rounds {
namespace {

constexpr int kMostPasses = 300;
constexpr std::size_t kMostLabels = 12;    // per trip and commodity
constexpr std::size_t kColumnsPerRow = 2;  // of demand, in one pass
constexpr double kLeastGain = 1e-9;        // points
constexpr double kMostGain = 1e20;         // not far above it, Clp aborts the process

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

}  // namespace

std::vector<Column> best_columns(const Transport& transport, const Hold& hold,
                                 const std::vector<Column>& hints, const Stop& stop) {
  return Program(transport, hold).solve(hints, stop);
}

}  // namespace hadr::rounds
