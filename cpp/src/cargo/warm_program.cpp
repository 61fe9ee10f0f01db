#include "cargo/warm_program.hpp"

#include "cargo/parameters.hpp"

namespace hadr::search {
namespace {

constexpr double kLeastValue = 1e-10;
// In one solve. More means that rounding errors have it going in circles.
constexpr int kMostPivotsPerRow = 8;
// Points for passing the budget by all of itself, where it may not be passed: more than any plan earns.
constexpr double kForbidding = 1e3;

}  // namespace

WarmProgram::WarmProgram(Draft& draft)
    : draft_(draft), program_(draft), pricer_(program_, {}), simplex_(kMostRows), basis_(kMostRows) {}

void WarmProgram::clear(double tolerance) {
  tolerance_ = tolerance;
  std::fill_n(basis_.begin(), simplex_.rows(), Basic());
  program_.clear();
  pricer_.forget_all();
  simplex_.clear();
  notes_.clear();
  is_rewritten_.resize(draft_.ids());
  followed_ = draft_.version();
  joined_ = 0;
}

// The stock that lies at a trip's nodes competes with it.
void WarmProgram::join(int id) {
  if (!program_.is_member(id)) program_.add_member(id);
  const Dispatch& trip = draft_[id];
  for (int stop = 0; stop <= trip.stops(); ++stop) {
    const int local = draft_.in_place(trip.node_before(stop));
    if (local != kNone && !program_.is_member(local)) program_.add_member(local);
  }
}

WarmProgram::Outcome WarmProgram::solve(double wanted) {
  if (!follow_changes()) return Outcome::too_large;
  pivots_left_ = kMostPivotsPerRow * (simplex_.rows() + kMostNeeds);  // pricing adds rows
  pivot_among(kLeastShareOfPass);
  for (double now = merit();;) {
    columns_.clear();
    pricer_.price(simplex_.duals(), tolerance_, columns_);
    const bool has_grown = rows() > simplex_.rows();
    if (!add_rows()) return Outcome::too_large;
    if (has_grown) now = merit();
    // No need can gain more than its best chain offers, so this is close to an upper bound.
    double most_gain = simplex_.best_slack().reduced;
    for (const Column& column : columns_.all) most_gain += simplex_.reduced(columns_.of(column), column.gain);
    if (now + most_gain < wanted) return Outcome::missed;
    const double before = simplex_.objective();
    const int pivots = pivot_among(kLeastShareOfPass);
    const double gain = simplex_.objective() - before;
    now += gain;
    if (pivots == 0) return pivots_left_ > 0 && now >= wanted ? Outcome::reached : Outcome::missed;
    if (gain > 0 && now + kMostPassesAhead * gain < wanted) return Outcome::missed;
  }
}

double WarmProgram::merit() const {
  const Prices& prices = draft_.prices;
  double present = 0;  // the objective, for the cargo that the draft has
  for (const int id : program_.members()) {
    const Totals& own = draft_[id].totals;
    present +=
        own.points + prices.haste * own.earliness - prices.money * own.goods + prices.bonus * own.bonus;
  }
  for (const int need : program_.needs_with_shares()) {
    present -=
        prices.fairness * 100 * std::max(0.0, draft_.owed(need)) / draft_.network().needs[need].quantity;
  }
  if (program_.budget_row() != kNone && prices.overspending < kNoLimit) {
    present -= prices.overspending * std::max(0.0, -draft_.money_left());
  }
  return draft_.merit() - present + simplex_.objective();
}

// Afterwards each row's limit is what the cargo of the other trips leaves, and `columns_` has the flows of
// the trips that have changed. Gives false if the rows are too many.
bool WarmProgram::follow_changes() {
  if (draft_.ids() > program_.ids()) return false;
  for (const int id : draft_.changed()) join(id);
  const std::span<const int> joining = std::span(program_.members()).subspan(joined_);
  for (const int id : joining) release_cargo(id);
  for (const int id : draft_.changed()) {
    if (draft_[id].hold > followed_) program_.forget_legs(id);
    if (draft_[id].timing <= followed_) continue;
    for (const Dispatch* trip : {&draft_[id], &draft_.original(id)}) {
      for (int stop = 0; stop < trip->stops(); ++stop) changed_nodes_.push_back(trip->visits[stop].node);
    }
  }
  for (const int node : changed_nodes_) pricer_.forget(node);
  revalue_basis();

  columns_.clear();
  for (const int id : joining) {
    if (draft_[id].version <= followed_ || !draft_.is_changed(id)) offer_flows(id);
  }
  for (const int id : draft_.changed()) {
    if (draft_[id].version > followed_) offer_flows(id);
  }
  joined_ = program_.members().size();
  followed_ = draft_.version();
  if (!add_rows()) return false;
  if (const int row = program_.budget_row(); row != kNone) {
    double left = draft_.money_for_goods();
    for (const int id : program_.members()) left += draft_[id].totals.goods;
    simplex_.set_penalty(row, std::min(draft_.prices.overspending * program_.money_scale(), kForbidding));
    set_limit(row, left / program_.money_scale());
  }
  return true;
}

void WarmProgram::release_cargo(int id) {
  entries_.clear();
  for (const Flow& flow : draft_.original(id).flows) program_.add_original_entries(id, flow, entries_);
  std::ranges::sort(entries_, {}, &Entry::index);
  for (auto entry = entries_.begin(); entry != entries_.end();) {
    const int row = entry->index;
    double more = 0;
    for (; entry != entries_.end() && entry->index == row; ++entry) more += entry->value;
    if (row != program_.budget_row()) set_limit(row, simplex_.limit(row) + more);
  }
}

void WarmProgram::revalue_basis() {
  for (int position = 0; position < simplex_.rows(); ++position) {
    const auto& [chain, quantity] = basis_[position];
    if (quantity == 0) continue;
    std::uint64_t timing = draft_[chain.trip].timing, hold = draft_[chain.trip].hold;
    for (const int id : chain.feeders.trips()) {
      timing = std::max(timing, draft_[id].timing), hold = std::max(hold, draft_[id].hold);
    }
    if (timing <= followed_) continue;
    const int share_row = program_.share_row(chain.need);
    if (const auto worth = hold <= followed_ && share_row == kNone ? program_.worth(chain) : std::nullopt) {
      simplex_.set_gain(position, quantity * worth->gain);
      continue;
    }
    // Until it is pivoted out, a dead column counts toward its share. So it costs more than it saves there.
    const double share = share_row == kNone ? 0 : quantity / draft_.network().needs[chain.need].quantity;
    simplex_.set_gain(position, -1.001 * 100 * draft_.prices.fairness * share);
    set_basic(position, {});
  }
}

void WarmProgram::offer_flows(int id) {
  const Dispatch& trip = draft_[id];
  for (const Flow& flow : trip.flows) {
    const Chain chain = chain_of(id, trip, flow);
    const bool is_hasty = draft_.prices.haste > 0;
    program_.add_column(
        chain, is_hasty ? *program_.worth(chain) : program_.worth(flow.supply, flow.need, flow.chance(), 0),
        columns_);
    const Column& column = columns_.all.back();
    taken_.resize(rows() - simplex_.rows());
    for (const auto& [row, entry] : columns_.of(column)) {
      if (row >= simplex_.rows()) taken_[row - simplex_.rows()] += entry * flow.quantity / column.quantity;
    }
  }
}

bool WarmProgram::add_rows() {
  const int first = simplex_.rows();
  taken_.resize(rows() - first);
  for (int row = first; row < std::min(rows(), kMostRows); ++row) {
    const auto [limit, penalty] = program_.rows()[row];
    const bool forbids = row == program_.budget_row() && penalty == kNoLimit;
    simplex_.add_row(limit + taken_[row - first], forbids ? kForbidding : penalty);
  }
  taken_.clear();
  return rows() <= kMostRows;
}

// Enters the best of the columns and the slacks, while it offers this share of what the first did. Gives the
// number of pivots.
int WarmProgram::pivot_among(double least_share) {
  int pivots = 0;
  for (double least = std::max(simplex_.noise(), tolerance_); pivots_left_ > 0; ++pivots, --pivots_left_) {
    const Simplex::Slack slack = simplex_.best_slack();
    const Column* best = nullptr;
    double most = std::max(slack.reduced, least);
    for (const Column& column : columns_.all) {
      const double reduced = simplex_.reduced(columns_.of(column), column.gain);
      if (reduced > most) best = &column, most = reduced;
    }
    if (best) {
      const int position = simplex_.enter(columns_.of(*best), best->gain);
      if (position == Simplex::kNoPosition) break;
      set_basic(position, {best->chain, best->quantity});
    } else if (slack.reduced > least) {
      if (const int position = simplex_.enter(slack); position != Simplex::kNoPosition)
        set_basic(position, {});
    } else {
      break;
    }
    if (pivots == 0) least = std::max(least, least_share * most);
  }
  return pivots;
}

void WarmProgram::set_limit(int row, double limit) {
  if (const int position = simplex_.set_limit(row, limit); position != Simplex::kNoPosition)
    set_basic(position, {});
}

void WarmProgram::set_basic(int position, const Basic& basic) {
  notes_.emplace_back(position, std::exchange(basis_[position], basic));
}

// Only the trips whose cargo differs are loaded again.
void WarmProgram::apply() {
  for (const int id : program_.members())
    is_rewritten_[id] = draft_.is_changed(id) || !simplex_.can_roll_back();
  for (const auto& [position, basic] : notes_) {
    if (basic.quantity > 0) is_rewritten_[basic.chain.trip] = true;
    if (basis_[position].quantity > 0) is_rewritten_[basis_[position].chain.trip] = true;
  }
  for (int position = 0; position < simplex_.rows(); ++position) {
    const auto& [chain, quantity] = basis_[position];
    if (quantity > 0 && std::abs(simplex_.change_of_value(position)) > 1e-13)
      is_rewritten_[chain.trip] = true;
  }
  for (const int id : program_.members()) {
    if (is_rewritten_[id] && !draft_[id].flows.empty()) draft_.take_off_all(id);
  }
  for (int position = 0; position < simplex_.rows(); ++position) {
    const auto& [chain, quantity] = basis_[position];
    const double value = simplex_.value(position);
    if (quantity > 0 && value > kLeastValue && is_rewritten_[chain.trip])
      load_chain(draft_, chain, value * quantity);
  }
  followed_ = draft_.version();
}

bool WarmProgram::commit() {
  program_.commit();
  simplex_.commit();
  notes_.clear();
  changed_nodes_.clear();
  return !simplex_.has_drifted();
}

void WarmProgram::rollback() {
  for (const int node : changed_nodes_) pricer_.forget(node);
  changed_nodes_.clear();
  program_.rollback();
  simplex_.rollback();
  joined_ = program_.members().size();
  for (; !notes_.empty(); notes_.pop_back()) basis_[notes_.back().first] = notes_.back().second;
}

}  // namespace hadr::search
