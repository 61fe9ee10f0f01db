#include "hadr/simulate.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <future>
#include <numeric>
#include <set>

#include "model/shorthand.hpp"
#include "require.hpp"
#include "simulation/playable.hpp"
#include "simulation/roll.hpp"
#include "worlds/cargo.hpp"

namespace hadr {
namespace {

using namespace simulation;
using namespace worlds;

void check(const Problem& problem, const Plan& plan, const SimulationOptions& options) {
  require(options.runs >= 1, "runs is ", options.runs, ", but must be 1 or more");
  require(options.threads >= 1, "threads is ", options.threads, ", but must be 1 or more");
  const auto fits = [](const std::vector<int>& luck, std::size_t rows) {
    return luck.empty() || (luck.size() == rows && std::ranges::min(luck) >= 0);
  };
  require(fits(options.luck, plan.trips.size()),
          "luck must be empty, or hold a number from 0 up for each trip");
  require(fits(options.stock_luck, problem.data().stock.size()),
          "stock_luck must be empty, or hold a number from 0 up for each stock row");
  std::size_t legs = 0;
  for (const Trip& trip : plan.trips) legs += with_stops(problem, trip).stops.size();
  require(fits(options.leg_luck, legs), "leg_luck must be empty, or hold a number from 0 up for each stop");
}

// A timetable's trips await all of their cargo. One that leaves no earlier could close a circle.
std::vector<Await> awaits_under(Policy policy, const Problem& problem, const Plan& plan) {
  if (problem.data().flexible || policy != Policy::wait) return plan.awaits;
  const std::vector<double> until = wait_until(problem, plan);
  std::set<std::tuple<int, int, int>> links;
  for (const Shipment& shipment : plan.shipments) {
    for (int feeder = kNoTrip; const int trip : shipment.trips) {
      const double depart = plan.trips[trip].depart;
      if (shipment.quantity > 0 && until[trip] > depart &&
          (feeder == kNoTrip || plan.trips[feeder].depart < depart)) {
        links.emplace(trip, feeder, feeder == kNoTrip ? shipment.stock : -1);
      }
      feeder = trip;
    }
  }
  std::vector<Await> awaits;
  for (const auto& [trip, feeder, stock] : links) awaits.push_back({trip, feeder, stock, until[trip]});
  return awaits;
}

// Hands out blocks in order, so that those played before a stop are the first ones.
class Blocks {
 public:
  Blocks(const Problem& problem, const Plan& plan, const SimulationOptions& options, Crews crews)
      : problem_(problem),
        plan_(plan),
        options_(options),
        itinerary_(problem, plan.trips),
        player_(itinerary_, plan, awaits_under(options.policy, problem, plan),
                options.policy == Policy::strict || problem.data().flexible ? crews : Crews::next_window,
                options),
        cargo_(player_, plan),
        outcomes_(options.runs) {}

  std::int64_t count() const { return (options_.runs + kBlock - 1) / kBlock; }

  // Plays blocks until none is left. Gives, per node, the runs in which it got anything.
  std::vector<std::int64_t> work(const Stop& stop) {
    const std::size_t nodes = problem_.data().nodes.size();
    std::vector<std::int64_t> reached(nodes);
    const double most = problem_.has_unsure_need() ? kNoLimit : 100;  // the need may be above its mean
    Played played;
    Cargo::Fates fates;
    Deliveries deliveries;
    for (std::int64_t block; (next_ == 0 || !stop.requested()) && (block = next_++) < count();) {
      player_.worlds().draw(options_.seed, block, played.luck);
      player_.drive(played);
      deliveries.points.fill(problem_.anything_demanded() ? 0 : 100);
      deliveries.reached.assign(nodes, 0);
      if (options_.policy == Policy::roll) {
        deliveries.received.assign(cargo_.rows.size(), {});
        roll(player_, plan_, cargo_.row_of, played, deliveries);
        cargo_.add_points(deliveries.received, options_.seed, block, deliveries.points);
      } else {
        deliver(block, played, fates, deliveries);
      }

      const auto runs = static_cast<int>(std::min<std::int64_t>(kBlock, options_.runs - block * kBlock));
      for (int run = 0; run < runs; ++run) {
        outcomes_[block * kBlock + run] = std::clamp(deliveries.points[run], 0.0, most);
      }
      for (std::size_t node = 0; node < nodes; ++node) {
        reached[node] += std::popcount(deliveries.reached[node] << (kBlock - runs));
      }
    }
    return reached;
  }

  std::vector<double> take_outcomes() {
    outcomes_.resize(std::min(options_.runs, next_ * kBlock));
    return std::move(outcomes_);
  }

 private:
  void deliver(std::uint64_t block, const Played& played, Cargo::Fates& fates, Deliveries& deliveries) const {
    cargo_.follow(played, fates);
    deliveries.points = cargo_.points(fates, options_.seed, block);
    for (const Cargo::Chain& chain : cargo_.chains) {
      const Times& kept = fates.kept[chain.ending];
      if (chain.quantity == 0) continue;
      deliveries.reached[cargo_.endings[chain.ending].demand->node] |=
          fates.connected(chain) & where([&](int world) { return kept[world] >= kWorthless; });
    }
  }

  const Problem& problem_;
  const Plan& plan_;
  const SimulationOptions& options_;
  const Itinerary itinerary_;
  const Player player_;
  const Cargo cargo_;
  std::vector<double> outcomes_;
  std::atomic<std::int64_t> next_ = 0;
};

Simulation summarise(std::vector<double> outcomes, const std::vector<std::int64_t>& reached) {
  const auto runs = static_cast<double>(outcomes.size());
  const double mean = std::reduce(outcomes.begin(), outcomes.end()) / runs;
  const double squares =
      std::transform_reduce(outcomes.begin(), outcomes.end(), 0.0, std::plus(),
                            [=](double points) { return (points - mean) * (points - mean); });
  std::vector<double> nothing;
  for (const std::int64_t times : reached) nothing.push_back(1 - static_cast<double>(times) / runs);
  return {mean, runs > 1 ? std::sqrt(squares / (runs - 1) / runs) : 0, std::move(outcomes), nothing};
}

}  // namespace

Simulation simulate(const Problem& problem, const Plan& plan, const SimulationOptions& options,
                    const Stop& stop) {
  check(problem, plan, options);
  Blocks blocks(problem, plan, options, crews_to_play(problem, plan));
  std::vector<std::future<std::vector<std::int64_t>>> helpers;
  for (int thread = 1; thread < std::min<std::int64_t>(options.threads, blocks.count()); ++thread) {
    helpers.push_back(std::async(std::launch::async, [&] { return blocks.work(stop); }));
  }
  std::vector<std::int64_t> reached = blocks.work(stop);
  for (auto& helper : helpers) std::ranges::transform(helper.get(), reached, reached.begin(), std::plus());
  return summarise(blocks.take_outcomes(), reached);
}

}  // namespace hadr
