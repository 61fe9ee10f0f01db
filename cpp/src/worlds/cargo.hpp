// What a plan's shipments deliver in played worlds.
#pragma once

#include "worlds/player.hpp"

namespace hadr::worlds {

// The share of its worth that cargo keeps when it is this many hours late.
inline double share_kept(const Lateness& lateness, double late) {
  return late <= kTimeTolerance ? 1 : late < lateness.reach() ? lateness(late) : 0;
}

// Shipments that share their fate are followed once. It may be shared by threads.
class Cargo {
 public:
  // Cargo comes for a trip, or for a deadline.
  struct Step {
    Link link;
    int stock;             // if the link names no trip
    const Demand* demand;  // for a last step: one of those that are due alike
  };
  struct Chain {
    std::vector<int> transfers;
    int ending;
    double points = 0, quantity = 0;
  };
  // In one block.
  struct Fates {
    std::vector<Some> aboard, passable;  // per transfer
    std::vector<Times> kept;             // per ending. It is 0 where the cargo does not come

    Some connected(const Chain& chain) const;
  };

  // Of the shipments that `count`. The player must outlive it.
  Cargo(const Player& player, const Plan& plan, const std::vector<bool>& counts = {});

  void follow(const Played& played, Fates& fates) const;
  // What they deliver in each world.
  Times points(const Fates& fates) const;
  // The worlds in which no road of a step is blocked.
  Some passable(const Played& played, const Step& step) const;

  std::vector<Step> transfers, endings;
  std::vector<Chain> chains;
  std::vector<int> chain_of;  // per shipment, or -1

 private:
  const Player& player_;
};

}  // namespace hadr::worlds
