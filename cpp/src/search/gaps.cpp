#include "search/gaps.hpp"

#include "search/parameters.hpp"

namespace hadr::search {
namespace {

constexpr double kAnyDelay = 1e20;  // less than a way that does not exist takes

// Calls `visit(stop, the real time by which it must be ready, points)` for the cargo that rides on to other
// trips.
template <class Visit>
void for_each_transfer(const Draft& draft, int id, Visit visit) {
  const Dispatch& trip = draft[id];
  for (auto other = trip.onward.begin(); other != trip.onward.end(); ++other) {
    if (std::find(trip.onward.begin(), other, *other) != other) continue;
    const Dispatch& last = draft[*other];
    for (int index = 0; index < std::ssize(last.inbounds); ++index) {
      const auto feeders = last.inbounds[index].feeders.trips();
      const auto found = std::ranges::find(feeders, id);
      if (last.inbounds[index].flows == 0 || found == feeders.end()) continue;
      double points = 0;
      for (const Flow& flow : last.flows) {
        if (flow.inbound == index)
          points += flow.quantity * draft.network().needs[flow.need].points * flow.chance();
      }
      const Dispatch& next = found + 1 == feeders.end() ? last : draft[found[1]];
      const int stop = trip.stop_at(next.origin);
      visit(stop,
            draft.ready_for(trip, stop, next.leaving()) - draft.problem().data().nodes[next.origin].handling,
            points);
    }
  }
}

}  // namespace

std::span<const Gap> Gaps::of(int id) {
  Known& own = known(id);
  const int next = draft_.network().has_repeats ? draft_.beside(id, 1) : kNone;
  const std::uint64_t next_version = next == kNone ? 0 : draft_[next].version;
  if (own.version != draft_[id].version || own.next_version != next_version) {
    own.version = draft_[id].version, own.next_version = next_version;
    price(id, next, own.gaps);
  }
  return own.gaps;
}

double Gaps::price_of_delay(int id, double free) {
  const Pace& pace = draft_.fleet_of(draft_[id]).rules.pace;
  const double overrun = pace.worked(free) - pace.worked(draft_[id].depart);
  if (overrun <= 0) return 0;
  return draft_[id].is_kept || overrun > of(id).front().slack ? kNoLimit : overrun * of(id).front().slope;
}

const RoomPrices& Gaps::room_prices(int id) {
  Known& own = known(id);
  if (std::exchange(own.room_version, draft_[id].version) != draft_[id].version) {
    own.room = greedy_.room_prices(draft_[id]);
  }
  return own.room;
}

// Where cargo has a random time, that is the slope of its points over a `step`. Where its time is all but
// fixed, it is the forward time slack of Savelsbergh (1992).
void Gaps::add_cargo(int id, double step, std::vector<Gap>& gaps) const {
  const Dispatch& trip = draft_[id];
  const Network& network = draft_.network();
  const Pace& pace = draft_.fleet_of(trip).rules.pace;
  const auto add = [&](int stop, double points, double limit, double zeta, auto share_kept) {
    Gap& gap = gaps[stop];
    gap.points += static_cast<float>(points);
    const double variance = network.is_random ? trip.spreads[stop].unloaded.variance : 0;
    if (variance + zeta * zeta < 0.01 * step * step) {
      gap.slack = std::min(gap.slack,
                           static_cast<float>(std::max(0.0, pace.worked(limit) - trip.visits[stop].planned)));
    } else {
      gap.slope += static_cast<float>(points * (1 - share_kept()) / step);
    }
  };
  for (auto flow = trip.flows.begin(); flow != trip.flows.end();) {
    const int stop = flow->stop;
    const Unloading there = draft_.unloading(trip, stop);
    OnTime later(there, step + trip.visits[stop].idle);
    for (; flow != trip.flows.end() && flow->stop == stop; ++flow) {
      const Need& need = network.needs[flow->need];
      const double points = flow->quantity * need.points * flow->chance();
      if (points > 0)
        add(stop, points, need.deadline, need.zeta, [&] { return later(need) / flow->on_time; });
    }
  }
  for_each_transfer(draft_, id, [&](int stop, double time, double points) {
    if (points == 0) return;
    const Unloading there = draft_.unloading(trip, stop);
    add(stop, points, time, 0,
        [&] { return there.by(time, step + trip.visits[stop].idle) / (there.by(time) + 1e-12); });
  });
}

void Gaps::price(int id, int next, std::vector<Gap>& gaps) {
  const Dispatch& trip = draft_[id];
  const Network& network = draft_.network();
  const timing::Rules& rules = draft_.fleet_of(trip).rules;
  const int stops = trip.stops();
  const double start = rules.pace.worked(trip.depart), step = std::max(trip.totals.hours / (stops + 1), 1e-4);
  const bool is_sharp = !network.is_random && !network.has_tolerances && trip.onward.empty();
  gaps.resize(stops + 1);
  double leaves = 0;
  for (int stop = 0; stop <= stops; ++stop) {
    const Visit& visit = trip.visits[stop];
    const double slack = std::min({visit.slack, is_sharp ? visit.due - visit.planned : kNoLimit, kAnyDelay});
    gaps[stop] = {visit.node,
                  static_cast<float>(visit.way.hours),
                  static_cast<float>(visit.way.cost),
                  static_cast<float>(leaves),
                  static_cast<float>(std::max(slack, 0.0)),
                  0,
                  0,
                  0};
    leaves = visit.planned - start;
  }
  if (!is_sharp) add_cargo(id, step, gaps);

  Gap& home = gaps[stops];
  if (rules.vehicle.hours_per_day < kNoLimit) {  // it can leave later, and wait less
    double idle = 0, later = kNoLimit;
    for (int stop = 0; stop < stops; ++stop)
      later = std::min(later, (idle += trip.visits[stop].idle) + gaps[stop].slack);
    const double until = rules.pace.worked(rules.until) - trip.visits[stops].planned;
    home.slack = static_cast<float>(std::min({home.slack + std::min(later, idle), until, kAnyDelay}));
  }
  const auto after_idling = [&](float slope, double idle) {
    return slope * static_cast<float>(std::max(0.0, 1 - idle / step));
  };
  if (next != kNone) {
    const double idle =
        std::max(0.0, rules.pace.worked(draft_[next].depart) - rules.pace.worked(trip.after.time));
    if (draft_[next].is_kept) {
      home.slack = std::min(home.slack, static_cast<float>(idle));
    } else if (idle < trip.totals.hours && depth_ < 3) {
      ++depth_;
      const Gap first = of(next).front();
      --depth_;
      home.slack = std::min(home.slack, static_cast<float>(idle + first.slack));
      home.slope = after_idling(first.slope, idle);
    }
  }
  if (trip.before.variance > 0 && trip.made > 0) {  // a longer trip is more often too late to start
    const timing::ShiftedLognormal back(
        {rules.pace.worked(trip.before.time) - start, trip.before.variance, trip.before.third});
    const double kept =
        back.by(trip.spare - std::min<double>(step, home.slack)) / (back.by(trip.spare) + 1e-12);
    if (trip.spare >= home.slack - 1e-3)
      home.slope += static_cast<float>(trip.totals.points * (1 - kept) / step);
  }
  for (int stop = stops - 1; stop >= 0; --stop) {
    Gap& gap = gaps[stop];
    const double idle = trip.visits[stop].idle;
    gap.slack = static_cast<float>(idle) + std::min(gap.slack, gaps[stop + 1].slack);
    if (is_sharp && home.slope == 0) continue;
    gap.slope = after_idling(gap.slope + gaps[stop + 1].slope, idle);
    gap.points += gaps[stop + 1].points;
    const double passable = network.is_random ? trip.spreads[stop].travel.passable : 1;
    if (0 < passable && passable < 1) gap.relief = gap.points * static_cast<float>(1 / passable - 1);
  }
}

}  // namespace hadr::search
