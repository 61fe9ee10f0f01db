#include <numeric>

#include "hadr/simulate.hpp"
#include "simulation/playable.hpp"
#include "worlds/cargo.hpp"
#include "worlds/worst_tenth.hpp"

namespace hadr {
namespace {

using namespace worlds;

// What can make the worlds of one block bad.
struct Causes {
  std::vector<Some> happens;
  Times hours = {}, blocked = {}, need = {};
};

Causes causes_of(const Player& player, const Cargo& cargo, const Luck& luck, std::uint64_t seed,
                 std::uint64_t block) {
  const Problem& problem = player.itinerary().problem();
  Causes causes{luck.happens};
  for (const Draw& draw : std::span(luck.draws).first(player.worlds().legs())) {
    for (int world = 0; world < kBlock; ++world) causes.hours[world] += draw.hours[world];
    for_each_world(draw.blocked, [&](int world) { ++causes.blocked[world]; });
  }
  Times need;
  for (const auto& [demand, parts] : cargo.rows) {
    if (parts.empty() || !problem.need_law(demand)) continue;
    draw_need(problem, demand, seed, block, need);
    for (int world = 0; world < kBlock; ++world) causes.need[world] += problem.points(demand) * need[world];
  }
  return causes;
}

}  // namespace

BadDay bad_day(const Problem& problem, const Plan& plan, std::int64_t runs, std::uint64_t seed) {
  const Crews crews = simulation::crews_to_play(problem, plan);
  const Itinerary itinerary(problem, plan.trips);
  const Player player(itinerary, plan, plan.awaits, crews);
  const Cargo cargo(player, plan);
  const Strata strata(problem);
  const std::int64_t rounds = std::max<std::int64_t>(1, runs / kBlock / strata.round());
  std::vector<Times> points;
  std::vector<Causes> causes;
  Played played;
  Cargo::Fates fates;
  for (std::int64_t block = 0; block < rounds * strata.round(); ++block) {
    player.worlds().draw(seed, block, played.luck, strata.of(block).chances);
    player.drive(played);
    cargo.follow(played, fates);
    points.push_back(cargo.points(fates, seed, block));
    causes.push_back(causes_of(player, cargo, played.luck, seed, block));
  }

  const WorstTenth worst(strata, points);
  BadDay day{std::min(worst.bad_day(), 100.0), std::min(worst.mean(), 100.0),
             std::vector<double>(problem.data().risks.size())};
  const auto multiple = [&](Times Causes::*cause) {
    double in_worst = 0, in_all = 0;
    for (std::size_t block = 0; block < causes.size(); ++block) {
      const Times &own = causes[block].*cause, weights = worst.weights(block);
      in_worst += std::inner_product(own.begin(), own.end(), weights.begin(), 0.0);
      in_all += std::reduce(own.begin(), own.end()) * strata.weight_of(block) /
                static_cast<double>(rounds * kBlock);
    }
    return in_all > 0 ? in_worst / in_all : 1;
  };
  day.hours = multiple(&Causes::hours), day.blocked = multiple(&Causes::blocked),
  day.need = multiple(&Causes::need);
  for (std::size_t block = 0; block < causes.size(); ++block) {
    const Times weights = worst.weights(block);
    for (std::size_t risk = 0; risk < day.risks.size(); ++risk)
      for_each_world(causes[block].happens[risk], [&](int world) { day.risks[risk] += weights[world]; });
  }
  for (double& share : day.risks) share = std::min(share, 1.0);
  return day;
}

}  // namespace hadr
