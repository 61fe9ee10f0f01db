#include "cargo/like_goods.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>

#include "cargo/parameters.hpp"
#include "model/packs.hpp"

namespace hadr::search {
namespace {

// Per commodity, the share of the fleet's weight and of its volume that one unit takes.
std::vector<std::array<double, 2>> shares_of_fleet(const ProblemData& data) {
  double weight = 0, volume = 0;
  for (const Vehicle& vehicle : data.vehicles) {
    if (vehicle.max_weight < kNoLimit) weight += vehicle.max_weight * std::ssize(vehicle.units);
    if (vehicle.max_volume < kNoLimit) volume += vehicle.max_volume * std::ssize(vehicle.units);
  }
  std::vector<std::array<double, 2>> shares;
  for (const Commodity& goods : data.commodities) {
    shares.push_back({weight > 0 ? goods.weight / weight : 0, volume > 0 ? goods.volume / volume : 0});
  }
  return shares;
}

// The room that one unit takes, in millionths of the fleet.
std::vector<double> sizes_of(const ProblemData& data) {
  std::vector<double> sizes;
  for (const auto& [weight, volume] : shares_of_fleet(data)) sizes.push_back(1e6 * (weight + volume) + 1e-9);
  return sizes;
}

class Merger {
 public:
  explicit Merger(const Problem& problem)
      : problem_(problem), data_(problem.data()), kinds_(data_.commodities.size()) {
    for (const Stock& row : data_.stock) {
      Kind& kind = kinds_[row.commodity];
      kind.stock += row.quantity;
      kind.largest_stock = std::max(kind.largest_stock, {row.quantity, row.node});
    }
    for (int demand = 0; const Demand& row : data_.demand) {
      kinds_[row.commodity].demand += row.quantity;
      kinds_[row.commodity].points += row.quantity * problem.points(demand++);
    }
    const auto shares = shares_of_fleet(data_);
    std::map<std::pair<Features, int>, std::vector<int>> apart;
    for (int index = 0; index < std::ssize(kinds_); ++index) {
      Kind& kind = kinds_[index];
      if (kind.stock == 0 || kind.points == 0) continue;
      kind.traits = {std::log(kind.points / kind.demand / sizes_[index]),
                     kBulkWeight * 1e6 * shares[index][1] / sizes_[index]};
      apart[{data_.commodities[index].needs, kind.largest_stock.second}].push_back(index);
    }
    for (const auto& [key, members] : apart) classes_.push_back(members);
  }

  LikeGoods merge() && {
    std::set<NeedKey> places;
    for (const Demand& row : data_.demand) places.insert(key_of(row, 0));
    const std::size_t wanted = std::clamp<std::size_t>(kClassRows / places.size(), 1, kMostClasses);
    while (classes_.size() < wanted && split_widest()) continue;
    for (int index = 0; index < std::ssize(classes_); ++index) {
      for (const int member : classes_[index]) kinds_[member].of_class = index;
    }
    ProblemData merged = data_;
    merge_commodities(merged);
    auto stock = merge_stock(merged), demand = merge_demand(merged);
    return {Problem(std::move(merged)), std::move(stock), std::move(demand)};
  }

 private:
  struct Kind {
    double stock = 0, demand = 0, points = 0;
    std::pair<double, int> largest_stock = {};  // its quantity and node
    std::array<double, 2> traits = {};          // the log of its worth for its size, and how bulky it is
    int of_class = -1;                          // none: it has no stock or no worth

    double covered() const { return std::min(1.0, stock / demand); }
  };
  using NeedKey = std::tuple<int, int, double, double>;

  // Deadlines in one short interval count as the same.
  NeedKey key_of(const Demand& row, int of_class) const {
    const double interval = std::clamp(problem_.latest_deadline() / kDeadlines, 1e-3, kMostHoursApart);
    return {row.node, of_class, std::floor(row.deadline / interval), row.opens};
  }

  // Cuts the class and trait of most variance at its mean. False if each class is all alike.
  bool split_widest() {
    double most = 1e-9, cut = 0;
    std::size_t widest = classes_.size(), by = 0;
    for (std::size_t index = 0; index < classes_.size(); ++index) {
      for (const std::size_t trait : {0, 1}) {
        double points = 0, sum = 0, squares = 0;
        for (const int member : classes_[index]) {
          const Kind& kind = kinds_[member];
          points += kind.points;
          sum += kind.points * kind.traits[trait];
          squares += kind.points * kind.traits[trait] * kind.traits[trait];
        }
        if (const double spread = squares - sum * sum / points; spread > most)
          most = spread, cut = sum / points, widest = index, by = trait;
      }
    }
    if (widest == classes_.size()) return false;
    std::vector<int> lower, upper;
    for (const int member : classes_[widest])
      (kinds_[member].traits[by] < cut ? lower : upper).push_back(member);
    if (lower.empty() || upper.empty()) return false;
    classes_[widest] = lower;
    classes_.push_back(upper);
    return true;
  }

  // The last one has no stock. It stands for all need that stock does not cover, so that points keep their
  // scale.
  void merge_commodities(ProblemData& merged) const {
    merged.commodities.assign(classes_.size() + 1, {});
    for (std::size_t index = 0; index < classes_.size(); ++index) {
      double size = 0, weight = 0, volume = 0;
      for (const int member : classes_[index]) {
        const double quantity = kinds_[member].demand * kinds_[member].covered();
        size += quantity * sizes_[member];
        weight += quantity * data_.commodities[member].weight;
        volume += quantity * data_.commodities[member].volume;
      }
      merged.commodities[index] = {weight / size, volume / size, 0,
                                   data_.commodities[classes_[index][0]].needs};
    }
  }

  std::vector<std::vector<int>> merge_stock(ProblemData& merged) const {
    std::map<std::tuple<int, int, double, double, double, double>, std::vector<int>> groups;
    for (int index = 0; index < std::ssize(data_.stock); ++index) {
      const Stock& row = data_.stock[index];
      const int of_class = kinds_[row.commodity].of_class;
      if (of_class < 0 || row.quantity == 0) continue;
      groups[{row.node, of_class, row.available.mean(), row.available.sd(), row.passable, row.handling}]
          .push_back(index);
    }
    merged.stock.clear();
    std::vector<std::vector<int>> rows;
    for (const auto& [key, members] : groups) {
      double size = 0, money = 0;
      for (const int member : members) {
        const Stock& row = data_.stock[member];
        const double quantity = std::min(row.quantity, kinds_[row.commodity].demand);
        size += quantity * sizes_[row.commodity];
        money += quantity * row.price;
      }
      Stock& all = merged.stock.emplace_back(data_.stock[members[0]]);
      all.commodity = std::get<1>(key), all.quantity = size, all.price = money / size;
      rows.push_back(members);
    }
    return rows;
  }

  std::vector<std::vector<int>> merge_demand(ProblemData& merged) const {
    std::map<NeedKey, std::vector<int>> groups;
    for (int index = 0; index < std::ssize(data_.demand); ++index) {
      const Demand& row = data_.demand[index];
      const int of_class = kinds_[row.commodity].of_class;
      if (of_class >= 0 && row.quantity > 0) groups[key_of(row, of_class)].push_back(index);
    }
    merged.demand.clear();
    std::vector<std::vector<int>> rows;
    double uncovered = 100;
    const auto worth = [&](int demand) {
      return problem_.points(demand) / sizes_[data_.demand[demand].commodity];
    };
    for (auto& [key, members] : groups) {
      std::ranges::stable_sort(members, std::greater(), worth);
      double size = 0, points = 0, owed = 0, sd = 0, deadline = kNoLimit;
      for (const int member : members) {
        const Demand& row = data_.demand[member];
        const double own = row.quantity * kinds_[row.commodity].covered() * sizes_[row.commodity];
        size += own;
        points += own * worth(member);
        owed += own * row.min_share;
        sd += own * row.quantity_sd / row.quantity;
        deadline = std::min(deadline, row.deadline);
      }
      Demand& all = merged.demand.emplace_back(data_.demand[members[0]]);
      all.commodity = std::get<1>(key), all.quantity = size, all.deadline = deadline;
      all.worth = points / size, all.min_share = std::min(100.0, owed / size);
      all.quantity_sd = sd;
      uncovered -= points;
      rows.push_back(members);
    }
    merged.demand.push_back(
        {.commodity = static_cast<int>(classes_.size()), .quantity = 1, .worth = std::max(0.0, uncovered)});
    rows.emplace_back();
    return rows;
  }

  const Problem& problem_;
  const ProblemData& data_;
  const std::vector<double> sizes_ = sizes_of(data_);
  std::vector<Kind> kinds_;
  std::vector<std::vector<int>> classes_;
};

}  // namespace

std::optional<LikeGoods> merge_like_goods(const Problem& problem) {
  const auto rows = [](const ProblemData& data) { return data.stock.size() + data.demand.size(); };
  const ProblemData& data = problem.data();
  if (data.commodities.size() <= kMostClasses || data.demand.size() < 2 * kClassRows) return {};
  LikeGoods merged = Merger(problem).merge();
  if (2 * rows(merged.problem.data()) > rows(data)) return {};
  return merged;
}

Plan split_like_goods(const Problem& problem, const LikeGoods& merged, const Plan& plan) {
  std::vector<double> stock_left, demand_left;
  for (const Stock& row : problem.data().stock) stock_left.push_back(row.quantity);
  for (const Demand& row : problem.data().demand) demand_left.push_back(row.quantity);
  std::multimap<std::pair<int, int>, int> sources;  // by the merged stock row and the commodity
  for (int group = 0; group < std::ssize(merged.stock); ++group) {
    for (const int stock : merged.stock[group])
      sources.insert({{group, problem.stock(stock).commodity}, stock});
  }
  Plan split{plan.trips};
  for (Await await : plan.awaits) {  // rows are merged only if they come alike
    if (await.stock >= 0) await.stock = merged.stock[await.stock][0];
    split.awaits.push_back(await);
  }
  for (const auto& [group, need, size, trips] : plan.shipments) {
    const Commodity& all = merged.problem.commodity(merged.problem.stock(group).commodity);
    double weight = size * all.weight, volume = size * all.volume;
    for (const int demand : merged.demand[need]) {
      const Commodity& goods = problem.commodity(problem.demand(demand).commodity);
      for (auto [source, end] = sources.equal_range({group, problem.demand(demand).commodity}); source != end;
           ++source) {
        double most = std::min(stock_left[source->second], demand_left[demand]);
        if (goods.weight > 0 && !trips.empty()) most = std::min(most, weight / goods.weight);
        if (goods.volume > 0 && !trips.empty()) most = std::min(most, volume / goods.volume);
        const double quantity = whole_packs(goods.pack, most);
        if (quantity <= 0) continue;
        split.shipments.push_back({source->second, demand, quantity, trips});
        stock_left[source->second] -= quantity, demand_left[demand] -= quantity;
        weight -= quantity * goods.weight, volume -= quantity * goods.volume;
      }
    }
  }
  return split;
}

}  // namespace hadr::search
