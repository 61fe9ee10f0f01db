// Stratified sampling of risks, so that each counts with its true weight however rare it is.
//
// A stratum says of some risks whether they happen. The others are drawn in each of its worlds. Blocks of
// worlds are played in rounds, and in each round every stratum has one block or more.
#pragma once

#include <cstdint>
#include <vector>

#include "hadr/problem.hpp"

namespace hadr::worlds {

struct Stratum {
  double weight = 1;
  std::vector<double> chances;  // per risk: 0, 1 or its own
  int blocks = 1;               // of a round
};

class Strata {
 public:
  explicit Strata(const Problem& problem);

  const std::vector<Stratum>& all() const { return strata_; }
  // The blocks of a round.
  int round() const { return static_cast<int>(of_block_.size()); }
  int index_of(std::uint64_t block) const { return of_block_[block % of_block_.size()]; }
  const Stratum& of(std::uint64_t block) const { return strata_[index_of(block)]; }
  // Those of a round's blocks add up to 1.
  double weight_of(std::uint64_t block) const { return of(block).weight / of(block).blocks; }

 private:
  std::vector<Stratum> strata_;
  std::vector<int> of_block_;
};

}  // namespace hadr::worlds
