// What a plan's shipments deliver in played worlds.
#pragma once

#include "laws/need_law.hpp"
#include "worlds/player.hpp"

namespace hadr::worlds {

// The share of its worth that cargo keeps when it is this many hours late.
inline double share_kept(const Lateness& lateness, double late) {
  return late <= kTimeTolerance ? 1 : late < lateness.reach() ? lateness(late) : 0;
}

// The need that a row can expect to have met by what it has received.
inline double need_met(const Problem& problem, int demand, double received) {
  const double quantity = problem.demand(demand).quantity;
  const NeedLaw* law = problem.need_law(demand);
  return law ? quantity * law->met(received / quantity) : std::min(received, quantity);
}

// Calls `visit(world, need_met)`. Most worlds have received nothing, or what the one before has.
template <class Visit>
void for_each_met(const Problem& problem, int demand, const Times& received, Visit visit) {
  double last = 0, met = 0;
  for (int world = 0; world < kBlock; ++world) {
    if (received[world] <= 0) continue;
    if (received[world] != last) met = need_met(problem, demand, last = received[world]);
    visit(world, met);
  }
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
    double quantity = 0;
    double points = 0;        // of its cargo for rows that need all of it
    double about_points = 0;  // of all its cargo, at the mean worth that it has in its row
  };
  // A demand row that may receive more than it needs.
  struct Row {
    int demand;
    std::vector<std::pair<int, double>> parts = {};  // a chain, and a quantity
  };
  // In one block.
  struct Fates {
    std::vector<Some> aboard, passable;  // per transfer
    std::vector<Times> kept;             // per ending. It is 0 where the cargo does not come
    std::vector<Times> received;         // per Row

    Some connected(const Chain& chain) const;
  };

  // Of the shipments that `count`. The player must outlive it.
  Cargo(const Player& player, const Plan& plan, const std::vector<bool>& counts = {});

  void follow(const Played& played, Fates& fates) const;
  // What they deliver in each world, as a mean over all true needs, and for the needs of one block.
  Times points(const Fates& fates) const;
  Times points(const Fates& fates, std::uint64_t seed, std::uint64_t block) const;
  // Adds the latter for the Rows alone.
  void add_points(std::span<const Times> received, std::uint64_t seed, std::uint64_t block, Times& sum) const;
  // The worlds in which no road of a step is blocked.
  Some passable(const Played& played, const Step& step) const;

  std::vector<Step> transfers, endings;
  std::vector<Chain> chains;
  std::vector<Row> rows;
  std::vector<int> chain_of;  // per shipment, or -1
  std::vector<int> row_of;    // per demand row, or -1

 private:
  Times points_of_chains(const Fates& fates) const;

  const Problem& problem_;
  const Player& player_;
};

}  // namespace hadr::worlds
