#include "search/polish.hpp"

#include "cargo/loading.hpp"
#include "cargo/pruning.hpp"
#include "draft/conversion.hpp"
#include "judge/merit.hpp"
#include "search/parameters.hpp"
#include "search/recreate.hpp"
#include "timing/window.hpp"
#include "tuning/homotopy.hpp"
#include "worlds/waits.hpp"

namespace hadr::search {
namespace {

constexpr double kPrecision = 1e-4;  // of a departure, as a share of its trip's hours

class Polisher {
 public:
  Polisher(const Network& network, const Plan& start, const Prices& prices, bool splits_packs,
           const Stop& stop)
      : network_(network), stop_(stop), draft_(network, prices, Draft::Laws::exact) {
    draft_.splits_packs = splits_packs;
    start_from(draft_, start);
  }

  Draft& draft() { return draft_; }
  Plan plan() const { return plan_of(network_, draft_.all()); }

  // One trip at a time. This sees jumps, fairness and haste. Gives the merit gained.
  double tune_each() {
    const double start = draft_.merit();
    for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
      const double before = draft_.merit();
      for_each_trip([&](int id) { recreate_.retimer.tune(id, kPrecision); });
      if (draft_.merit() < before + 10 * kPointTolerance) break;
    }
    return draft_.merit() - start;
  }

  // All trips at once, along the subgradients. Where no cargo can be late for its trip, none gains by leaving
  // later.
  void climb() {
    if (network_.reacts || (!network_.has_transfers && !network_.has_late_supplies)) return;
    const std::vector<int> ids = in_order();
    const double before = draft_.merit();
    const Plan tuned =
        tune_times(network_.problem, plan_of(network_, draft_.all(), ids), bounds(ids), 0, stop_);
    for (std::size_t k = 0; k < ids.size() && draft_.is_sound(); ++k) {
      if (tuned.trips[k].depart == draft_.original(ids[k]).depart) continue;
      draft_.set_release(ids[k], tuned.trips[k].depart);
      draft_.restore(ids[k]);
    }
    draft_.is_sound() && draft_.merit() >= before ? draft_.commit() : draft_.rollback();
  }

  void alternate(int turns) {
    for (int turn = 0; turn < turns && has_time(); ++turn) {
      const double before = draft_.merit();
      tune_each();
      if (!has_time()) break;
      climb();
      reload(draft_, stop_);
      if (draft_.merit() < before + kLeastGainPerTrip * static_cast<double>(draft_.trips().size())) break;
    }
  }

  // A trip cannot leave later while its unit's next one follows at once. So all leave as late as costs
  // nothing.
  void put_all_back() {
    for (const int id : in_order() | std::views::reverse) {
      recreate_.retimer.put_back(id, 100 * kPointTolerance);
      end_step();
    }
  }

  // A trip still comes so early that it is nearly sure to be there when its first wait ends.
  void shorten_waits(bool keeps_arrivals) {
    const double loss = kPointTolerance / 4 / static_cast<double>(draft_.trips().size() + 1);
    for_each_trip([&](int id) {
      const Dispatch& trip = draft_[id];
      const auto waits = std::ranges::find_if(trip.visits, [](const Visit& visit) { return visit.idle > 0; });
      if (waits == trip.visits.end() || (keeps_arrivals && waits != trip.visits.begin())) return;
      const auto stop = waits - trip.visits.begin();
      const double spare =
          waits->idle - (network_.is_random ? kMostWait * trip.spreads[stop].unhindered.sd() : 0);
      const Pace& pace = draft_.fleet_of(trip).rules.pace;
      if (spare >= kLeastIdling)
        recreate_.retimer.put_back(id, loss, pace.when(pace.worked(trip.depart) + spare) + kTimeTolerance);
    });
  }

  Plan after_homotopy() const {
    const std::vector<int> ids = in_order();
    const Problem& problem = network_.problem;
    const double zeta = std::max(problem.latest_deadline(), 1e-3);
    return homotopy(problem, plan_of(network_, draft_.all(), ids), bounds(ids), zeta, kHomotopySteps, stop_)
        .back()
        .plan;
  }

  // Loads whole packs.
  void pack() {
    const std::vector<int> ids = in_order();
    const Plan loose = plan_of(network_, draft_.all(), ids);
    for (int id = 0; id < draft_.ids(); ++id) {
      if (draft_[id].is_active) draft_.take_off_all(id);
    }
    draft_.splits_packs = false;
    load_shipments(draft_, loose.shipments, ids);
    for (const int id : ids) recreate_.greedy.fill(id);
    draft_.commit();
    reload(draft_, stop_);
  }

  // Drops empty stops and trips, and has each trip leave as early as costs nothing.
  void finish() {
    for_each_trip([&](int id) {
      draft_.edit(id);
      if (!recreate_.prune()) draft_.rollback();
    });
    const double loss = kPointTolerance / 4 / static_cast<double>(draft_.trips().size() + 1);
    for_each_trip([&](int id) { recreate_.retimer.bring_forward(id, loss); });
  }

 private:
  // Half of a time limit is left for the steps that follow.
  bool has_time() const { return !stop_.requested() && stop_.seconds_left() >= seconds_ / 2; }

  std::vector<int> in_order() const {
    std::vector<int> ids = draft_.trips();
    std::ranges::sort(ids, {}, [&](int id) { return std::pair(draft_[id].depart, id); });
    return ids;
  }

  void end_step() { draft_.is_sound() ? draft_.commit() : draft_.rollback(); }

  template <class Step>
  void for_each_trip(Step step) {
    for (const int id : in_order()) {
      if (!has_time()) return;
      if (draft_[id].is_active) step(id), end_step();
    }
  }

  // Times that are feasible wherever the others leave within theirs.
  std::vector<Interval> bounds(std::span<const int> ids) const {
    std::vector<Interval> all;
    for (const int id : ids) {
      const Dispatch& trip = draft_[id];
      auto [first, last] = recreate_.retimer.freedom(id);
      if (draft_.duty(trip.unit).size() > 1)
        first = (first + trip.depart) / 2, last = (last + trip.depart) / 2;
      const auto window = window_of(network_.problem, trip_of(network_, trip), trip.depart);
      const bool moves = window && window->first <= trip.depart;
      all.push_back(moves ? Interval{std::max(first, window->first), std::min(last, window->last)}
                          : Interval{trip.depart, trip.depart});
    }
    return all;
  }

  const Network& network_;
  const Stop& stop_;
  double seconds_ = stop_.seconds_left();
  Draft draft_;
  Random random_{0};
  Recreate recreate_{draft_, random_};
};

Prices prices_of(const Aim& aim) {
  return {.money = aim.money, .haste = aim.haste, .fairness = aim.fairness};
}

// A small plan has few local maxima, and time to look for the others.
Plan best_times(const Network& network, const Plan& draft, const Aim& aim, int turns, const Stop& stop) {
  Polisher polisher(network, draft, prices_of(aim), true, stop);
  polisher.alternate(turns);
  Plan best = polisher.plan();
  if (best.trips.empty() || std::ssize(best.trips) > kFewTrips || turns < kMostTurns) return best;
  double most = polisher.draft().merit();
  Polisher eased(network, polisher.after_homotopy(), prices_of(aim), true, stop);
  polisher.put_all_back();
  for (Polisher* other : {&eased, &polisher}) {
    other->alternate(turns);
    if (other->draft().merit() > most + 100 * kPointTolerance)
      most = other->draft().merit(), best = other->plan();
  }
  return best;
}

// The draft is kept from first to last, since orders do not tell all of its times.
Plan polished_orders(const Network& network, const Plan& start, const Aim& aim, int turns, const Stop& stop) {
  Polisher polisher(network, start, prices_of(aim), true, stop);
  polisher.alternate(turns);
  polisher.pack();
  polisher.finish();
  const Plan plan = tidy(network.problem, polisher.plan());
  return worlds::tune_waits(network.problem, plan, kWorkOnWaits * turns, stop);
}

}  // namespace

Plan rounded(const Network& network, const Plan& loose) {
  Draft draft(network, {});
  start_from(draft, loose);
  Greedy greedy(draft);
  for (const int id : draft.trips()) greedy.fill(id);
  for (const int node : network.destinations) greedy.fill_in_place(node);
  return plan_of(network, draft.all());
}

Plan polished(const Network& network, const Plan& draft, const Aim& aim, int turns, const Stop& stop) {
  if (stop.requested()) return rounded(network, draft);
  if (network.reacts) return polished_orders(network, draft, aim, std::min(turns, kMostTurns), stop);
  const Plan timed = turns > 0 ? best_times(network, draft, aim, std::min(turns, kMostTurns), stop) : draft;
  if (stop.requested()) return rounded(network, timed);
  const Plan loaded = tidy(network.problem, load_packs(network.problem, timed, aim, stop));
  if (stop.requested()) return loaded;
  Polisher polisher(network, loaded, prices_of(aim), false, stop);
  polisher.finish();
  return polisher.plan();
}

Plan without_idling(const Problem& problem, const Plan& plan, bool keeps_arrivals, const Stop& stop) {
  const auto idles = [&](const Trip& trip) {
    return !trip.kept && std::ranges::any_of(course_of(problem, trip).stops, [](const CourseStop& call) {
      return call.planned_start - call.planned_arrival >= kLeastIdling;
    });
  };
  if (stop.requested() || std::ranges::none_of(plan.trips, idles)) return plan;
  const Network network(problem, Stop(0));
  Polisher polisher(network, plan, {}, false, stop);
  polisher.shorten_waits(keeps_arrivals);
  const Plan later = polisher.plan();
  const Evaluation judged = evaluate(problem, later, kForSearch);
  Score was = evaluate(problem, plan, kForSearch).score;
  was.arrival = judged.score.arrival;
  return judged.violations.empty() && !was.better_than(judged.score) ? renumbered(problem, later, plan)
                                                                     : plan;
}

// Looks for the price of an hour at which the plan gives up just what it may.
Plan hasten(const Problem& problem, const Plan& plan, double least, const Stop& stop) {
  const Network network(problem, Stop(0));
  double low = 1e-4 / std::max(problem.latest_deadline(), 1e-3), high = 1e7 * low;
  Polisher polisher(network, plan, {.haste = low}, false, stop);
  Draft& draft = polisher.draft();
  Draft earliest = draft;
  const double shortfall = draft.shortfall();
  if (problem.is_sampled())
    least += draft.totals().points - evaluate(problem, plan, kForSearch).score.reliability;
  for (int halving = 0; halving < kPriceHalvings && !stop.requested(); ++halving) {
    const double price = draft.prices.haste = std::sqrt(low * high);
    polisher.tune_each();
    const bool is_allowed = draft.totals().points >= least + 10 * kPointTolerance &&
                            draft.shortfall() <= shortfall + kPointTolerance / 2;
    (is_allowed ? low : high) = price;
    is_allowed ? earliest = draft : draft = earliest;
  }
  return with_better_waits(problem, plan_of(network, earliest.all()), stop);
}

}  // namespace hadr::search
