#include "search/annealer.hpp"

#include "cargo/parameters.hpp"
#include "draft/conversion.hpp"
#include "search/construction.hpp"
#include "search/parameters.hpp"

namespace hadr::search {
namespace {

constexpr double kSame = 1e-12;  // points
constexpr double kMostLog = 20;  // of a price

// Some needs must compete for it: it is too little in all, or trips can take it from a place that needs it.
bool has_contested_stock(const Network& network) {
  std::vector<double> missing(network.problem.data().commodities.size());
  for (const Need& need : network.needs) {
    if (need.first_local < need.end_local && !network.vehicles_from[need.node].empty()) return true;
    missing[need.commodity] += need.quantity * (1 - 1e-9);
  }
  for (const Stock& row : network.problem.data().stock) missing[row.commodity] -= row.quantity;
  return std::ranges::any_of(network.problem.data().stock,
                             [&](const Stock& row) { return missing[row.commodity] > 0; });
}

// Greedy loading is close to the best only for rounds from ample stock, with no change of vehicle.
Draft empty_draft(const Network& network, const Goal& goal) {
  Draft draft(network, {.overspending = 0, .haste = goal.is_hasty ? kSame : 0});
  draft.budget = std::min(draft.budget, goal.budget);
  draft.splits_packs = !network.has_rounds || network.has_transfers || has_contested_stock(network);
  if (network.has_stores) draft.splits_packs = false;  // the program does not know their limits
  for (int node = 0; goal.hubs && node < std::ssize(draft.hub_costs); ++node) {
    double& cost = draft.hub_costs[node];
    const bool is_open = std::ranges::count(*goal.hubs, node);
    if (is_open) draft.budget = std::max(0.0, draft.budget - cost);
    if (cost > 0) cost = is_open ? 0 : kNoLimit;
  }
  return draft;
}

}  // namespace

Annealer::Annealer(const Network& network, const Plan& start, const Goal& goal, std::uint64_t seed)
    : goal_(goal),
      random_(seed),
      draft_(empty_draft(network, goal)),
      log_price_(std::log(kFirstPrice)),
      log_penalty_(log_price_),
      most_log_price_(goal.enough >= ceiling(network.problem) - kPointTolerance ? std::log(kPriceAtCeiling)
                                                                                : 0) {
  if (draft_.splits_packs) program_ = std::make_unique<WarmProgram>(draft_);
  start_from(start);
  for (const Moves::Kind& kind : Moves::kinds()) counts_.push_back({kind.name});
  best_score_ = score_now();
}

// A plan has only departures. A trip with nothing to wait for must be free to move up, and flexible orders
// say only roughly when a trip leaves.
void Annealer::start_from(const Plan& plan) {
  for (const int id : search::start_from(draft_, plan)) {
    if (id == kNone || (draft_.network().has_waiting_cargo && !draft_.network().reacts)) continue;
    recreate_.retimer.tune(id, kRoughPrecision);
    draft_.is_sound() ? draft_.commit() : draft_.rollback();
  }
}

// From 0 for direct trips to 1 for trips with three stops or more.
double Annealer::roundness() const {
  if (!draft_.network().has_rounds) return 0;
  if (draft_.trips().empty()) return 1;
  return std::clamp((stops() / static_cast<double>(draft_.trips().size()) - 1) / 2, kLeastRoundness, 1.0);
}

void Annealer::weigh_moves(double roundness) {
  kinds_.clear();
  for (int index = 0; const Moves::Kind& kind : Moves::kinds()) {
    const int weight = static_cast<int>(std::ceil(2 * std::lerp(kind.direct, kind.rounds, roundness)));
    if (!kind.needs || draft_.network().*kind.needs) kinds_.insert(kinds_.end(), weight, index);
    ++index;
  }
}

int Annealer::stops() const { return static_cast<int>(draft_.totals().stops); }

Score Annealer::score_now() const {
  const Totals& totals = draft_.totals();
  const double shortfall = draft_.money_left() < 0 ? kNoLimit : draft_.shortfall();
  return {shortfall, totals.points, burden(), draft_.problem().latest_deadline() - totals.earliness};
}

bool Annealer::is_better(const Score& one, const Score& other) const {
  if (one.shortfall == kNoLimit || std::abs(one.shortfall - other.shortfall) > kPointTolerance) {
    return one.shortfall < other.shortfall;
  }
  const double least = goal_.enough - kPointTolerance / 2;
  const double gain = std::min(one.reliability, least) - std::min(other.reliability, least);
  if (std::abs(gain) > 1e-9) return gain > 0;
  return goal_.is_hasty ? one.arrival < other.arrival - 1e-9 : one.cost < other.cost * (1 - 1e-12);
}

Plan Annealer::best() const { return plan_of(draft_.network(), is_best_ ? draft_.all() : best_); }

// Trips are copied only when the draft leaves its best, and only those that have changed since it last did.
void Annealer::accept() {
  const Score score = score_now();
  const bool is_best = is_best_ ? !is_better(best_score_, score) : is_better(score, best_score_);
  for (int id = static_cast<int>(is_unlike_best_.size()); id < draft_.ids(); ++id) unlike_best_.push_back(id);
  is_unlike_best_.resize(draft_.ids(), true);
  if (is_best_ && !is_best) {
    best_.resize(draft_.ids());
    for (const int id : unlike_best_) best_[id] = draft_.original(id), is_unlike_best_[id] = false;
    unlike_best_.clear();
  }
  for (const int id : draft_.changed()) {
    if (!std::exchange(is_unlike_best_[id], true)) unlike_best_.push_back(id);
  }
  if ((is_best_ = is_best)) best_score_ = score;
  if (is_warm_) is_warm_ = program_->commit();
  draft_.commit();
}

void Annealer::reject() {
  if (is_warm_) program_->rollback();
  draft_.rollback();
}

void Annealer::construct(const Stop& stop) {
  is_warm_ = false;
  moves_.focus = nullptr;
  search::construct(
      draft_, recreate_, moves_, random_, [&](bool gains) { gains ? accept() : reject(); }, stop);
}

// After the draft was overwritten. It takes the other's prices.
void Annealer::follow_new_draft(const Annealer& other) {
  if (program_) program_ = std::make_unique<WarmProgram>(draft_);
  recreate_.gaps.forget();
  is_warm_ = false, moves_in_epoch_ = moves_within_ = 0;
  log_price_ = other.log_price_, log_penalty_ = other.log_penalty_;
  unlike_best_.clear(), is_unlike_best_.clear();
}

void Annealer::take_over(const Annealer& other) {
  draft_ = other.draft_;
  follow_new_draft(other);
  best_score_ = other.best_score_, is_best_ = other.is_best_, best_ = other.best_;
}

// A part cannot tell when the whole reaches enough points.
std::vector<Part> Annealer::divide(int count) {
  return goal_.enough < kNoLimit && !has_enough() ? std::vector<Part>()
                                                  : search::divide(draft_, count, random_);
}

void Annealer::take_part(const Annealer& whole, const Part& part) {
  draft_ = whole.draft_;
  draft_.confine_to(part);
  follow_new_draft(whole);
  goal_ = whole.goal_, most_log_price_ = whole.most_log_price_, whole_has_enough_ = whole.has_enough();
  goal_.enough = draft_.totals().points + part.share * (goal_.enough - whole.draft_.totals().points);
  best_score_ = score_now(), is_best_ = true;
}

void Annealer::join(const std::vector<const Annealer*>& parts, bool takes_best) {
  Plan joined;
  for (const Annealer* part : parts) {
    const Plan own = takes_best ? part->best() : plan_of(draft_.network(), part->draft_.all());
    for (Shipment shipment : own.shipments) {
      for (int& trip : shipment.trips) trip += static_cast<int>(joined.trips.size());
      joined.shipments.push_back(std::move(shipment));
    }
    for (Await await : own.awaits) {
      await.trip += static_cast<int>(joined.trips.size());
      if (await.feeder != kNoTrip) await.feeder += static_cast<int>(joined.trips.size());
      joined.awaits.push_back(await);
    }
    joined.trips.insert(joined.trips.end(), own.trips.begin(), own.trips.end());
  }
  if (is_best_) best_.assign(draft_.all().begin(), draft_.all().end());
  draft_ = empty_draft(draft_.network(), goal_);
  start_from(joined);
  follow_new_draft(*parts[0]);
  if ((is_best_ = !is_better(best_score_, score_now()))) best_score_ = score_now();
}

Cooling Annealer::cooling(double moves) const {
  const double heat = std::sqrt(std::min(1.0, moves / kMovesForFullHeat / std::max(1, stops())));
  if (has_enough()) return {heat * kHotForCost, std::min(kColdForRounds, heat * kHotForCost / 2)};
  const double hot = heat * std::lerp(kHot, kHotForRounds, roundness());
  return {hot, std::min(std::lerp(kCold, kColdForRounds, roundness()), hot / 2)};
}

// The points that must be kept are a soft limit. The price of money or time settles where the draft has them
// for a share of the moves (Vidal and others, 2012).
void Annealer::adapt_price() {
  if (moves_in_epoch_ > 0) {
    const double within = static_cast<double>(moves_within_) / moves_in_epoch_;
    log_price_ += kPriceStep * (has_enough() ? within - kShareWithin : (log_penalty_ - log_price_) / 2);
  }
  log_price_ = std::clamp(log_price_, -kMostLog, has_enough() ? most_log_price_ : kMostLog);
  moves_in_epoch_ = moves_within_ = 0;
}

// So is the budget. Its penalty follows each move, so that the draft crosses the budget often.
void Annealer::adapt_penalty() {
  const double step =
      (draft_.money_left() < 0 ? 0.5 : -0.5) * kPenaltyStep / (std::ssize(draft_.trips()) + 5.0);
  if (log_penalty_ + step < -kMostLog / 3 || log_penalty_ + step > kMostLog) return;
  log_penalty_ += step;
  draft_.prices.overspending *= std::exp(step);
}

void Annealer::set_prices(double temperature) {
  const Totals& totals = draft_.totals();
  Prices& prices = draft_.prices;
  double carried = 0;  // stock that lies in place says nothing of what a move can gain
  for (const int id : draft_.trips()) carried += draft_[id].totals.points;
  const double points = carried > 0 && !has_enough() ? carried : std::max(totals.points, 1e-3),
               price = std::exp(log_price_) * points;
  const double stops = std::max(1, this->stops()), trips = std::max<double>(1, draft_.trips().size());
  prices.overspending = kNoLimit;
  prices.money = prices.hour = prices.stop = prices.bonus = 0;
  if (has_enough()) {
    temperature_ = temperature * price / stops;
    if (goal_.is_hasty) prices.haste = price / std::max(draft_.problem().latest_deadline(), 1e-3);
    if (!goal_.is_hasty) prices.money = price / std::max(burden(), 1e-100);
    prices.stop = prices.money * goal_.per_stop, prices.hour = prices.money * goal_.per_hour;
    return;
  }
  temperature_ = temperature * points / std::sqrt(stops * trips);
  if (totals.hours > 0) prices.hour = roundness_ * kHourPrice * temperature * points / totals.hours;
  prices.bonus = kLateStockBonus * temperature;
  if (draft_.budget > 0 && draft_.budget < kNoLimit) {
    prices.overspending = std::exp(log_penalty_) * points / draft_.budget;
    prices.money = std::min(price, points) / 2 / draft_.budget;
  }
}

// The program takes all trips if they are few. Or else it takes some that have to do with each other, found
// by a random walk, and the moves of this epoch start from those.
void Annealer::choose_focus() {
  program_->clear(std::max(temperature_ / 50, 1e-10));
  const auto size_of = [&](int id) { return static_cast<int>(draft_[id].flows.size()) + 2; };
  const std::vector<int>& all = draft_.trips();
  int size = 0;
  const bool takes_all =
      std::ranges::all_of(all, [&](int id) { return (size += size_of(id)) <= 3 * kFocus / 2; });
  std::vector<int> ids = takes_all ? all : std::vector{random_.pick(all)};
  if (!takes_all) {
    size = size_of(ids[0]);
    for (int tries = 0; size < kFocus && tries < kDraws * kFocus; ++tries) {
      const int id = moves_.draw_related(ids[std::min(random_.below(ids.size()), random_.below(ids.size()))]);
      if (id != kNone && !std::ranges::count(ids, id)) ids.push_back(id), size += size_of(id);
    }
    moves_.focus = &program_->members();
  }
  for (const int id : ids) program_->join(id);
  is_warm_ = program_->solve(-kNoLimit) == WarmProgram::Outcome::reached &&
             program_->merit() >= draft_.merit() - 1e-9 - temperature_;
  if (!is_warm_) return;
  program_->apply();
  accept();
  most_rows_ = std::min(kMostRows * 3 / 4, 2 * program_->rows() + 20);
}

// Where a few needs are all that is missing, the search would always leave out those that are hardest to fit.
// So a need counts for more the longer it is open (the absence counters of Christiaens and Vanden Berghe,
// 2020).
void Annealer::urge_last_needs() {
  const Network& network = draft_.network();
  const bool is_near =
      !has_enough() && !program_ && !network.is_random && best_score_.reliability >= kNearlyAll;
  draft_.urge_open_needs(is_near ? kUrging : 0, kUrgencyKept);
}

// Greedy epochs make the moves that suit rounds, and the others mostly those that need the cargo program.
void Annealer::begin_epoch(double temperature) {
  roundness_ = roundness();
  adapt_price();
  set_prices(temperature);
  urge_last_needs();
  is_warm_ = false;
  moves_.focus = nullptr;
  uses_program_ = program_ && !random_.chance(roundness_ * kGreedyEpochs);
  weigh_moves(!program_ ? roundness_ : uses_program_ ? kSeldom * roundness_ : 1);
  if (uses_program_) choose_focus();
}

// An epoch ends early if its program has grown large, or has been given up.
bool Annealer::is_epoch_over() const {
  if (moves_in_epoch_ == 0 || moves_in_epoch_ >= kEpoch) return true;
  return uses_program_ && (is_warm_ ? program_->rows() > most_rows_ : moves_in_epoch_ >= 2 * kDraws);
}

std::int64_t Annealer::anneal(std::int64_t moves, const Cooling& cooling, const Stop& stop) {
  if (draft_.network().needs.empty() || draft_.network().units.empty()) return moves;
  const bool had_enough = has_enough();
  for (std::int64_t move = 0; move < moves; ++move) {
    if (move % kDraws == 0 && stop.requested()) return move;
    if (is_epoch_over()) begin_epoch(cooling.at(static_cast<double>(move) / moves));
    const double wanted = draft_.merit() + temperature_ * std::log(random_.between(0, 1)) - kSame;
    try_move(random_.pick(std::span(kinds_)), wanted) ? accept() : reject();
    ++moves_in_epoch_;
    moves_within_ += is_enough(draft_.totals().points);
    if (draft_.prices.overspending < kNoLimit) adapt_penalty();
    if (has_enough() != had_enough) {
      log_price_ = std::log(kFirstPrice), moves_in_epoch_ = moves_within_ = 0;
      return move + 1;
    }
  }
  return moves;
}

// Half of the moves first serve only what pays well for its hours, and near the budget for its money.
Prices Annealer::first_prices() {
  Prices first = draft_.prices;
  const Totals& totals = draft_.totals();
  if (has_enough() || totals.hours <= 0 || random_.coin()) return first;
  const bool is_short_of_money = draft_.money_left() < draft_.budget / 10;
  const double points = random_.between(0, kOften) * totals.points / (1 + is_short_of_money);
  first.hour += roundness_ * points / totals.hours;
  if (is_short_of_money) first.money += points / draft_.cost();
  return first;
}

bool Annealer::try_move(int kind, double wanted) {
  MoveCount& count = counts_[kind];
  const double before = draft_.merit();
  ++count.tries;
  moves_.wishes.clear();
  if (!(moves_.*Moves::kinds()[kind].make)() || !draft_.is_sound()) return false;
  const bool is_greedy = !is_warm_ && !draft_.network().has_waiting_cargo;
  if (!recreate_.serve_all(moves_.wishes, first_prices(), is_greedy ? wanted : -kNoLimit)) return false;
  if (draft_.changed().empty() || !draft_.is_sound()) return false;
  // Times that suit the greedy cargo can hide a better one from the program.
  if (draft_.network().has_waiting_cargo && (!is_warm_ || random_.chance(kOften))) recreate_.retime();
  if (!draft_.is_sound() || !(is_warm_ ? judge_by_program(wanted) : recreate_.prune())) return false;
  if (draft_.merit() < wanted) return false;
  ++count.accepted;
  if (draft_.merit() > before + 1e-9) ++count.gains, count.points += draft_.merit() - before;
  return true;
}

// The cargo is solved first, since most moves fail there. It is solved again after each change of times or
// stops.
bool Annealer::judge_by_program(double wanted) {
  using enum WarmProgram::Outcome;
  if (!draft_.can_pay()) return false;
  const bool retimes = draft_.network().has_waiting_cargo && roundness_ < 0.5;
  for (int turn = 0; turn < kDraws / 2; ++turn) {
    const WarmProgram::Outcome outcome = program_->solve(wanted);
    if (outcome == missed) return false;
    if (outcome == too_large) {
      if (!recreate_.prune() || draft_.merit() < wanted) return false;
      is_warm_ = false;
      return true;
    }
    program_->apply();
    const std::uint64_t version = draft_.version();
    if (!recreate_.prune()) return false;
    if (turn == 0 && retimes) recreate_.retime();
    if (!draft_.is_sound() || draft_.version() == version) return draft_.is_sound();
  }
  return false;
}

}  // namespace hadr::search
