#include "rounds/router.hpp"

#include <cmath>
#include <numeric>

#include "rounds/conversion.hpp"
#include "rounds/timing.hpp"

namespace hadr::rounds {
namespace {

constexpr int kMovesPerStep = 16;  // at one temperature, and between two looks at the stop
constexpr double kSame = 1e-12;    // points

}  // namespace

Router::Router(const Network& network, Plan start, const Aim& aim, std::uint64_t seed)
    : start_(std::move(start)),
      random_(seed),
      draft_(network, aim),
      has_kept_trips_(start_from(draft_, start_)),
      best_(draft_.rounds()),
      best_merit_(draft_.merit()),
      best_cost_(draft_.totals().cost) {
  for (const Moves::Kind& kind : Moves::kinds()) counts_.push_back({kind.name});
  counts_.push_back({"solve the cargo program"});
  if (!has_kept_trips_ || network.destinations.empty() || network.units.empty()) return;
  const bool is_small = std::ssize(network.needs) <= kFewRows;
  for (int index = 0; const Moves::Kind& kind : Moves::kinds()) {
    if (!kind.needs || network.*kind.needs)
      kinds_.insert(kinds_.end(), is_small ? std::min(kind.weight, kWeightIfSmall) : kind.weight, index);
    ++index;
  }
}

void Router::construct(const Stop& stop) {
  if (!has_kept_trips_) return;
  const Network& network = draft_.network();
  for (const int id : draft_.active()) draft_.fill(id);
  prune();
  std::vector<std::pair<double, int>> nodes;  // most to earn first
  for (const int node : network.destinations) {
    double points = 0;
    for (const int demand : network.needs_at[node]) points += draft_.need_left(demand) * draft_.worth(demand);
    nodes.emplace_back(-points * random_.between(1, kOrderNoise), node);
  }
  std::ranges::sort(nodes);
  std::vector<int> failures(network.needs_at.size());
  // Node by node and again, so that a long operation is built from its first day on.
  while (!nodes.empty()) {
    std::erase_if(nodes, [&](const std::pair<double, int>& entry) {
      const int node = entry.second, rows = static_cast<int>(network.needs_at[node].size());
      if (stop.requested() || !draft_.is_open_at(node)) return true;
      failures[node] = extend_to(node) ? 0 : failures[node] + 1;
      return failures[node] > std::min(kMostFailures, network.has_transfers + rows / kMostRowsPriced);
    });
  }
  moves_until_reload_ = reload_interval() / 2;
}

// By one visit where it has a long list of rows. Gives false if neither that nor a feeder gains anything.
bool Router::extend_to(int node) {
  const Prices prices = prices_at(kPriceToConstruct);
  const int visits = std::ssize(draft_.network().needs_at[node]) > kMostRowsPriced ? 1 : kMostSplits;
  for (int tries = 0; tries <= draft_.network().has_transfers; ++tries) {
    const double before = draft_.merit();
    moves_.nodes.clear();
    if (tries == 0 || moves_.feed(node, false)) {
      recreate_.serve(node, prices, visits);
      if (recreate_.prune(prices) && draft_.merit() > before + kPointTolerance) {
        accept();
        return true;
      }
    }
    draft_.rollback();
  }
  return false;
}

void Router::take_over(const Router& other) {
  draft_.copy(other.draft_);
  unlike_best_.resize(std::max(draft_.rounds().size(), best_.size()));
  std::iota(unlike_best_.begin(), unlike_best_.end(), 0);
  is_unlike_best_.assign(unlike_best_.size(), true);
}

void Router::prune() {
  for (const int id : draft_.active()) draft_.edit(id);
  recreate_.prune({}) ? accept() : draft_.rollback();
}

std::int64_t Router::anneal(std::int64_t moves, double hot, double cold, const Stop& stop) {
  if (kinds_.empty()) return moves;
  double unit = 0, temperature = 0;
  Prices prices;
  for (std::int64_t move = 0; move < moves; ++move) {
    if (move % kMovesPerStep == 0) {
      if (stop.requested()) return move;
      if (move % (16 * kMovesPerStep) == 0 || unit == 0) unit = unit_of_temperature();
      temperature = hot > cold ? hot * std::pow(cold / hot, static_cast<double>(move) / moves) : cold;
      prices = prices_at(std::min(kMostPrice, kPricePerTemperature * temperature));
    }
    if (--moves_until_reload_ < 0) reload(prices, stop);

    const int kind = random_.pick(std::span(kinds_));
    const double before = priced_merit(draft_, prices);
    const double threshold = before + temperature * unit * std::log(random_.between(0, 1));
    ++counts_[kind].tries;
    if (try_move(Moves::kinds()[kind], prices, stop) && priced_merit(draft_, prices) >= threshold - kSame) {
      ++counts_[kind].accepted;
      counts_[kind].gains += priced_merit(draft_, prices) > before + kSame;
      accept();
    } else {
      draft_.rollback();
    }
  }
  return moves;
}

bool Router::try_move(const Moves::Kind& kind, const Prices& prices, const Stop& stop) {
  Prices high = prices;
  if (random_.chance(kChoosy)) {
    const Prices more = prices_at(random_.between(0, kHighestPrice));
    high = {prices.hour + more.hour, prices.money + more.money};
  }
  moves_.nodes.clear();
  if (!(moves_.*kind.make)()) return false;
  recreate_.serve_all(moves_.nodes, high, prices);
  const bool is_small =
      std::ssize(draft_.network().needs) <= kFewRows && std::ssize(draft_.active()) <= kFewRows;
  if (is_small && draft_.is_sound() && draft_.money_left() >= 0 && random_.chance(kLoadedExactly)) {
    load_by_program(draft_, stop);
  }
  return recreate_.prune(prices);
}

// The cargo program is solved more often while it gains, and less often while it does not.
void Router::reload(const Prices& prices, const Stop& stop) {
  const double before = priced_merit(draft_, prices), merit = draft_.merit();
  load_by_program(draft_, stop);
  const bool gains = draft_.merit() > merit + scale() * kLeastGainOfReload;
  const bool is_accepted = recreate_.prune(prices) && priced_merit(draft_, prices) >= before;
  is_accepted ? accept() : draft_.rollback();
  ++counts_.back().tries;
  counts_.back().accepted += is_accepted;
  counts_.back().gains += gains;
  moves_per_flow_ =
      gains ? std::max(kMovesPerFlow, moves_per_flow_ / 2) : std::min(kMostMovesPerFlow, 2 * moves_per_flow_);
  moves_until_reload_ = reload_interval();
}

// The time of a cargo program grows faster than its flows.
std::int64_t Router::reload_interval() const {
  std::int64_t flows = 0;
  for (const Round& round : draft_.rounds()) flows += std::ssize(round.flows);
  return kMovesPerStep + moves_per_flow_ * flows * (1 + flows / kManyFlows);
}

// Only the rounds that have changed are copied, so a new best costs no more in a large draft.
void Router::accept() {
  is_unlike_best_.resize(std::max(draft_.rounds().size(), is_unlike_best_.size()));
  for (const int id : draft_.changed()) {
    if (!std::exchange(is_unlike_best_[id], true)) unlike_best_.push_back(id);
  }
  draft_.commit();
  const double gain = draft_.merit() - best_merit_;
  if (gain < -kSame || (gain <= kSame && draft_.totals().cost >= best_cost_)) return;
  best_merit_ = draft_.merit();
  best_cost_ = draft_.totals().cost;
  best_.resize(draft_.rounds().size());
  for (const int id : unlike_best_) {
    if (id < std::ssize(best_)) best_[id] = draft_[id];
    is_unlike_best_[id] = false;
  }
  unlike_best_.clear();
}

// The points at stake: those that are earned, or in a search for a cheaper plan, those that are spent.
double Router::scale() const {
  const double spent = draft_.aim().money * draft_.totals().cost;
  return spent > 0 ? spent : std::max(draft_.totals().points, 1e-3);
}

// A long round needs more heat than its single visits are worth, to move to another region.
double Router::unit_of_temperature() const {
  const double count = std::max(1, visits()), rounds = std::max<double>(1, draft_.active().size());
  return scale() / (draft_.aim().money > 0 ? count : std::sqrt(count * rounds));
}

// Prices that would take this share of those points.
Prices Router::prices_at(double share) const {
  const Totals& totals = draft_.totals();
  if (totals.hours <= 0 || (draft_.aim().money > 0 && totals.cost > 0)) return {};  // cost keeps rounds tight
  const bool binds = totals.cost > kBindingShare * draft_.problem().data().budget && totals.cost > 0;
  const double points = share * scale() / (binds ? 2 : 1);
  return {points / totals.hours, binds ? points / totals.cost : 0};
}

// Moves leave departures anywhere that costs nothing, and the plan should have the earliest.
Plan Router::best(const Stop& stop) const {
  if (!has_kept_trips_) return start_;
  return tuned_roughly(draft_.network(), plan_of(draft_.network(), best_), draft_.aim(), stop);
}

Plan Router::last() const { return has_kept_trips_ ? plan_of(draft_.network(), draft_.rounds()) : start_; }

int Router::visits() const {
  int count = 0;
  for (const int id : draft_.active()) count += draft_[id].stops();
  return count;
}

}  // namespace hadr::rounds
