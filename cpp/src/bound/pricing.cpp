// Cargo of one commodity moves forward from its stock, a leg at a time, as labels. A label is dropped when
// another in its slot has paid no more, has no more legs and is at least as likely to be aboard at every
// time. Chains may pass a node twice, which can only raise the bound.
#include "bound/pricing.hpp"

#include <algorithm>

namespace hadr::bound {
namespace {

// Past this many new labels in a slot, the last one takes the best of all the rest.
constexpr std::size_t kMostLabels = 24;
constexpr int kNone = -1;

struct Label {
  Cargo cargo;
  double paid = 0;  // points per unit
  int stock = 0;
  int legs = 0;
  int slot = kNone;
  int before = kNone;
};

bool dominates(const Label& one, const Label& other) {
  if (one.paid > other.paid || one.cargo.aboard + kNegligible < other.cargo.aboard) return false;
  return std::ranges::equal(one.cargo.envelope, other.cargo.envelope,
                            [](double mine, double theirs) { return mine + kNegligible >= theirs; });
}

void absorb(Label& one, const Label& other) {
  one.paid = std::min(one.paid, other.paid);
  one.cargo.aboard = std::max(one.cargo.aboard, other.cargo.aboard);
  for (int line = 0; line < kLines; ++line) {
    one.cargo.envelope[line] = std::max(one.cargo.envelope[line], other.cargo.envelope[line]);
  }
}

class Pass {
 public:
  Pass(Network& network, std::span<const Slot> slots, const Prices& prices)
      : network_(network),
        problem_(network.problem()),
        slots_(slots),
        prices_(prices),
        into_(problem_.data().nodes.size()),
        has_way_out_(into_.size()),
        at_node_(into_.size()),
        in_slot_(slots.size()) {
    for (int slot = 0; slot < std::ssize(slots); ++slot) {
      if (!prices.fares[slot].open) continue;
      into_[route(slot).to].push_back(slot);
      has_way_out_[route(slot).origin] = true;
    }
  }

  // Labels for a commodity whose unit earns at most `points`. False if it was stopped.
  bool spread(int commodity, double points, const Stop& stop) {
    start(commodity);
    for (int legs = 1; legs < network_.max_legs(); ++legs) {
      const std::size_t known = labels_.size();
      for (int slot = 0; slot < std::ssize(slots_); ++slot) {
        if (!has_way_out_[route(slot).to] || !carries(slot, commodity)) continue;
        if (stop.requested()) return false;
        extend(slot, legs, problem_.commodity(commodity), points);
      }
      if (labels_.size() == known) break;
      file_at_nodes(known);
    }
    return true;
  }

  Offer offer(int demand) {
    const Demand& row = problem_.demand(demand);
    const double points = prices_.demand[demand];
    Offer best = offer_in_place(demand);
    if (network_.max_legs() < 1) return best;
    for (const int slot : into_[row.node]) {
      const std::vector<int>& waiting = at_node_[route(slot).origin];
      if (waiting.empty() || !carries(slot, row.commodity)) continue;
      const Fare& fare = prices_.fares[slot];
      const double last_leg =
          fare.per_unit(problem_.commodity(row.commodity)) + fare.for_tie(Tie::End::demand, demand);
      if (points - last_leg - labels_[waiting.front()].paid <= best.gain) continue;
      const double most = points * network_.best_case(slots_[slot], demand);
      network_.count_work(40);
      for (const int index : waiting) {
        const Label& label = labels_[index];
        if (most - last_leg - label.paid <= best.gain) break;
        const double paid = paid_on_boarding(label, slot) + last_leg;
        network_.count_work(25);
        if (most * label.cargo.hope(slots_[slot].last) - paid <= best.gain) continue;
        const double gain = points * network_.deliver(label.cargo, slots_[slot], demand) - paid;
        if (gain > best.gain) best = {gain, chain_of(index, slot, demand)};
      }
    }
    return best;
  }

 private:
  const Route& route(int slot) const { return problem_.route(slots_[slot].route); }
  bool carries(int slot, int commodity) const {
    return prices_.fares[slot].open && problem_.can_carry(network_.vehicle(slots_[slot]), commodity);
  }
  double paid_on_boarding(const Label& label, int slot) const {
    return label.paid + (label.legs == 0 ? prices_.fares[slot].for_tie(Tie::End::stock, label.stock) : 0);
  }

  void start(int commodity) {
    labels_.clear();
    for (auto& labels : at_node_) labels.clear();
    for (auto& labels : in_slot_) labels.clear();
    for (int stock = 0; stock < std::ssize(problem_.data().stock); ++stock) {
      if (problem_.stock(stock).commodity != commodity || network_.supply(stock) <= 0) continue;
      labels_.push_back({.cargo = network_.from(stock), .paid = prices_.stock[stock], .stock = stock});
    }
    file_at_nodes(0);
    network_.count_work(10.0 * static_cast<double>(slots_.size()));
  }

  // Each node's labels stay in the order of what they have paid.
  void file_at_nodes(std::size_t first_new) {
    for (std::size_t index = first_new; index < labels_.size(); ++index) {
      const Label& label = labels_[index];
      at_node_[label.legs == 0 ? problem_.stock(label.stock).node : route(label.slot).to].push_back(
          static_cast<int>(index));
    }
    for (auto& labels : at_node_) {
      std::ranges::sort(labels, {}, [&](int index) { return std::pair(labels_[index].paid, index); });
    }
  }

  void extend(int slot, int legs, const Commodity& commodity, double points) {
    std::vector<int>& kept = in_slot_[slot];
    const std::size_t older = kept.size();
    const double fare = prices_.fares[slot].per_unit(commodity);
    for (const int index : at_node_[route(slot).origin]) {
      const Label& label = labels_[index];
      if (label.legs != legs - 1) continue;
      const double paid = paid_on_boarding(label, slot) + fare;
      network_.count_work(25);
      if (points * label.cargo.hope(slots_[slot].last) <= paid) continue;
      const Label next = {network_.carry(label.cargo, slots_[slot]), paid, label.stock, legs, slot, index};
      if (std::ranges::any_of(kept, [&](int other) { return dominates(labels_[other], next); })) continue;
      if (kept.size() - older == kMostLabels) {
        absorb(labels_[kept.back()], next);
      } else {
        kept.push_back(static_cast<int>(labels_.size()));
        labels_.push_back(next);
      }
    }
  }

  Offer offer_in_place(int demand) const {
    const Demand& row = problem_.demand(demand);
    Offer best;
    for (const int stock : problem_.stock_at(row.node)) {
      if (problem_.stock(stock).commodity != row.commodity || network_.supply(stock) <= 0) continue;
      const Chain chain = {.stock = stock, .demand = demand};
      const double gain = prices_.demand[demand] * network_.chance(chain, slots_) - prices_.stock[stock];
      if (gain > best.gain) best = {gain, chain};
    }
    return best;
  }

  Chain chain_of(int index, int last_slot, int demand) const {
    Chain chain = {.stock = labels_[index].stock, .demand = demand, .slots = {last_slot}};
    for (; labels_[index].legs > 0; index = labels_[index].before) chain.slots.push_back(labels_[index].slot);
    std::ranges::reverse(chain.slots);
    return chain;
  }

  Network& network_;
  const Problem& problem_;
  std::span<const Slot> slots_;
  const Prices& prices_;
  std::vector<std::vector<int>> into_;  // open slots, per node
  std::vector<bool> has_way_out_;
  std::vector<Label> labels_;
  std::vector<std::vector<int>> at_node_, in_slot_;  // labels
};

}  // namespace

double Fare::for_tie(Tie::End end, int row) const {
  for (const auto& [tie, price] : ties) {
    if (tie.end == end && tie.row == row) return price;
  }
  return 0;
}

double Prices::of(const Problem& problem, const Chain& chain) const {
  double paid = stock[chain.stock];
  if (chain.slots.empty()) return paid;
  for (const int slot : chain.slots)
    paid += fares[slot].per_unit(problem.commodity(problem.stock(chain.stock).commodity));
  return paid + fares[chain.slots.front()].for_tie(Tie::End::stock, chain.stock) +
         fares[chain.slots.back()].for_tie(Tie::End::demand, chain.demand);
}

std::optional<std::vector<Offer>> best_offers(Network& network, std::span<const Slot> slots,
                                              const Prices& prices, const Stop& stop) {
  const Problem& problem = network.problem();
  std::vector<Offer> offers(problem.data().demand.size());
  std::vector<std::vector<int>> wanting(problem.data().commodities.size());
  std::vector<double> most_points(wanting.size());
  for (int demand = 0; demand < std::ssize(offers); ++demand) {
    if (network.need(demand) <= 0) continue;
    const int commodity = problem.demand(demand).commodity;
    wanting[commodity].push_back(demand);
    most_points[commodity] = std::max(most_points[commodity], prices.demand[demand]);
  }
  Pass pass(network, slots, prices);
  for (int commodity = 0; commodity < std::ssize(wanting); ++commodity) {
    if (most_points[commodity] <= 0) continue;
    if (!pass.spread(commodity, most_points[commodity], stop)) return std::nullopt;
    for (const int demand : wanting[commodity]) {
      if (stop.requested()) return std::nullopt;
      offers[demand] = pass.offer(demand);
    }
  }
  return offers;
}

}  // namespace hadr::bound
