#include "search/recreate.hpp"

#include "search/parameters.hpp"

namespace hadr::search {

Recreate::Recreate(Draft& draft, Random& random)
    : greedy(draft),
      gaps(draft, greedy),
      inserter(draft, greedy, gaps, random),
      retimer(draft),
      draft_(draft),
      network_(draft.network()),
      random_(random) {}

bool Recreate::serve_all(std::vector<Wish>& wishes, const Prices& first, double wanted) {
  for_changed([&](int id) {
    if (!draft_[id].is_punctual || network_.has_transfers || network_.has_late_supplies)
      greedy.drop_hopeless(id);
  });
  bool is_scheduled = true;
  if (network_.has_pickups)
    for_changed([&](int id) { is_scheduled = is_scheduled && drop_partners(id, wishes); });
  if (!is_scheduled) return false;
  if (network_.has_transfers) for_changed([&](int id) { wait_for_cargo(id); });
  for (Wish& wish : wishes) {
    if (std::ssize(network_.needs_at(wish.node)) <= kMostNeedsPriced) wish.time = 0;
    if (const int local = draft_.in_place(wish.node); local != kNone && !draft_[local].flows.empty())
      draft_.take_off_all(local);
  }
  std::ranges::sort(wishes);
  const auto are_same = [](const Wish& one, const Wish& other) {
    return one.node == other.node && one.time == other.time;
  };
  wishes.erase(std::unique(wishes.begin(), wishes.end(), are_same), wishes.end());
  for (const Wish& wish : wishes) greedy.fill_in_place(wish.node, true);
  inserter.split_penalty =
      ((draft_.prices.hour == 0 || draft_.prices.stop > 0) && network_.has_rounds) || random_.chance(kSeldom)
          ? random_.between(0, 1)
          : -1;
  order(wishes);

  const Prices own = std::exchange(draft_.prices, first);
  const bool is_choosy = first.hour > own.hour || first.money > own.money;
  wanted_ = is_choosy ? -kNoLimit : wanted;
  keys_.clear();
  for (const Wish& wish : wishes) {
    if (serve(wish, kMostSplits) && is_choosy) keys_.emplace_back(0, wish);
  }
  draft_.prices = own;
  if (std::exchange(wanted_, -kNoLimit) == kNoLimit) return false;
  for (const auto& [key, wish] : keys_) serve(wish, kMostSplits);
  for_changed([&](int id) { greedy.fill(id); });
  for (const Wish& wish : wishes) greedy.fill_in_place(wish.node);
  return true;
}

// Cargo that was picked up has two stops. Where a move took one, the other goes too, and the need is served
// again. Gives false if the trip then breaks a rule.
bool Recreate::drop_partners(int id, std::vector<Wish>& wishes) {
  const Dispatch &trip = draft_[id], &was = draft_.original(id);
  if (trip.is_kept || !was.is_active || was.pickups == 0) return true;
  for (const Flow& flow : was.flows) {
    if (draft_.is_open(flow.need)) wishes.push_back({network_.needs[flow.need].node, was.depart});
  }
  for (int stop = trip.stops(); stop-- > 0;) {
    const int node = trip.visits[stop].node;
    if (trip.visits[stop].flows == 0 && (network_.is_pickup_place(node) || !network_.needs_at(node).empty()))
      draft_.remove_stops(id, stop, stop + 1);
  }
  if (trip.stops() > 0) return trip.stale > trip.stops() || draft_.schedule(id);
  drop_trip(id);
  return true;
}

void Recreate::drop_trip(int id) {
  const int next = draft_.beside(id, 1);
  draft_.remove_trip(id);
  if (next != kNone) draft_.restore(next);
}

// A trip that has lost all its cargo, as with its feeder, leaves when other goods for it come.
void Recreate::wait_for_cargo(int id) {
  const Dispatch& trip = draft_[id];
  if (trip.is_kept || !trip.flows.empty() || !trip.onward.empty()) return;
  const Numbers needs = network_.needs_at(trip.visits[random_.below(trip.stops())].node, trip.depart);
  if (needs.empty() || draft_.original(id).flows.empty()) return;
  const double was = trip.release;
  const int need = needs[random_.below(std::min<std::size_t>(needs.size(), kMostNeedsPriced))];
  const double release = inserter.release_for(trip.origin, trip.depart, need);
  if (release == 0) return;
  draft_.set_release(id, release);
  if (draft_.schedule(id)) return;
  draft_.set_release(id, was);
  draft_.restore(id);
}

// At random, or first the nodes with the longest way, most to earn, most to carry or least time. Where some
// must stay open, it may be those with most to earn for their weight. The longest way breaks ties.
void Recreate::order(std::vector<Wish>& wishes) {
  random_.shuffle(wishes);
  if (wishes.size() < 2 || random_.chance(kSeldom)) return;
  const int rule = random_.below(draft_.is_all_served() ? 4 : 5);
  keys_.clear();
  for (const Wish& wish : wishes) {
    double key = 0;
    if (inserter.gather(wish)) {
      const double points = inserter.open_points(), weight = inserter.open_weight() + 1e-100;
      const double keys[] = {0, -points, -weight, inserter.leading_need().deadline, -points / weight};
      key = keys[rule] - 1e-9 * network_.remoteness[wish.node];
    }
    keys_.emplace(std::ranges::upper_bound(keys_, key, {}, &std::pair<double, Wish>::first), key, wish);
  }
  std::ranges::transform(keys_, wishes.begin(), &std::pair<double, Wish>::second);
}

bool Recreate::serve(const Wish& wish, int most_stops) {
  refused_.clear();
  double due = kNoLimit;
  for (int stops = 0, failures = 0; stops < most_stops && failures < 2 && draft_.is_sound() &&
                                    wanted_ < kNoLimit && inserter.gather(wish);) {
    if (std::ssize(network_.needs_at(wish.node)) > kMostNeedsPriced) {  // one time of its long list is enough
      if (inserter.leading_need().deadline > due) break;
      due = inserter.leading_need().deadline;
    }
    const Insertion& best = inserter.best(refused_);
    if (best.score <= 0) return inserter.has_place();
    if (draft_.merit() + draft_.most_gain() - std::max(0.0, best.gain - best.score) < wanted_) {
      wanted_ = kNoLimit;
      break;
    }
    if (best.trip != kNone) refused_.push_back(best.trip);
    ++(apply(wish.node, best) ? stops : failures);
  }
  return false;
}

// Gives false, with the draft as it was, if the insertion turns out to break a rule or to lose points.
bool Recreate::apply(int node, Insertion insertion) {
  auto& [score, gain, hours, opens, id, stop, is_new_stop, unit, position, end, release, pickup, boards,
         ready] = insertion;
  if (pickup != kNone) return apply_with_pickup(node, insertion);
  const double before = draft_.merit();
  if (!is_new_stop) {
    const Dispatch& trip = draft_[id];
    if (const double was = trip.visits[stop].opens;
        opens > std::max(trip.depart, trip.visits[stop].wait_until) && !trip.is_kept) {
      draft_.set_opens(id, stop, opens);
      if (!draft_.schedule(id)) draft_.set_opens(id, stop, was), draft_.restore(id);
    }
    if (draft_.is_sound()) greedy.fill(id, stop);
    return draft_.merit() > before;
  }

  if (id == kNone) id = draft_.add_trip(unit, position, end, release);
  if (id == kNone) return false;
  draft_.insert_stop(id, stop, node, opens);
  if (network_.has_alternatives && random_.coin()) draft_.change_route(id, stop, random_.below(kDraws));
  if (draft_.schedule(id) && draft_.can_pay() && draft_.merit() + gain > before) {
    greedy.fill(id, stop);
    if (draft_[id].visits[stop].flows > 0 && draft_.merit() > before) return true;
  }
  if (draft_[id].stops() > 1) {
    const bool was_loaded = draft_[id].visits[stop].flows > 0;
    draft_.remove_stops(id, stop, stop + 1);
    draft_.restore(id);
    if (was_loaded && draft_.is_sound()) greedy.fill(id);
  } else {
    drop_trip(id);
  }
  return false;
}

bool Recreate::apply_with_pickup(int node, const Insertion& insertion) {
  const double before = draft_.merit();
  const int id = insertion.trip != kNone
                     ? insertion.trip
                     : draft_.add_trip(insertion.unit, insertion.position, insertion.end, insertion.release);
  if (id == kNone) return false;
  const Dispatch& trip = draft_[id];
  struct Step {
    int node, place;
    double opens;
    std::optional<double> was = {};  // for a stop that the trip had
  } steps[] = {{node, insertion.stop, insertion.opens},
               {insertion.pickup, insertion.boards, insertion.ready}};
  for (Step& step : steps) {
    const int stop = trip.stop_at(step.node);
    if (stop != kNone) step.was = trip.visits[stop].opens;
    step.was ? draft_.set_opens(id, stop, std::max(*step.was, step.opens))
             : draft_.insert_stop(id, step.place, step.node, step.opens);
  }
  if (draft_.schedule(id) && draft_.can_pay() && draft_.merit() + insertion.gain > before) {
    greedy.fill(id, trip.stop_at(node));
    if (trip.visits[trip.stop_at(insertion.pickup)].pickups > 0 && draft_.merit() > before) return true;
    draft_.unload(id, trip.stop_at(node), trip.stop_at(node) + 1);
  }
  if (insertion.trip == kNone) return drop_trip(id), false;
  for (const Step& step : steps) {
    const int stop = trip.stop_at(step.node);
    step.was ? draft_.set_opens(id, stop, *step.was) : draft_.remove_stops(id, stop, stop + 1);
  }
  draft_.restore(id);
  if (draft_.is_sound()) greedy.fill(id);
  return false;
}

bool Recreate::retime() {
  bool has_moved = false;
  const std::size_t count = draft_.changed().size();
  for (std::size_t k = 0; k < count && draft_.is_sound(); ++k) {
    const int id = draft_.changed()[k];
    if (draft_[id].timing != draft_.original(id).timing) has_moved |= retimer.tune(id, kRoughPrecision);
  }
  return has_moved;
}

bool Recreate::prune() {
  for (bool again = true; again;) {  // a trip that goes may leave the one before it with no purpose
    again = false;
    for_changed([&](int id) { again |= !draft_[id].is_kept && prune(id); });
  }
  return draft_.is_sound() && draft_.can_pay();
}

// Gives true if the whole trip went. A stop with no cargo stays where it is the only way, or the better one.
bool Recreate::prune(int id) {
  const Dispatch& trip = draft_[id];
  if (trip.flows.empty() && trip.onward.empty()) {
    const int next = draft_.beside(id, 1), previous = draft_.beside(id, -1);
    if (next == kNone || trip.origin == trip.end()) {
      drop_trip(id);
      if (next == kNone && previous != kNone && network_.has_other_ends) draft_.edit(previous);
      return true;
    }
  }
  if (network_.has_opening_needs) forget_needless_waits(id);
  for (int stop = trip.stops() - 1; stop >= 0 && trip.stops() > 1 && draft_.is_sound(); --stop) {
    if (trip.visits[stop].flows > 0) continue;
    const int node = trip.visits[stop].node;
    const double before = draft_.merit();
    draft_.remove_stops(id, stop, stop + 1);
    if (draft_.schedule(id) && draft_.merit() >= before - 1e-13 && draft_.can_pay()) continue;
    draft_.insert_stop(id, stop, node);
    draft_.restore(id);
  }
  return false;
}

// Lets its stops wait only for the needs that they serve now.
void Recreate::forget_needless_waits(int id) {
  const Dispatch& trip = draft_[id];
  auto flow = trip.flows.begin();
  for (int stop = 0; stop < trip.stops(); ++stop) {
    double opens = -kNoLimit;
    for (; flow != trip.flows.end() && flow->stop == stop; ++flow)
      opens = std::max(opens, network_.needs[flow->need].opens);
    if (opens < trip.visits[stop].opens && trip.visits[stop].pickups == 0) draft_.set_opens(id, stop, opens);
  }
  if (trip.stale <= trip.stops()) draft_.restore(id);
}

}  // namespace hadr::search
