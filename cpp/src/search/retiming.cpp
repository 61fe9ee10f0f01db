#include "search/retiming.hpp"

#include "draft/conversion.hpp"
#include "timing/window.hpp"

namespace hadr::search {
namespace {

constexpr int kMostTrials = 60;

}  // namespace

int Retimer::boarding(int feeder, int index) {
  for (int k = 0; k < std::ssize(boardings_); ++k) {
    if (boardings_[k].feeder == feeder && boardings_[k].index == index) return k;
  }
  const timing::Cumulants ready =
      feeder == kNone ? draft_.network().supplies[index].ready : draft_.ready_after(draft_[feeder], index);
  surely_ready_ = std::max(surely_ready_, ready.surely_by());
  boardings_.push_back(
      {feeder, index,
       feeder == kNone ? std::nullopt : std::optional(draft_.unloading(draft_[feeder], index))});
  return static_cast<int>(boardings_.size()) - 1;
}

int Retimer::going(int stop, const Need* need, double time) {
  for (int k = static_cast<int>(goings_.size()); k-- > 0;) {
    const Going& other = goings_[k];
    if (other.stop != stop || other.time != time || !other.need != !need) continue;
    if (!need || OnTime::are_due_alike(*need, *other.need)) return k;
  }
  const Dispatch& trip = draft_[id_];
  double idle = 0;
  for (int before = 0; before < stop; ++before) idle += trip.visits[before].idle;
  goings_.push_back({stop, need, time, idle, draft_.unloading(trip, stop)});
  return static_cast<int>(goings_.size()) - 1;
}

// For a flow of the trip `last`, if it rides on the trip that is held.
void Retimer::add_term(int last, const Flow& flow) {
  const Network& network = draft_.network();
  const Dispatch &trip = draft_[id_], &owner = draft_[last];
  const std::span<const int> feeders =
      flow.inbound == kNone ? std::span<const int>() : owner.inbounds[flow.inbound].feeders.trips();
  const auto place = std::ranges::find(feeders, id_);
  if (last != id_ && place == feeders.end()) return;
  const Need& need = network.needs[flow.need];
  Term term{flow.quantity * draft_.worth(flow.need), kNone, kNone};

  // All of its other factors.
  for (auto feeder = feeders.begin(); feeder != feeders.end(); ++feeder) {
    const int next = feeder + 1 == feeders.end() ? last : feeder[1];
    if (*feeder == id_ || next == id_) continue;
    term.points *= draft_.connects(draft_[*feeder], draft_[*feeder].stop_at(draft_[next].origin),
                                   draft_[next].leaving());
  }
  if (place != feeders.begin()) {
    term.points *= draft_.boards(draft_[feeders[0]], flow.supply);
    term.boarding = boarding(place[-1], draft_[place[-1]].stop_at(trip.origin));
  } else if (network.supplies[flow.supply].available && network.supplies[flow.supply].node == trip.origin) {
    term.boarding = boarding(kNone, flow.supply);
  } else {
    term.points *= draft_.boards(trip, flow.supply);
  }
  if (last == id_) {
    term.going = going(flow.stop, &need, need.deadline);
  } else {
    const Dispatch& next = draft_[place + 1 == feeders.end() ? last : place[1]];
    term.points *= flow.on_time;
    const int stop = trip.stop_at(next.origin);
    term.going = going(
        stop, nullptr,
        draft_.ready_for(trip, stop, next.leaving()) - draft_.problem().data().nodes[next.origin].handling);
  }
  if (!terms_.empty() && terms_.back().boarding == term.boarding && terms_.back().going == term.going) {
    terms_.back().points += term.points;
  } else {
    terms_.push_back(term);
  }
}

// Gives false if it cannot move.
bool Retimer::hold(int id) {
  const Dispatch& trip = draft_[id];
  if (!trip.is_active || trip.is_kept) return false;
  id_ = id;
  surely_ready_ = 0;
  boardings_.clear(), goings_.clear(), terms_.clear();
  for (const Flow& flow : trip.flows) add_term(id, flow);
  for (auto other = trip.onward.begin(); other != trip.onward.end(); ++other) {
    if (std::find(trip.onward.begin(), other, *other) != other) continue;
    for (const Flow& flow : draft_[*other].flows) add_term(*other, flow);
  }
  chances_.resize(boardings_.size() + goings_.size());
  return true;
}

// A wait on the way takes up a later start, and holds back an earlier one.
double Retimer::worth(double depart) {
  const Dispatch& trip = draft_[id_];
  const Pace& pace = draft_.fleet_of(trip).rules.pace;
  const double shift = pace.worked(depart) - pace.worked(trip.depart);
  const double handling = draft_.problem().data().nodes[trip.origin].handling;
  const Leaving leaving = trip.leaving(depart);
  double* chance = chances_.data();
  for (const auto& [feeder, index, there] : boardings_) {
    *chance++ = there ? there->by(draft_.ready_for(draft_[feeder], index, leaving) - handling)
                      : draft_.network().ready_by(index, leaving);
  }
  for (const auto& [stop, need, time, idle, there] : goings_) {
    const double delay = idle == 0 ? shift : std::max(0.0, shift - idle);
    *chance++ =
        need ? there.on_time(*need, delay) * (1 + draft_.prices.haste * draft_.earliness(there.mean(delay)))
             : there.by(time, delay);
  }
  double sum = 0;
  for (const auto& [points, boarding, going] : terms_) {
    sum += points * (boarding == kNone ? 1 : chances_[boarding]) * chances_[boardings_.size() + going];
  }
  return sum;
}

Interval Retimer::freedom(int id) const {
  const Dispatch& trip = draft_[id];
  const timing::Rules& rules = draft_.fleet_of(trip).rules;
  double slack = kNoLimit, idle = 0;
  for (const Visit& visit : trip.visits) slack = std::min(slack, (idle += visit.idle) + visit.slack);
  if (const int next = draft_.network().has_repeats ? draft_.beside(id, 1) : kNone; next != kNone) {
    slack =
        std::min(slack, idle + rules.pace.worked(draft_[next].depart) - rules.pace.worked(trip.after.time));
  }
  const double last = rules.pace.when(rules.pace.worked(trip.depart) + std::max(0.0, slack));
  return {std::min(rules.first_start(trip.before.time), trip.depart),
          std::max(std::min(last, draft_.problem().horizon()), trip.depart)};
}

// The estimate knows no daily hours, so the draft has the last word.
bool Retimer::move(int id, double release, double loss) {
  const double was = draft_[id].release, depart = draft_[id].depart, before = draft_.merit();
  release = draft_.fleet_of(draft_[id]).rules.last_start(depart, release);
  if (release <= draft_[id].before.time) release = 0;
  if (release == was) return false;
  draft_.set_release(id, release);
  if (draft_.schedule(id) && draft_.merit() >= before - loss - 1e-12) return draft_[id].depart != depart;
  draft_.set_release(id, std::max(was, depart));
  draft_.restore(id);
  return false;
}

// A pattern search (Hooke and Jeeves, 1961) needs no slopes, so it copes with the jumps of fixed travel
// times.
bool Retimer::tune(int id, double precision) {
  const Dispatch& trip = draft_[id];
  const bool boards_at_once =
      trip.inbounds.empty() && trip.onward.empty() && !draft_.network().has_late_supplies;
  if (draft_.network().has_ending_risks && trip.release > 0)  // its estimate does not see that
    return trip.is_active && !trip.is_kept && move(id, 0, 0);
  if (boards_at_once) return trip.release > 0 && trip.is_active && !trip.is_kept && move(id, 0, 0);
  if (!hold(id) || terms_.empty()) return false;
  auto [first, last] = freedom(id);
  if (surely_ready_ <= first) return move(id, surely_ready_, 0);
  last = std::min(last, surely_ready_);

  const double hours = std::max(trip.totals.hours / 2, 1e-3), now = worth(trip.depart);
  double depart = trip.depart, most = now;
  const auto gains = [&](double time) {
    time = std::clamp(time, first, last);
    const double its = time == depart ? -kNoLimit : worth(time);
    if (its < most * (time < depart ? 1 : 1 + 1e-12)) return false;
    depart = time, most = its;
    return true;
  };
  gains(last);
  double step = hours / 16;
  for (int trial = 0; trial < kMostTrials && std::abs(step) > precision * hours; ++trial) {
    step *= gains(depart + step) ? 1.5 : gains(depart - step) ? -1.5 : 0.3;
  }
  gains(first);
  return depart != trip.depart && move(id, depart, 0);
}

// By bisection, the time nearest to `outside` that is worth the least.
double Retimer::edge(double inside, double outside, double least) {
  if (worth(outside) >= least) return outside;
  for (int trial = 0; trial < kMostTrials && std::abs(outside - inside) > kTimeTolerance / 100; ++trial) {
    const double middle = (inside + outside) / 2;
    (worth(middle) >= least ? inside : outside) = middle;
  }
  return inside;
}

bool Retimer::bring_forward(int id, double loss) {
  if (!hold(id)) return false;
  const double depart = draft_[id].depart, first = freedom(id).first;
  if (first >= depart) return false;
  double early = edge(depart, first, worth(depart) - loss);
  // A fixed arrival is met a tolerance early. Rounding up gives the arrival itself, and keeps off the edge.
  if (early > first) early = std::ceil((early + kTimeTolerance / 5) * 1e5) / 1e5;
  return early < depart && move(id, early, loss);
}

bool Retimer::put_back(int id, double loss, double last) {
  if (!hold(id)) return false;
  const double depart = draft_[id].depart,
               late = edge(depart, std::min(last, freedom(id).last), worth(depart) - loss);
  return late > depart + kTimeTolerance && move(id, late - kTimeTolerance, loss);
}

}  // namespace hadr::search
