// In one world the points are a step function of the times, with no slope. So each step is spread over a
// ramp: a connection that is missed by less than its width, or a deadline or a last start that is kept by
// less. The slopes are carried back along the trips to the waits that caused them, which gives a subgradient.
// As in the paper's homotopy, the ramps narrow from stage to stage. Each wait has a step of its own (Rprop:
// Riedmiller and Braun, 1993).
#include "worlds/waits.hpp"

#include <numeric>

#include "worlds/cargo.hpp"
#include "worlds/strata.hpp"

namespace hadr::worlds {
namespace {

constexpr std::uint64_t kSeed = 2;  // neither the judge's nor that by which the search compares plans
constexpr int kStages = 4, kSteps = 6;
constexpr double kLeastBlocks = 8, kMostBlocks = 4000;

class WaitTuner {
 public:
  WaitTuner(const Problem& problem, const Plan& plan, double work)
      : itinerary_(problem, plan.trips),
        player_(itinerary_, plan, plan.awaits, Crews::flexible),
        cargo_(player_, plan),
        strata_(problem) {
    const double size = kBlock * (player_.worlds().size() + static_cast<double>(cargo_.chains.size()));
    const auto blocks = static_cast<int>(std::clamp(work / size, kLeastBlocks, kMostBlocks));
    luck_.resize(problem.has_risks() ? std::max(1, blocks / strata_.round()) * strata_.round() : blocks);
    for (std::size_t block = 0; block < luck_.size(); ++block)
      player_.worlds().draw(kSeed, block, luck_[block], strata_.of(block).chances);
  }

  std::vector<Await> best(const Stop& stop) {
    std::vector<Await>&awaits = player_.awaits, found = awaits;
    std::vector<double> steps(awaits.size()), before(awaits.size());
    double most = -1;
    width_ = typical_spread();
    for (int stage = 0; stage < kStages; ++stage, width_ /= 2) {
      std::ranges::fill(steps, width_);
      for (int step = 0; step < kSteps && !stop.requested(); ++step) {
        if (const double points = play(); points > most) most = points, found = awaits;
        for (std::size_t k = 0; k < awaits.size(); ++k) {
          const int trip = awaits[k].trip;
          steps[k] *= slopes_[k] * before[k] > 0 ? 1.2 : slopes_[k] * before[k] < 0 ? 0.5 : 1;
          const double until = awaits[k].until + ((slopes_[k] > 0) - (slopes_[k] < 0)) * steps[k];
          awaits[k].until =
              std::clamp(until, itinerary_.course(trip).depart, player_.orders(trip).last_start);
        }
        before = slopes_;
      }
    }
    return play() > most ? awaits : found;
  }

 private:
  double typical_spread() const {
    double sum = 0;
    for (const Await& await : player_.awaits) {
      sum += await.feeder == kNoTrip ? itinerary_.problem().stock(await.stock).available.sd()
                                     : itinerary_.course(await.feeder).stops[0].leg.sd;
      sum += itinerary_.course(await.trip).stops[0].leg.sd;
    }
    return std::max(0.05, sum / 2 / static_cast<double>(player_.awaits.size()));
  }

  // Gives the points of all worlds, and sets the slopes.
  double play() {
    slopes_.assign(player_.awaits.size(), 0);
    double sum = 0;
    for (std::size_t block = 0; block < luck_.size(); ++block) {
      std::swap(played_.luck, luck_[block]);
      weight_ = strata_.weight_of(block);
      player_.drive(played_);
      cargo_.follow(played_, fates_);
      const Times points = cargo_.points(fates_);
      sum += weight_ * std::reduce(points.begin(), points.end());
      by_leaving_.assign(played_.trips.size(), {}), by_free_.assign(played_.trips.size(), {});
      by_unloading_.assign(played_.stops.size(), {});
      for (const Cargo::Chain& chain : cargo_.chains) add_ramps(chain);
      for (auto trip = player_.order().rbegin(); trip != player_.order().rend(); ++trip) carry_back(*trip);
      std::swap(played_.luck, luck_[block]);
    }
    return sum;
  }

  void add_ramps(const Cargo::Chain& chain) {
    const auto& [last, stock, demand] = cargo_.endings[chain.ending];
    const Times& kept = fates_.kept[chain.ending];
    const double slope = weight_ * chain.about_points / width_;
    const Some connected = fates_.connected(chain);
    const auto starts_in_time = [&](int trip) {
      const double near = player_.orders(trip).last_start - width_;
      const Times& leaves = played_.trips[trip].leaves;
      for_each_world(connected & where([&](int world) { return leaves[world] > near; }),
                     [&](int world) { by_leaving_[trip][world] -= slope * kept[world]; });
    };
    if (last.trip == kNoTrip) return;
    starts_in_time(last.trip);
    const Times& at = played_.stops[player_.stop_of(last)].at;
    for_each_world(connected & where([&](int world) {
                     return at[world] + width_ > demand->deadline && kept[world] > 0;
                   }),
                   [&](int world) {
                     const double later = share_kept(demand->lateness, at[world] + width_ - demand->deadline);
                     by_unloading_[player_.stop_of(last)][world] -= slope * (kept[world] - later);
                   });
    for (const int transfer : chain.transfers) {
      const Cargo::Step& step = cargo_.transfers[transfer];
      if (step.link.boards != kAtOrigin) continue;
      if (step.link.trip != kNoTrip) starts_in_time(step.link.trip);
      const Coming cargo = player_.coming(played_, step.link, step.stock);
      Some missed = cargo.comes & ~fates_.aboard[transfer];
      for (const int other : chain.transfers) missed &= other == transfer ? missed : fates_.aboard[other];
      for_each_world(missed, [&](int world) {
        if (cargo.at[world] + cargo.handling > played_.trips[step.link.onward].leaves[world] + width_) return;
        by_leaving_[step.link.onward][world] += slope * kept[world];
        if (step.link.trip != kNoTrip)
          by_unloading_[player_.stop_of(step.link)][world] -= slope * kept[world];
      });
    }
  }

  // From its end to its departure, and from there to whatever came last.
  void carry_back(int trip) {
    const Player::Orders& orders = player_.orders(trip);
    const Driven& driven = played_.trips[trip];
    Times slopes = by_free_[trip];
    for_each_world(~driven.made, [&](int world) {
      if (orders.previous != kNoTrip) by_free_[orders.previous][world] += slopes[world];
      slopes[world] = 0;
    });
    for (int stop = orders.first_stop + static_cast<int>(itinerary_.course(trip).stops.size());
         stop-- > orders.first_stop;) {
      for (int world = 0; world < kBlock; ++world) slopes[world] += by_unloading_[stop][world];
      for_each_world(played_.stops[stop].held, [&](int world) { slopes[world] = 0; });
    }
    for (int world = 0; world < kBlock; ++world) slopes[world] += by_leaving_[trip][world];

    Some left = where([&](int world) { return slopes[world] != 0; });
    for (const auto& [await, link, stock] : orders.waits) {
      const Coming cargo = player_.coming(played_, link, stock);
      const double until = player_.awaits[await].until;
      for_each_world(left, [&](int world) {
        const double ready = cargo.comes >> world & 1 ? cargo.at[world] + cargo.handling : kNoLimit;
        if (std::min(ready, until) < driven.leaves[world]) return;
        left ^= Some{1} << world;
        if (ready > until) {
          slopes_[await] += slopes[world];
        } else if (link.trip != kNoTrip) {
          by_unloading_[player_.stop_of(link)][world] += slopes[world];
        }
      });
    }
    for_each_world(orders.previous == kNoTrip ? 0 : left, [&](int world) {
      if (played_.trips[orders.previous].free[world] == driven.leaves[world])
        by_free_[orders.previous][world] += slopes[world];
    });
  }

  const Itinerary itinerary_;
  Player player_;
  const Cargo cargo_;
  const Strata strata_;
  std::vector<Luck> luck_;
  Played played_;
  Cargo::Fates fates_;
  double width_ = 0;
  double weight_ = 0;                                       // of the block in play
  std::vector<Times> by_leaving_, by_free_, by_unloading_;  // the slopes of the points in each world
  std::vector<double> slopes_;                              // per await
};

}  // namespace

Plan tune_waits(const Problem& problem, Plan plan, double work, const Stop& stop) {
  if (!plan.awaits.empty() && !stop.requested()) plan.awaits = WaitTuner(problem, plan, work).best(stop);
  return plan;
}

}  // namespace hadr::worlds
