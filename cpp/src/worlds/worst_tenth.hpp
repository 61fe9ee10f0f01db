// The worst tenth of worlds that have weights.
#pragma once

#include <span>
#include <vector>

#include "worlds/strata.hpp"
#include "worlds/worlds.hpp"

namespace hadr::worlds {

class WorstTenth {
 public:
  // For the points of whole rounds of blocks. Both must outlive it.
  WorstTenth(const Strata& strata, std::span<const Times> points);

  double bad_day() const { return bad_day_; }
  double mean() const { return mean_; }
  // Of each world of a block in that mean. Worlds that tie with the bad day share what is left.
  Times weights(std::size_t block) const;

 private:
  double weight_of(std::size_t block) const;

  const Strata& strata_;
  std::span<const Times> points_;
  double bad_day_ = 0, mean_ = 0, share_of_ties_ = 1;
};

}  // namespace hadr::worlds
