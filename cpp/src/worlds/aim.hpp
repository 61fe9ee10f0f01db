// The aim as a function of the quantities of a plan's shipments, on worlds that are played once.
#pragma once

#include "worlds/worst_tenth.hpp"

namespace hadr::worlds {

class SampledAim {
 public:
  // Goods cost `money` points for a unit of their price. It has about `work` shipments times worlds.
  SampledAim(const Problem& problem, const Plan& plan, double money, double work);

  double chance(std::size_t shipment) const { return chances_[chain_of_[shipment]]; }
  double at(std::span<const double> quantities);
  // A supergradient, at the quantities that were last given.
  std::vector<double> slopes() const;

 private:
  struct Row {
    int demand;
    std::vector<int> shipments = {};
    std::vector<Times> needs = {};  // per block, if it is not sure and the worst tenth counts
  };

  void receive(const Row& row, std::size_t block, Times& received) const;

  const Problem& problem_;
  const Strata strata_;
  double caution_;
  std::size_t blocks_;
  std::vector<Row> rows_;
  std::vector<int> chain_of_;
  std::vector<double> prices_, quantities_;                   // per shipment
  std::vector<double> chances_;                               // per chain
  std::vector<std::vector<std::array<float, kBlock>>> kept_;  // per chain and block
  std::vector<double> weights_;                               // per block, of each of its worlds
  std::vector<Times> points_;                                 // per block
};

}  // namespace hadr::worlds
