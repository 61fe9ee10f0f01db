#include <algorithm>

#include "hadr/simulate.hpp"
#include "require.hpp"
#include "worlds/cargo.hpp"

namespace hadr {
namespace {

using namespace worlds;

constexpr int kBlocks = 16;

// Of the times in some worlds. If there are none, any other time stands for them.
class Quantiles {
 public:
  void add(const Times& times, Some worlds) {
    for_each_world(worlds, [&](int world) { times_.push_back(times[world]); });
    otherwise_ = times[0];
  }
  double at(double share) {
    if (times_.empty()) return otherwise_;
    const auto place = times_.begin() + static_cast<int>(share * static_cast<double>(times_.size()));
    std::ranges::nth_element(times_, place);
    return *place;
  }

 private:
  std::vector<double> times_;
  double otherwise_ = 0;
};

}  // namespace

std::vector<Forecast> forecast(const Problem& problem, const Plan& plan) {
  require(violations(problem, plan).empty(), "the plan is not feasible");
  const Itinerary itinerary(problem, plan.trips);
  const Player player(itinerary, plan, plan.awaits, Crews::flexible);
  const Cargo cargo(player, plan);
  std::vector<Quantiles> leaves(plan.trips.size()), free(leaves.size()), stops;
  std::vector<double> comes(cargo.transfers.size()), aboard(comes.size());
  std::vector<Forecast> all(leaves.size());
  const auto share = [](Some worlds) {
    return std::popcount(worlds) / static_cast<double>(kBlocks * kBlock);
  };
  Played played;
  Cargo::Fates fates;
  for (int block = 0; block < kBlocks; ++block) {
    player.worlds().draw(0, block, played.luck);
    player.drive(played);
    cargo.follow(played, fates);
    for (std::size_t k = 0; k < leaves.size(); ++k) {
      const Driven& driven = played.trips[k];
      leaves[k].add(driven.leaves, driven.made), free[k].add(driven.free, driven.through);
      const double depart = plan.trips[k].depart + kTimeTolerance;
      all[k].made += share(driven.made);
      all[k].at_once += share(where([&](int world) { return driven.leaves[world] <= depart; }));
      if (const int previous = player.orders(static_cast<int>(k)).previous; previous != kNoTrip) {
        all[k].unit_late +=
            share(where([&](int world) { return played.trips[previous].free[world] > depart; }));
      }
    }
    stops.resize(played.stops.size());
    for (std::size_t k = 0; k < stops.size(); ++k) stops[k].add(played.stops[k].at, played.stops[k].reached);
    for (std::size_t k = 0; k < comes.size(); ++k) {
      comes[k] += std::popcount(fates.passable[k]), aboard[k] += std::popcount(fates.aboard[k]);
    }
  }

  for (int trip = 0; trip < std::ssize(plan.trips); ++trip) {
    const Course& course = itinerary.course(trip);
    Forecast& own = all[trip];
    own.leaves = std::max(course.depart, leaves[trip].at(0.5)),
    own.last_start = player.orders(trip).last_start;
    own.back = free[trip].at(0.95) - problem.vehicle(course.vehicle).turnaround;
    for (Quantiles& stop : std::span(stops).subspan(player.orders(trip).first_stop, course.stops.size())) {
      own.stops.push_back({stop.at(0.1), stop.at(0.5), stop.at(0.9)});
    }
  }
  for (std::size_t k = 0; k < comes.size(); ++k) {
    const auto& [link, stock, demand] = cargo.transfers[k];
    all[link.onward].feeders.push_back(
        {link.trip, link.trip == kNoTrip ? stock : -1, comes[k] > 0 ? aboard[k] / comes[k] : 0});
  }
  return all;
}

}  // namespace hadr
