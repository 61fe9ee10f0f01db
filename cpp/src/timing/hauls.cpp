#include "timing/hauls.hpp"

#include <algorithm>

#include "require.hpp"

namespace hadr {
namespace {

// Keeps the chains in order of arrival, each cheaper than the one before.
void add_unless_beaten(std::vector<Chain>& chains, Chain chain) {
  const auto later = std::ranges::upper_bound(chains, chain);
  if (later != chains.begin() && std::prev(later)->fare <= chain.fare) return;
  const auto cheaper =
      std::find_if(later, chains.end(), [&](const Chain& other) { return other.fare < chain.fare; });
  chains.insert(chains.erase(later, cheaper), std::move(chain));
}

}  // namespace

Hauls::Hauls(const Problem& problem, const std::vector<Haul>& hauls)
    : problem_(problem), from_(problem.data().nodes.size()) {
  for (const Haul& haul : hauls) from_[haul.origin].push_back(haul);
  for (const Vehicle& vehicle : problem.data().vehicles) paces_.emplace_back(problem.data().clock, vehicle);
}

double Hauls::arrival(const Haul& haul, double ready) const {
  const double depart = first_departure(problem_, haul.trip, std::max(ready - kTimeTolerance, haul.first));
  if (depart > haul.latest || depart == kNoLimit) return kNoLimit;
  const Pace& pace = paces_[haul.trip.vehicle];
  const Node& node = problem_.data().nodes[haul.to];
  const double done = std::max(pace.when(pace.worked(depart) + haul.hours), haul.soonest);
  return std::max(done,
                  receiving_hours(problem_.data().clock, node, done - node.unloading).first + node.unloading);
}

// Most chains are beaten before the rules on time are asked.
void Hauls::extend(const Chain& chain, const Haul& haul, std::vector<Chain>& found) const {
  const double fare = chain.fare + haul.fare;
  const auto rival =
      std::ranges::partition_point(found, [&](const Chain& other) { return other.fare > fare; });
  const double to_beat = rival == found.end() ? kNoLimit : rival->arrival;
  if (std::max(chain.arrival, haul.first) + haul.hours - 2 * kTimeTolerance > to_beat) return;
  const double time = arrival(haul, chain.arrival);
  if (time > to_beat) return;
  Chain longer{time, fare, chain.paid};
  if (haul.fare > 0) longer.paid.push_back(haul.trip.vehicle);
  add_unless_beaten(found, std::move(longer));
}

std::vector<std::vector<Chain>> Hauls::chains(const std::vector<Start>& starts,
                                              const std::vector<bool>& fits) const {
  const ProblemData& data = problem_.data();
  std::vector<std::vector<Chain>> found(from_.size()), ready(from_.size());
  for (const Start& start : starts) {
    add_unless_beaten(found[start.node], {start.arrival});
    add_unless_beaten(ready[start.node], {start.arrival + start.handling});
  }
  for (int legs = 0; legs < data.max_legs; ++legs) {
    const std::vector<std::vector<Chain>> known = found;
    for (std::size_t node = 0; node < from_.size(); ++node) {
      for (const Chain& chain : ready[node]) {
        for (const Haul& haul : from_[node]) {
          if (has(fits, haul.room) && fits[haul.room]) extend(chain, haul, found[haul.to]);
        }
      }
    }
    for (std::size_t node = 0; node < from_.size(); ++node) {
      ready[node].clear();
      std::ranges::set_difference(found[node], known[node], back_inserter(ready[node]));
      for (Chain& chain : ready[node]) chain.arrival += data.nodes[node].handling;
    }
  }
  return found;
}

}  // namespace hadr
