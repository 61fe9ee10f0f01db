#include "rounds/recreate.hpp"

#include <algorithm>
#include <cmath>

namespace hadr::rounds {

void Recreate::serve_all(std::vector<int>& nodes, const Prices& high, const Prices& low) {
  const auto for_changed = [&](auto step) {  // a step may change more rounds
    for (std::size_t k = 0; k < draft_.changed().size(); ++k) {
      if (const int id = draft_.changed()[k]; draft_[id].active) step(id);
    }
  };
  for_changed([&](int id) { draft_.drop_hopeless(id); });
  if (network_.has_transfers) for_changed([&](int id) { wait_for_cargo(id); });
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  splits_freely_ = draft_.aim().money > 0 || random_.chance(kSplitsFreely);
  split_penalty_ = random_.between(0, kMostSplitPenalty);
  if (draft_.aim().money == 0 && random_.chance(kByRatio))
    order_by_ratio(nodes, low);
  else
    order(nodes);
  if (high.hour > low.hour || high.money > low.money) {
    std::erase_if(nodes, [&](int node) { return !serve(node, high); });
  }
  for (const int node : nodes) serve(node, low);
  for_changed([&](int id) { draft_.fill(id); });
}

// A round that has lost all its cargo, as with its feeder, leaves when other goods for it come.
void Recreate::wait_for_cargo(int id) {
  const Round& round = draft_[id];
  if (round.kept || !round.flows.empty() || round.visits.empty()) return;
  const std::vector<int>& rows = network_.needs_at[round.visits[random_.below(round.stops())].node];
  if (rows.empty()) return;
  const double was = round.release,
               release = release_for(round.origin, round.before.time, random_.pick(rows));
  if (release == 0) return;
  draft_.edit(id).release = release;
  if (draft_.schedule(id)) return;
  draft_.edit(id).release = was;
  draft_.restore(id);
}

// At random, or first the nodes with most to earn, most to carry, most to earn for their weight, least time,
// or the longest way.
void Recreate::order(std::vector<int>& nodes) {
  random_.shuffle(nodes);
  if (random_.chance(odds::kRandomOrder)) return;
  const int rule = random_.below(5);
  keys_.clear();
  for (const int node : nodes) {
    double points = 0, weight = 1e-100, deadline = kNoLimit;
    for (const int demand : network_.needs_at[node]) {
      if (!draft_.is_open(demand)) continue;
      points += draft_.need_left(demand) * draft_.worth(demand);
      weight += draft_.need_left(demand) * network_.needs[demand].weight;
      deadline = std::min(deadline, network_.needs[demand].deadline);
    }
    const double keys[] = {-points, -weight, -points / weight, deadline, -network_.remoteness[node]};
    keys_.emplace_back(keys[rule], node);
  }
  std::ranges::stable_sort(keys_, {}, &std::pair<double, int>::first);
  std::ranges::transform(keys_, nodes.begin(), &std::pair<double, int>::second);
}

// First the nodes that earn most for the hours that they would take now. Those with no place are left out.
void Recreate::order_by_ratio(std::vector<int>& nodes, const Prices& prices) {
  prices_ = {prices.hour, prices.money + draft_.aim().money};
  refused_.clear();
  keys_.clear();
  for (const int node : nodes) {
    if (!find_open_rows(node)) continue;
    find_best(node);
    if (best_.score <= 0) continue;
    keys_.emplace_back(-best_.gain / (std::max(best_.hours, 0.0) + 1e-9) * random_.between(1, kOrderNoise),
                       node);
  }
  std::ranges::sort(keys_);
  nodes.resize(keys_.size());
  std::ranges::transform(keys_, nodes.begin(), &std::pair<double, int>::second);
}

bool Recreate::serve(int node, const Prices& prices, int most_visits) {
  prices_ = {prices.hour, prices.money + draft_.aim().money};
  if (draft_.in_place(node) != kNone) draft_.fill(draft_.in_place(node), 0);
  refused_.clear();
  for (int visits = 0, failures = 0; visits < most_visits && failures < 2 && find_open_rows(node);) {
    find_best(node);
    if (best_.score <= 0) return has_place_;
    ++(apply(node) ? visits : failures);
    refused_.push_back(best_.round);
  }
  return false;
}

// Gives false, with the draft as it was, if the insertion turns out to break a rule or to lose points.
bool Recreate::apply(int node) {
  const Prices extra{prices_.hour, prices_.money - draft_.aim().money};
  const double before = priced_merit(draft_, extra);
  if (best_.round == kNone)
    best_.round = draft_.add_round(best_.unit, best_.position, best_.end, best_.release);
  const int id = best_.round, stop = best_.stop;
  if (id == kNone) return false;
  if (!best_.is_new_visit) {
    const Visit& visit = draft_[id].visits[stop];
    if (const double opens = visit.opens;
        best_.opens > std::max(draft_[id].depart, visit.wait_until) && !draft_[id].kept) {
      draft_.edit(id).visits[stop].opens = best_.opens;
      if (!draft_.schedule(id)) {
        draft_.edit(id).visits[stop].opens = opens;
        draft_.restore(id);
      }
    }
    draft_.fill(id, stop);
    return priced_merit(draft_, extra) > before;
  }

  const int choice =
      network_.has_alternatives && random_.chance(odds::kAnotherRoute) ? random_.below(kRouteChoices) : 0;
  draft_.insert_visit(id, stop, {node, choice, best_.opens});
  if (draft_.schedule(id) && draft_.money_left() >= 0 && priced_merit(draft_, extra) + best_.gain > before) {
    draft_.fill(id, stop);
    if (draft_[id].visits[stop].flows > 0 && priced_merit(draft_, extra) > before) return true;
  }
  if (draft_[id].stops() > 1) {
    const bool was_loaded = draft_[id].visits[stop].flows > 0;
    draft_.remove_visits(id, stop, stop + 1);
    draft_.restore(id);
    if (was_loaded) draft_.fill(id);
  } else {
    const int next = draft_.beside(id, 1);
    draft_.remove_round(id);
    if (next != kNone) draft_.restore(next);
  }
  return false;
}

bool Recreate::prune(const Prices& prices) {
  for (bool again = true; again;) {  // a round that goes may leave the one before it with no purpose
    again = false;
    for (std::size_t k = 0; k < draft_.changed().size() && draft_.is_sound(); ++k) {
      const int id = draft_.changed()[k];
      if (draft_[id].active && !draft_[id].kept) again |= prune(id, prices);
    }
  }
  return draft_.is_sound() && draft_.money_left() >= 0;
}

// Gives true if the whole round went. A visit with no cargo stays where it is the only way, or the better
// one.
bool Recreate::prune(int id, const Prices& prices) {
  const Round& round = draft_[id];
  const auto is_empty = [](const Visit& visit) { return visit.flows == 0; };
  if (std::ranges::all_of(round.visits, is_empty)) {
    const int next = draft_.beside(id, 1), previous = draft_.beside(id, -1);
    if (next == kNone || round.origin == round.end) {
      draft_.remove_round(id);
      if (next != kNone) draft_.restore(next);
      if (next == kNone && previous != kNone) draft_.edit(previous);
      return true;
    }
  }
  if (network_.has_opening_needs && draft_.forget_needless_waits(id)) draft_.restore(id);
  for (int stop = round.stops() - 1; stop >= 0 && round.stops() > 1; --stop) {
    if (!is_empty(round.visits[stop])) continue;
    const Visit visit = round.visits[stop];
    const double before = priced_merit(draft_, prices);
    draft_.remove_visits(id, stop, stop + 1);
    if (draft_.schedule(id) && priced_merit(draft_, prices) >= before - 1e-13 && draft_.money_left() >= 0)
      continue;
    draft_.insert_visit(id, stop, visit);
    draft_.restore(id);
  }
  return false;
}

}  // namespace hadr::rounds
