#include "bound/trips/cargo.hpp"

#include <algorithm>

#include "model/chance.hpp"

namespace hadr::bound::trips {
namespace {

constexpr double kLeastLimit = 1e-6;  // keeps the program's numbers finite

double per(double limit) { return 1 / std::max(limit, kLeastLimit); }

}  // namespace

double Column::gain(const Prices& prices) const {
  double gain = points;
  for (const auto& [row, share] : entries) gain -= share * prices[row];
  return gain;
}

Cargo::Cargo(const Problem& problem, const Chernoff& chernoff, std::span<const Fleet> fleets)
    : problem_(problem),
      chernoff_(chernoff),
      fleets_(fleets),
      budget_row_(static_cast<int>(problem.data().demand.size())),
      per_money_(per(problem.data().budget)),
      limits_(budget_row_ + 1, 1),
      stock_(problem.data().commodities.size()),
      fed_(problem.data().nodes.size(), -1) {
  std::map<std::pair<int, int>, int> known;
  for (const Stock& row : problem.data().stock) {
    stock_[row.commodity] += row.quantity;
    const auto [place, is_new] = known.try_emplace({row.node, row.commodity});
    if (is_new) place->second = add_pool(row.node);
    pool_of_stock_.push_back(place->second);
    if (row.quantity == 0) continue;
    Pool& pool = pools_[place->second];
    pool.ready = std::min(pool.ready, chernoff.equivalent(row.available) + row.handling);
    pool.passable = std::max(pool.passable, row.passable);
  }
  for (const Fleet& fleet : fleets.first(kinds_that_feed() > 0 ? fleets.size() : 0)) {
    for (const int node : origins_of(fleet.vehicle)) {
      if (fed_[node] >= 0) continue;
      fed_[node] = static_cast<int>(pools_.size());
      for (std::size_t goods = 0; goods < stock_.size(); ++goods) add_pool(node);
    }
  }
  for (const Fleet& fleet : fleets) add_hold(fleet);
  for (int trips = 1; trips < problem.data().max_legs; ++trips) feed_pools();
}

int Cargo::add_pool(int node) {
  pools_.push_back({static_cast<int>(limits_.size()), node});
  limits_.push_back(0);
  return static_cast<int>(pools_.size()) - 1;
}

// What a fleet can pick up at stops comes on top of what it leaves with.
void Cargo::add_hold(const Fleet& fleet) {
  const std::vector<int> origins = origins_of(fleet.vehicle);
  Hold hold{static_cast<int>(limits_.size()), 0, 0, std::vector<std::array<Source, 2>>(stock_.size())};
  double weight = 0, volume = 0, stores = 0;
  for (int node = 0; node < std::ssize(fed_); ++node) {
    const bool is_origin = std::ranges::binary_search(origins, node);
    bool is_store = false;
    for (const int stock : problem_.stock_at(node)) {
      const Stock& row = problem_.stock(stock);
      const bool picks_up = fleet.vehicle.max_stops > 1 && fleet.earliest[node] < kNoLimit &&
                            (!is_origin || origins.size() > 1);
      if (!(is_origin || picks_up) || row.quantity == 0 || !problem_.can_carry(fleet.index, row.commodity))
        continue;
      Source& source = hold.sources[row.commodity][0];
      const Pool& pool = pools_[source.pools.emplace_back(pool_of_stock_[stock])];
      source.ready = std::min(source.ready, picks_up ? 0 : pool.ready);
      source.passable = std::max(source.passable, pool.passable);
      is_store |= picks_up;
      weight += picks_up * row.quantity * problem_.commodity(row.commodity).weight;
      volume += picks_up * row.quantity * problem_.commodity(row.commodity).volume;
    }
    stores += is_store;
    for (int goods = 0; is_origin && fed_[node] >= 0 && goods < std::ssize(stock_); ++goods) {
      if (problem_.can_carry(fleet.index, goods)) hold.sources[goods][1].pools.push_back(fed_[node] + goods);
    }
  }
  const double stops = std::min<double>(stores, fleet.vehicle.max_stops - 1);
  const auto share_of_all = [&](double room, double stock) {
    return room == kNoLimit ? 0 : per(fleet.trips * room + std::min(stock, fleet.trips * stops * room));
  };
  hold.per_weight = share_of_all(fleet.vehicle.max_weight, weight);
  hold.per_volume = share_of_all(fleet.vehicle.max_volume, volume);
  limits_.insert(limits_.end(), 2, 1);
  holds_.push_back(std::move(hold));
}

// By one more trip. A chain never returns to a node.
void Cargo::feed_pools() {
  for (int node = 0; node < std::ssize(fed_); ++node) {
    for (std::size_t fleet = 0; fed_[node] >= 0 && fleet < fleets_.size(); ++fleet) {
      const double hours = fleets_[fleet].earliest[node] + problem_.data().nodes[node].handling;
      for (int goods = 0; hours < kNoLimit && goods < std::ssize(stock_); ++goods) {
        Pool& pool = pools_[fed_[node] + goods];
        for (const Source& source : std::span(holds_[fleet].sources[goods]).first(kinds_that_feed())) {
          if (std::ranges::all_of(source.pools, [&](int from) { return pools_[from].node == node; }))
            continue;
          pool.ready = std::min(pool.ready, source.ready + hours);
          pool.passable = std::max(pool.passable, source.passable * fleets_[fleet].passable[node]);
        }
      }
    }
  }
  for (Hold& hold : holds_) {
    for (auto& [stock, fed] : hold.sources) {
      for (const int pool : fed.pools) {
        fed.ready = std::min(fed.ready, pools_[pool].ready);
        fed.passable = std::max(fed.passable, pools_[pool].passable);
      }
    }
  }
}

std::vector<Column> Cargo::columns() const {
  std::vector<Column> columns;
  for (int stock = 0; stock < std::ssize(pool_of_stock_); ++stock) {
    const Stock& row = problem_.stock(stock);
    if (row.quantity == 0) continue;
    const int pool = pools_[pool_of_stock_[stock]].row;
    const double all = stock_[row.commodity];
    add_cost(row.price * all, columns.emplace_back(Column{0, {{pool, -1}}, row.quantity / all}));
    for (const int need : problem_.demand_at(row.node)) {
      const Demand& demand = problem_.demand(need);
      if (demand.commodity != row.commodity || demand.quantity == 0) continue;
      const double chance = chance_in_place(problem_, stock, need);
      columns.push_back({problem_.points(need) * demand.quantity * chance,
                         {{need, demand.quantity_sd > 0 ? chance : 1}, {pool, demand.quantity / all}},
                         row.quantity / demand.quantity});
    }
  }
  return columns;
}

void Cargo::set_prices(const Prices& prices) {
  prices_ = &prices;
  for (Hold& hold : holds_) {
    for (int goods = 0; goods < std::ssize(stock_); ++goods) {
      const double room = problem_.commodity(goods).weight * hold.per_weight * prices[hold.weight_row] +
                          problem_.commodity(goods).volume * hold.per_volume * prices[hold.weight_row + 1];
      for (Source& source : hold.sources[goods]) {
        source.price = kNoLimit;
        for (const int pool : source.pools) {
          if (pools_[pool].passable == 0) continue;
          if (const double price = prices[pools_[pool].row] / stock_[goods] + room; price < source.price)
            source.price = price, source.cheapest = pools_[pool].row;
        }
      }
    }
  }
}

void Cargo::add_cost(double cost, Column& column) const {
  if (cost * per_money_ > 0) column.entries[budget_row_] += cost * per_money_;
}

// A row whose need is not sure may be sent any amount. By Jensen's inequality, it earns at most the lesser of
// its quantity and what is expected on time.
void Cargo::offer_to_demand(int fleet, const Call& call, int step) {
  for (const int row : problem_.demand_at(call.node)) {
    const Demand& demand = problem_.demand(row);
    double in_time = chernoff_.chance(row, fleets_[fleet].hours_past(step, demand.deadline));
    if (!fleets_[fleet].chances.empty())
      in_time = std::min<double>(in_time, fleets_[fleet].chances[row][step]);
    if (in_time == 0 || demand.quantity == 0) continue;
    for (const Source& source : holds_[fleet].sources[demand.commodity]) {
      if (source.price == kNoLimit) continue;
      const double late = source.ready + fleets_[fleet].earliest[call.node] - demand.deadline;
      const double chance = source.passable * call.passable * std::min(in_time, chernoff_.chance(row, late));
      const double points = problem_.points(row) * chance;
      const double filled = (demand.quantity_sd > 0 ? chance : 1) / demand.quantity;
      const double gain = points - filled * (*prices_)[row] - source.price;
      if (gain <= 0) continue;
      if (demand.quantity_sd == 0 && !lots_.empty() && lots_.back().row == row) {
        if (gain <= lots_.back().gain) continue;
        lots_.pop_back();
      }
      const double most = std::min(1 / filled, stock_[demand.commodity]);
      lots_.push_back({row, source.cheapest, demand.commodity, filled, points, gain, most, most});
    }
  }
}

void Cargo::offer_to_pools(int fleet, int node) {
  for (int goods = 0; fed_[node] >= 0 && goods < std::ssize(stock_); ++goods) {
    const Pool& pool = pools_[fed_[node] + goods];
    if (pool.passable == 0) continue;
    const Source& source = *std::ranges::min_element(
        std::span(holds_[fleet].sources[goods]).first(kinds_that_feed()), {}, &Source::price);
    const double all = stock_[goods], gain = (*prices_)[pool.row] / all - source.price;
    if (gain > 0) lots_.push_back({pool.row, source.cheapest, goods, -1 / all, 0, gain, all, all});
  }
}

// A fractional knapsack by weight, in which each lot alone keeps the volume.
double Cargo::load(int fleet, const Call& call, int step) {
  lots_.clear();
  offer_to_demand(fleet, call, step);
  offer_to_pools(fleet, call.node);
  const auto weight_of = [&](const Lot& lot) { return problem_.commodity(lot.commodity).weight; };
  double weight = 0, room = call.room, gain = 0;
  for (const Lot& lot : lots_) weight += lot.most * weight_of(lot);
  if (weight > room) std::ranges::sort(lots_, {}, [&](const Lot& lot) { return weight_of(lot) / lot.gain; });
  for (Lot& lot : lots_) {
    if (const double volume = problem_.commodity(lot.commodity).volume; volume > 0)
      lot.quantity = std::min(lot.quantity, fleets_[fleet].vehicle.max_volume / volume);
    if (weight_of(lot) > 0) lot.quantity = std::min(lot.quantity, std::max(0.0, room) / weight_of(lot));
    room -= lot.quantity * weight_of(lot), gain += lot.quantity * lot.gain;
  }
  return gain;
}

void Cargo::add_lots(int fleet, Column& column) const {
  const Hold& hold = holds_[fleet];
  const auto add = [&](int row, double share) {
    if (share != 0) column.entries[row] += share;
  };
  for (const Lot& lot : lots_) {
    const Commodity& goods = problem_.commodity(lot.commodity);
    column.points += lot.quantity * lot.points;
    add(lot.row, lot.quantity * lot.filled);
    add(lot.pool, lot.quantity / stock_[lot.commodity]);
    add(hold.weight_row, lot.quantity * goods.weight * hold.per_weight);
    add(hold.weight_row + 1, lot.quantity * goods.volume * hold.per_volume);
  }
}

}  // namespace hadr::bound::trips
