#include "cargo/pricer.hpp"

#include "cargo/greedy.hpp"
#include "cargo/parameters.hpp"

namespace hadr::search {
namespace {

constexpr double kLeastChance = 1e-9;

}  // namespace

Pricer::Pricer(CargoProgram& program, const Reach& reach)
    : program_(program),
      draft_(program.draft()),
      network_(draft_.network()),
      reach_(reach),
      most_feeders_(std::min(draft_.problem().data().max_legs - 1, Feeders::kMost)),
      changed_at_(draft_.problem().data().nodes.size()),
      best_(network_.needs.size()) {
  forget_all();
}

void Pricer::forget_all() {
  cleared_at_ = ++clock_;
  known_.resize(draft_.ids());
}

const std::vector<Pricer::Delivery>& Pricer::deliveries(int id) {
  const Dispatch& trip = draft_[id];
  Known& known = known_[id];
  if (known.delivers_at >= cleared_at_ && known.delivers_for == trip.timing) return known.deliveries;
  known.delivers_at = clock_, known.delivers_for = trip.timing;
  known.deliveries.clear();
  for (int stop = 0; stop < trip.stops(); ++stop) {
    const Numbers needs = network_.needs_at(trip.visits[stop].node, trip.depart);
    if (needs.empty()) continue;
    const Unloading there = draft_.unloading(trip, stop);
    OnTime on_time(there);
    const bool takes_all = reach_.is_thorough || std::ssize(needs) <= kMostNeeds * network_.tiers;
    int count = 0;
    for (const int need : needs) {
      const Need& row = network_.needs[need];
      if (!takes_all && !draft_.is_open(need) && program_.need_row(need) == kNone) continue;
      if (!takes_all && ++count > kMostNeeds * network_.tiers &&
          row.last_chance > network_.needs[need - 1].last_chance)
        break;
      if (row.deadline > reach_.due_by || !trip.has_waited(stop, row) || !program_.carries(trip, row))
        continue;
      if (const double chance = on_time(row); chance > kLeastChance) {
        known.deliveries.push_back({need, stop, chance, draft_.earliness(there.mean())});
      }
    }
  }
  return known.deliveries;
}

const std::vector<Pricer::Connection>& Pricer::connections(int id) {
  const Dispatch& trip = draft_[id];
  Known& known = known_[id];
  if (known.connects_at >= std::max(cleared_at_, changed_at_[trip.origin]) &&
      known.connects_for == trip.timing) {
    return known.connections;
  }
  known.connects_at = clock_, known.connects_for = trip.timing;
  known.connections.clear();
  if (most_feeders_ <= 0) return known.connections;
  const std::span<const int> all = draft_.visiting(trip.origin);
  for (const int other :
       std::views::reverse(reach_.is_thorough ? all : leaving_by(draft_, all, trip.depart))) {
    const Dispatch& feeder = draft_[other];
    if (feeder.depart > trip.depart + kTimeTolerance) continue;
    const bool is_full = feeder.weight >= feeder.max_weight * (1 - 1e-9) &&
                         program_.hold(other).weight == kNone && !feeder.has_leg_limits;
    if (is_full && !reach_.is_thorough) continue;
    const int stop = feeder.stop_at(trip.origin);
    const double chance = draft_.connects(feeder, stop, trip.leaving());
    if (chance > (reach_.is_thorough ? kLeastChance : kLeastConnection))
      known.connections.push_back({other, stop, chance});
    if (!reach_.is_thorough && std::ssize(known.connections) == kMostFeeders) break;
  }
  return known.connections;
}

// What the duals charge for a unit's room on a trip, from one stop to another.
double Pricer::room_price(int id, int on, int off, const Need& need) const {
  const Dispatch& trip = draft_[id];
  const CargoProgram::Hold& hold = program_.hold(id);
  double price = 0;
  if (on == kAtOrigin) {
    if (hold.weight != kNone && need.weight > 0) price += duals_[hold.weight] * need.weight / trip.max_weight;
    if (hold.volume != kNone && need.volume > 0) price += duals_[hold.volume] * need.volume / trip.max_volume;
  }
  if (hold.first_leg == kNone) return price;
  program_.for_each_leg_row(trip, on, off, [&](const CargoProgram::LegRow& row) {
    price += duals_[hold.first_leg + row.place] * row.size(need) / row.most;
  });
  return price;
}

// Calls `visit(supply, the chance that it is aboard, the price of its room)` for the stops before `off`.
template <class Visit>
void Pricer::for_each_pickup(int id, int off, const Need& need, Visit visit) const {
  const Dispatch& trip = draft_[id];
  for (int on = 0; on < off && trip.has_leg_limits && network_.has_pickups; ++on) {
    if (trip.visits[on].node == trip.origin) continue;
    network_.for_each_pickup(trip.visits[on].node, need.commodity, [&](int supply) {
      const double chance = is_available(supply, need) ? network_.ready_by(supply, trip.leaving_from(on)) : 0;
      if (chance > kLeastChance) visit(supply, chance, room_price(id, on, off, need));
    });
  }
}

bool Pricer::is_available(int supply, const Need& need) const {
  return program_.supply_row(supply) != kNone || draft_.supply_left(supply) >= need.least;
}

int Pricer::add_stock_label(int supply, double chance) {
  const Supply& row = network_.supplies[supply];
  const double cost =
      dual(program_.supply_row(supply)) / row.quantity + money_ * row.price - draft_.prices.bonus * row.bonus;
  labels_.push_back({chance, cost, supply, kNone, kNone, 0});
  return static_cast<int>(labels_.size()) - 1;
}

// Refusing a second visit loses nothing: cargo that waits at the node does at least as well.
bool Pricer::has_passed(int label, int node) const {
  for (; label != kNone && labels_[label].feeders > 0; label = labels_[label].parent) {
    const Label& own = labels_[label];
    if ((own.feeders == 1 ? network_.supplies[own.supply].node : draft_[own.feeder].origin) == node)
      return true;
  }
  return false;
}

// For the need's commodity, before the trip's own room is paid for.
Pricer::Labels Pricer::aboard(int id, const Need& need) {
  std::vector<Labels>& all = known_[id].aboard;
  if (all.empty()) all.resize(draft_.problem().data().commodities.size());
  Labels& own = all[need.commodity];
  if (own.pass == pass_) return own;
  own = {pass_};  // now, so that the walk ends even if trips of no duration form a loop
  const Dispatch& trip = draft_[id];
  if (!program_.carries(trip, need)) return own;
  const std::vector<Connection>& feeders = connections(id);
  for (const Connection& connection : feeders) aboard(connection.feeder, need);

  const int first = static_cast<int>(labels_.size());
  const auto beats = [](const Label& a, const Label& b) {
    return a.chance >= b.chance && a.cost <= b.cost && a.feeders <= b.feeders;
  };
  const auto keep_last_if_unbeaten = [&] {
    const Label made = labels_.back();
    labels_.pop_back();
    if (std::any_of(labels_.begin() + first, labels_.end(),
                    [&](const Label& other) { return beats(other, made); }))
      return;
    labels_.erase(std::remove_if(labels_.begin() + first, labels_.end(),
                                 [&](const Label& other) { return beats(made, other); }),
                  labels_.end());
    labels_.push_back(made);
  };
  for (const int supply : network_.supplies_at(trip.origin, need.commodity)) {
    const double chance = is_available(supply, need) ? network_.ready_by(supply, trip.leaving()) : 0;
    if (chance > kLeastChance) add_stock_label(supply, chance), keep_last_if_unbeaten();
  }
  for (const auto& [feeder, stop, chance] : feeders) {
    if (feeder != id && program_.carries(draft_[feeder], need)) {
      for_each_pickup(feeder, stop, need,
                      [&, feeder = feeder, chance = chance](int supply, double aboard, double room) {
                        Label& made = labels_[add_stock_label(supply, aboard * chance)];
                        made.cost += room, made.feeder = feeder, made.feeders = 1;
                        keep_last_if_unbeaten();
                      });
    }
    const Labels from = known_[feeder].aboard[need.commodity];
    if (from.first == from.end || draft_[feeder].origin == trip.origin) continue;
    const double room = room_price(feeder, kAtOrigin, stop, need);
    for (int parent = from.first; parent < from.end; ++parent) {
      const Label before = labels_[parent];
      if (before.feeders == most_feeders_ || has_passed(parent, trip.origin)) continue;
      labels_.push_back(
          {before.chance * chance, before.cost + room, before.supply, feeder, parent, before.feeders + 1});
      keep_last_if_unbeaten();
    }
  }
  return own = {pass_, first, static_cast<int>(labels_.size())};
}

// Gives false if no member can serve it.
bool Pricer::open_need(int need) {
  const int row = program_.need_row(need);
  if (row == kNone && !draft_.is_open(need)) return false;
  if (Best& best = best_[need]; best.pass != pass_) {
    best = {pass_, (dual(row) + tolerance_) / network_.needs[need].quantity, kNone, kNone, 0, 0};
    priced_.push_back(need);
  }
  return true;
}

// For a unit that is in time, with what its share adds.
double Pricer::points_of(int need, double earliness) const {
  const Need& row = network_.needs[need];
  const double points = row.points * (1 + draft_.prices.haste * earliness);
  if (row.owed == 0) return points;
  const int share = program_.share_row(need);
  return points + (share == kNone ? draft_.worth(need) - row.points : duals_[share] / row.quantity);
}

void Pricer::price_trip(int id) {
  for (const auto& [need, stop, on_time, earliness] : deliveries(id)) {
    if (!open_need(need)) continue;
    const Need& row = network_.needs[need];
    Best& best = best_[need];
    const double points = points_of(need, earliness) * on_time;
    if (points <= best.reduced) continue;
    for_each_pickup(id, stop, row,
                    [&, on_time = on_time, earliness = earliness](int supply, double aboard, double room) {
                      const int label = add_stock_label(supply, aboard);
                      const double reduced = points * aboard - labels_[label].cost - room;
                      if (reduced > best.reduced) best = {pass_, reduced, id, label, on_time, earliness};
                    });
    const double room = room_price(id, kAtOrigin, stop, row);
    if (points - room <= best.reduced || row.node == draft_[id].origin) continue;
    const Labels labels = aboard(id, row);
    for (int label = labels.first; label < labels.end; ++label) {
      const double reduced = points * labels_[label].chance - labels_[label].cost - room;
      if (reduced > best.reduced && !has_passed(label, row.node))
        best = {pass_, reduced, id, label, on_time, earliness};
    }
  }
}

void Pricer::price_in_place(int id) {
  for (const int need : network_.needs_at(draft_[id].origin)) {
    const Need& row = network_.needs[need];
    for (int supply = row.first_local; supply < row.end_local && open_need(need); ++supply) {
      if (!is_available(supply, row)) continue;
      const int label = add_stock_label(supply, network_.chance_in_place(supply, need));
      const double earliness = draft_.earliness(network_.supplies[supply].ready.mean);
      const double reduced = points_of(need, earliness) * labels_[label].chance - labels_[label].cost;
      if (reduced > best_[need].reduced) best_[need] = {pass_, reduced, id, label, 1, earliness};
    }
  }
}

void Pricer::price(std::span<const double> duals, double tolerance, Columns& columns) {
  duals_ = duals;
  tolerance_ = tolerance;
  money_ = draft_.prices.money + dual(program_.budget_row()) / program_.money_scale();
  ++pass_;
  labels_.clear();
  priced_.clear();
  for (const int id : program_.members()) {
    if (draft_[id].vehicle == kNone) {
      price_in_place(id);
    } else if (draft_[id].is_active) {
      price_trip(id);
    }
  }
  for (const int need : priced_) {
    const Best& best = best_[need];
    if (best.trip == kNone) continue;
    const Label& last = labels_[best.label];
    Chain chain{last.supply, need, best.trip, {last.feeders}};
    for (int label = best.label; label != kNone && labels_[label].feeders > 0;
         label = labels_[label].parent) {
      chain.feeders.ids[labels_[label].feeders - 1] = labels_[label].feeder;
    }
    program_.add_column(chain, program_.worth(last.supply, need, last.chance * best.on_time, best.earliness),
                        columns);
  }
}

}  // namespace hadr::search
