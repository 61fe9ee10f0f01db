#include "judge/sampled.hpp"

#include <numeric>

#include "worlds/cargo.hpp"

namespace hadr {
namespace {

using namespace worlds;

constexpr int kLeastBlocks = 16;
// A small plan gets more, so that a rare loss is seen before its spread is trusted.
constexpr double kCheapWork = 2e4;  // blocks times legs and chains

struct Sums {
  double passable = 0, connected = 0, kept = 0;
};

}  // namespace

// The first blocks tell how many are needed, so that the mean itself never decides when to stop.
Sampled sampled(const Itinerary& itinerary, const Plan& plan, const std::vector<Await>& awaits,
                const std::vector<bool>& counts, const Sampling& sampling) {
  const Player player(itinerary, plan, awaits, crews_of(itinerary.problem()));
  const Cargo cargo(player, plan, counts);
  std::vector<Sums> sums(cargo.chains.size());
  std::vector<double> arrivals(cargo.endings.size());
  Played played;
  Cargo::Fates fates;
  double worlds = 0, first = 0, sum = 0, squares = 0;
  const auto variance = [&] { return std::max(0.0, squares - sum * sum / worlds) / (worlds - 1); };
  const double size = player.worlds().size() + static_cast<double>(cargo.chains.size()) + 20;
  const int cheap = sampling.standard_error < kNoLimit ? static_cast<int>(kCheapWork / size) : 0;
  for (std::uint64_t block = 0, blocks = itinerary.problem().is_sampled() ? std::max(kLeastBlocks, cheap) : 1;
       block < blocks;) {
    player.draw(sampling.seed, block, played);
    player.drive(played);
    cargo.follow(played, fates);
    for (const double points : cargo.points(fates)) {
      if (worlds++ == 0) first = points;
      sum += points - first, squares += (points - first) * (points - first);
    }
    for (auto own = sums.begin(); const Cargo::Chain& chain : cargo.chains) {
      const Cargo::Step& last = cargo.endings[chain.ending];
      Some passable = cargo.passable(played, last);
      for (const int transfer : chain.transfers) passable &= fates.passable[transfer];
      const Some connected = fates.connected(chain) & player.coming(played, last.link, last.stock).comes;
      own->passable += std::popcount(passable), own->connected += std::popcount(connected);
      const Times& kept = fates.kept[chain.ending];
      own->kept += std::reduce(kept.begin(), kept.end());
      for_each_world(~connected, [&](int world) { own->kept -= kept[world]; });
      ++own;
    }
    for (std::size_t k = 0; k < arrivals.size() && block < kLeastBlocks; ++k) {
      const Times& at = player.coming(played, cargo.endings[k].link, cargo.endings[k].stock).at;
      arrivals[k] += std::reduce(at.begin(), at.end());
    }
    if (++block < blocks) continue;
    const double wanted = variance() / (sampling.standard_error * sampling.standard_error);
    if (wanted > worlds) blocks = static_cast<std::uint64_t>(1.02 * wanted / kBlock) + 1;
  }

  Sampled result{{}, {}, std::sqrt(variance() / worlds)};
  const auto share = [](double part, double whole) {
    return whole > 0 ? std::clamp(part / whole, 0.0, 1.0) : 1;
  };
  for (const int chain : cargo.chain_of) {
    const auto [passable, connected, kept] = chain < 0 ? Sums() : sums[chain];
    result.chances.push_back({passable / worlds, share(connected, passable), share(kept, connected)});
    result.arrivals.push_back(chain < 0 ? 0
                                        : arrivals[cargo.chains[chain].ending] /
                                              std::min<double>(worlds, kLeastBlocks * kBlock));
  }
  return result;
}

}  // namespace hadr
