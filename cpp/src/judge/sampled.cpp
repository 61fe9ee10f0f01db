#include "judge/sampled.hpp"

#include <numeric>

#include "worlds/cargo.hpp"
#include "worlds/worst_tenth.hpp"

namespace hadr {
namespace {

using namespace worlds;

// A small plan gets more than one round, so that a rare loss is seen before its spread is trusted.
constexpr double kCheapWork = 2e4;  // blocks times legs and chains

double sum_of(const Times& numbers) { return std::reduce(numbers.begin(), numbers.end()); }
double share(double part, double whole) { return whole > 0 ? std::clamp(part / whole, 0.0, 1.0) : 1; }

// Of the points within one stratum.
class Spread {
 public:
  void add(const Times& all) {
    if (worlds_ == 0) first_ = all[0];
    for (const double points : all)
      sum_ += points - first_, squares_ += (points - first_) * (points - first_);
    worlds_ += kBlock;
  }
  double variance_of_mean() const {
    return std::max(0.0, squares_ - sum_ * sum_ / worlds_) / (worlds_ - 1) / worlds_;
  }

 private:
  double worlds_ = 0, first_ = 0, sum_ = 0, squares_ = 0;
};

// Each sum is over worlds, by the weights of their blocks.
class Sampler {
 public:
  Sampler(const Player& player, const Plan& plan, const std::vector<bool>& counts, const Sampling& sampling)
      : problem_(player.itinerary().problem()),
        player_(player),
        cargo_(player, plan, counts),
        strata_(problem_),
        sampling_(sampling),
        spreads_(strata_.all().size()),
        chains_(cargo_.chains.size()),
        rows_(cargo_.rows.size()),
        arrivals_(cargo_.endings.size()) {}

  // The first rounds tell how many are needed, so that the mean itself never decides when to stop.
  void run() {
    if (problem_.data().flexible && !problem_.is_sampled()) return play(0);
    const double size = player_.worlds().size() + static_cast<double>(chains_.size()) + 20;
    double wanted = sampling_.standard_error < kNoLimit ? kCheapWork / size : 0;
    for (std::uint64_t block = 0; block == 0 || static_cast<double>(block) < wanted;) {
      do play(block++);
      while (static_cast<double>(block) < wanted || block % strata_.round() != 0);
      const double excess = variance() / (sampling_.standard_error * sampling_.standard_error);
      if (excess > 1) wanted = 1.02 * excess * static_cast<double>(block);
    }
  }

  Sampled figures() const {
    Sampled result{.chances = {}, .arrivals = {}, .needed = {}, .standard_error = std::sqrt(variance())};
    for (const int chain : cargo_.chain_of) {
      const auto [passable, connected, kept] = chain < 0 ? ChainSums() : chains_[chain];
      result.chances.push_back(
          {share(passable, worlds_), share(connected, passable), share(kept, connected)});
      result.arrivals.push_back(chain < 0 ? 0 : arrivals_[cargo_.chains[chain].ending] / first_worlds_);
    }
    for (const int row : cargo_.row_of)
      result.needed.push_back(row < 0 ? 1 : share(rows_[row].met, rows_[row].received));
    if (!outcomes_.empty()) result.worst_tenth = WorstTenth(strata_, outcomes_).mean();
    return result;
  }

 private:
  struct ChainSums {
    double passable = 0, connected = 0, kept = 0;
  };
  struct RowSums {
    double received = 0, met = 0;
  };

  double variance() const {
    double sum = 0;
    for (auto spread = spreads_.begin(); const Stratum& stratum : strata_.all())
      sum += stratum.weight * stratum.weight * spread++->variance_of_mean();
    return sum;
  }

  void play(std::uint64_t block) {
    player_.worlds().draw(sampling_.seed, block, played_.luck, strata_.of(block).chances);
    player_.drive(played_);
    cargo_.follow(played_, fates_);
    spreads_[strata_.index_of(block)].add(cargo_.points(fates_));
    if (sampling_.ranks && problem_.is_sampled() && problem_.data().caution > 0)
      outcomes_.push_back(cargo_.points(fates_, sampling_.seed, block));

    const double weight = strata_.weight_of(block);
    worlds_ += weight * kBlock;
    add_chains(weight);
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      rows_[row].received += weight * sum_of(fates_.received[row]);
      for_each_met(problem_, cargo_.rows[row].demand, fates_.received[row],
                   [&](int, double met) { rows_[row].met += weight * met; });
    }
    if (std::cmp_greater_equal(block, strata_.round())) return;
    first_worlds_ = worlds_;
    for (auto sum = arrivals_.begin(); const Cargo::Step& last : cargo_.endings)
      *sum++ += weight * sum_of(player_.coming(played_, last.link, last.stock).at);
  }

  void add_chains(double weight) {
    for (auto own = chains_.begin(); const Cargo::Chain& chain : cargo_.chains) {
      const Cargo::Step& last = cargo_.endings[chain.ending];
      Some passable = cargo_.passable(played_, last);
      for (const int transfer : chain.transfers) passable &= fates_.passable[transfer];
      const Some connected = fates_.connected(chain) & player_.coming(played_, last.link, last.stock).comes;
      const Times& kept = fates_.kept[chain.ending];
      double all_kept = sum_of(kept);
      for_each_world(~connected, [&](int world) { all_kept -= kept[world]; });
      own->passable += weight * std::popcount(passable), own->connected += weight * std::popcount(connected);
      own++->kept += weight * all_kept;
    }
  }

  const Problem& problem_;
  const Player& player_;
  const Cargo cargo_;
  const Strata strata_;
  const Sampling& sampling_;
  Played played_;
  Cargo::Fates fates_;

  double worlds_ = 0, first_worlds_ = 0;  // of all rounds, and of the first
  std::vector<Spread> spreads_;           // per stratum
  std::vector<ChainSums> chains_;
  std::vector<RowSums> rows_;
  std::vector<double> arrivals_;  // per ending, in the first round
  std::vector<Times> outcomes_;
};

}  // namespace

Sampled sampled(const Itinerary& itinerary, const Plan& plan, const std::vector<Await>& awaits,
                const std::vector<bool>& counts, Crews crews, const Sampling& sampling) {
  const Player player(itinerary, plan, awaits, crews);
  Sampler sampler(player, plan, counts, sampling);
  sampler.run();
  return sampler.figures();
}

}  // namespace hadr
