#include "cargo/program.hpp"

namespace hadr::search {

CargoProgram::CargoProgram(const Draft& draft)
    : draft_(draft),
      network_(draft.network()),
      supply_rows_(network_.supplies.size(), kNone),
      need_rows_(network_.needs.size(), kNone),
      share_rows_(network_.needs.size(), kNone) {
  clear();
}

void CargoProgram::clear() {
  committed_ = {};
  rollback();
  holds_.resize(draft_.ids());
  is_member_.resize(draft_.ids());
  budget_row_ = kNone;
  if (network_.has_prices && draft_.budget < kNoLimit) {
    money_scale_ = std::max({draft_.budget, draft_.cost(), 1e-100});
    budget_row_ = add_row(draft_.money_for_goods() / money_scale_, draft_.prices.overspending * money_scale_);
  }
  commit();
}

void CargoProgram::add_member(int id) {
  is_member_[id] = true;
  members_.push_back(id);
}

void CargoProgram::forget_legs(int id) {
  if (holds_[id].first_leg != kNone) set(holds_[id].first_leg, kNone);
}

void CargoProgram::commit() {
  committed_ = {members_.size(), rows_.size(), notes_.size(), needs_with_shares_.size()};
}

void CargoProgram::rollback() {
  for (; members_.size() > committed_.members; members_.pop_back()) is_member_[members_.back()] = false;
  for (; notes_.size() > committed_.notes; notes_.pop_back()) *notes_.back().first = notes_.back().second;
  rows_.resize(committed_.rows);
  needs_with_shares_.resize(committed_.shares);
}

int CargoProgram::add_row(double limit, double penalty) {
  rows_.push_back({limit, penalty});
  return static_cast<int>(rows_.size()) - 1;
}

void CargoProgram::set(int& number, int row) { notes_.emplace_back(&number, std::exchange(number, row)); }

void CargoProgram::add_leg_rows(int id) {
  const Dispatch& trip = draft_[id];
  set(holds_[id].first_leg, static_cast<int>(rows_.size()));
  for_each_leg_row(trip, kAtOrigin, trip.stops() - 1, [&](const LegRow& row) {
    double aboard = 0;
    for (int stop = row.leg; stop < trip.stops(); ++stop)
      aboard += row.is_volume ? trip.visits[stop].volume : trip.visits[stop].weight;
    add_row(std::max(0.0, 1 - aboard / row.most));
  });
}

// For one unit. Where rows are not made, the trips are those of the draft's last commit.
template <bool kMakesRows>
void CargoProgram::add_entries(const Chain& chain, double chance, std::vector<Entry>& entries) {
  const auto use = [&](int& row, double size, double whole, double left) {
    if (size == 0 || whole == kNoLimit) return;
    if (kMakesRows && row == kNone) set(row, add_row(std::max(0.0, left / whole)));
    if (row != kNone) entries.push_back({row, size / whole});
  };
  const Supply& supply = network_.supplies[chain.supply];
  const Need& need = network_.needs[chain.need];
  use(supply_rows_[chain.supply], 1, supply.quantity, draft_.supply_left(chain.supply));
  use(need_rows_[chain.need], 1, need.quantity, draft_.need_left(chain.need));
  if (budget_row_ != kNone && supply.price > 0) entries.push_back({budget_row_, supply.price / money_scale_});
  if (int& row = share_rows_[chain.need]; need.owed > 0) {
    if (kMakesRows && row == kNone) {
      set(row, add_row(-draft_.owed(chain.need) / need.quantity, 100 * draft_.prices.fairness));
      needs_with_shares_.push_back(chain.need);
    }
    if (row != kNone) entries.push_back({row, -chance / need.quantity});
  }

  for (int k = chain.feeders.count, id = chain.trip, node = need.node;; id = chain.feeders.ids[--k]) {
    const Dispatch& trip = kMakesRows ? draft_[id] : draft_.original(id);
    Hold& hold = holds_[id];
    // A pick-up that the search would not make has no rows of its own, and counts from the origin.
    const int on =
        k == 0 && network_.is_pickup_place(supply.node) ? trip.boarding_at(supply.node) : kAtOrigin;
    if (on == kAtOrigin) {
      use(hold.weight, need.weight, trip.max_weight, trip.max_weight - trip.weight);
      use(hold.volume, need.volume, trip.max_volume, trip.max_volume - trip.volume);
    }
    for_each_leg_row(trip, on, trip.has_leg_limits ? trip.stop_at(node) : 0, [&](const LegRow& row) {
      if (row.size(need) == 0) return;
      if (kMakesRows && hold.first_leg == kNone) add_leg_rows(id);
      if (hold.first_leg != kNone) entries.push_back({hold.first_leg + row.place, row.size(need) / row.most});
    });
    node = trip.origin;
    if (k == 0) return;
  }
}

void CargoProgram::add_column(const Chain& chain, const Worth& worth, Columns& columns) {
  const std::size_t first = columns.entries.size();
  add_entries<true>(chain, worth.chance, columns.entries);
  const auto own = std::span(columns.entries).subspan(first);
  double most = 0;
  for (const auto& [row, entry] : own) most = std::max(most, row == budget_row_ ? 0 : entry);
  const double quantity = 1 / most;
  for (Entry& entry : own) entry.value *= quantity;
  columns.all.push_back(
      {chain, quantity, quantity * worth.gain, static_cast<int>(first), static_cast<int>(own.size())});
}

void CargoProgram::add_original_entries(int id, const Flow& flow, std::vector<Entry>& entries) {
  const std::size_t first = entries.size();
  add_entries<false>(chain_of(id, draft_.original(id), flow), flow.chance(), entries);
  for (Entry& entry : std::span(entries).subspan(first)) entry.value *= flow.quantity;
}

std::optional<CargoProgram::Worth> CargoProgram::worth(const Chain& chain) const {
  const Need& need = network_.needs[chain.need];
  const Dispatch& last = draft_[chain.trip];
  if (last.vehicle == kNone) {
    const double earliness = draft_.earliness(network_.supplies[chain.supply].ready.mean);
    return worth(chain.supply, chain.need, network_.chance_in_place(chain.supply, chain.need), earliness);
  }
  const int stop = last.stop_at(need.node);
  if (stop == kNone || !last.has_waited(stop, need)) return std::nullopt;
  const Dispatch* first = &last;
  int off = stop;
  for (const int id : std::views::reverse(chain.feeders.trips())) {
    if ((off = draft_[id].stop_at(first->origin)) == kNone) return std::nullopt;
    first = &draft_[id];
  }
  if (const int node = network_.supplies[chain.supply].node; node != first->origin) {
    if (const int on = first->stop_at(node); on == kNone || on >= off) return std::nullopt;
  }
  const Unloading there = draft_.unloading(last, stop);
  const double aboard = draft_.boards(*first, chain.supply) * draft_.chance_of(chain.feeders, last);
  return worth(chain.supply, chain.need, aboard * there.on_time(need), draft_.earliness(there.mean()));
}

}  // namespace hadr::search
