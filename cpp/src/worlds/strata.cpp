#include "worlds/strata.hpp"

#include <algorithm>
#include <cmath>

namespace hadr::worlds {
namespace {

constexpr std::size_t kMostStrata = 32, kLeastBlocks = 16;

double variance_of(double chance) { return chance * (1 - chance); }

}  // namespace

// The stratum with the most doubt is split by its most doubtful risk, again and again.
Strata::Strata(const Problem& problem) : strata_(1) {
  for (const Risk& risk : problem.data().risks) strata_[0].chances.push_back(risk.chance);
  const auto doubt = [](const Stratum& stratum) {
    return stratum.weight * std::sqrt(variance_of(std::ranges::max(stratum.chances, {}, variance_of)));
  };
  while (problem.has_risks() && strata_.size() < kMostStrata) {
    Stratum& whole = *std::ranges::max_element(strata_, {}, doubt);
    if (doubt(whole) == 0) break;
    const auto risk = std::ranges::max_element(whole.chances, {}, variance_of) - whole.chances.begin();
    Stratum with = whole;
    with.weight *= whole.chances[risk], whole.weight -= with.weight;
    with.chances[risk] = 1, whole.chances[risk] = 0;
    strata_.push_back(std::move(with));
  }
  const auto weight_of_block = [](const Stratum& stratum) { return stratum.weight / stratum.blocks; };
  for (std::size_t blocks = strata_.size(); blocks < std::max(kLeastBlocks, 3 * strata_.size() / 2); ++blocks)
    ++std::ranges::max_element(strata_, {}, weight_of_block)->blocks;
  for (int index = 0; const Stratum& stratum : strata_)
    of_block_.insert(of_block_.end(), stratum.blocks, index++);
}

}  // namespace hadr::worlds
