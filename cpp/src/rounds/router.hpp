// Simulated annealing over ruin and recreate, for problems with rounds or working days. See docs/router.md.
#pragma once

#include <cstdint>

#include "rounds/moves.hpp"
#include "search/anneal.hpp"

namespace hadr::rounds {

// One chain of moves. It keeps its draft from call to call, so each thread needs its own.
class HADR_API Router {
 public:
  // The network must outlive it. Trips of `start` that break a rule leave later or are left out.
  Router(const Network& network, Plan start, const Aim& aim, std::uint64_t seed);
  Router(const Router&) = delete;

  // Offers every destination a visit, greedily.
  void construct(const Stop& stop);
  // Takes out the visits that serve nobody.
  void prune();
  // Tries so many moves, and gives the number tried. The temperature falls from `hot` to `cold`, which are
  // shares of the geometric mean of the points that a visit and a round earn. Where the aim prices money,
  // they are shares of what a visit costs.
  std::int64_t anneal(std::int64_t moves, double hot, double cold, const Stop& stop);

  // Goes on from the last draft of a router that has the same network, start and aim.
  void take_over(const Router& other);

  // Plans, and their merits by the router's own estimate.
  Plan best(const Stop& stop) const;
  Plan last() const;
  double best_merit() const { return best_merit_; }
  double last_merit() const { return draft_.merit(); }
  int visits() const;
  const std::vector<search::MoveCount>& counts() const { return counts_; }

 private:
  double scale() const;
  double unit_of_temperature() const;
  Prices prices_at(double share) const;
  bool try_move(const Moves::Kind& kind, const Prices& prices, const Stop& stop);
  void reload(const Prices& prices, const Stop& stop);
  bool extend_to(int node);
  std::int64_t reload_interval() const;
  void accept();

  const Plan start_;
  Random random_;
  Draft draft_;
  Recreate recreate_{draft_, random_};
  Moves moves_{draft_, recreate_, random_};
  bool has_kept_trips_;                    // all of those in `start_`
  std::vector<int> kinds_;                 // each as often as its weight says
  std::vector<search::MoveCount> counts_;  // per kind, and last for the cargo program
  std::int64_t moves_until_reload_ = 0;
  int moves_per_flow_ = kMovesPerFlow;

  std::vector<Round> best_;
  std::vector<int> unlike_best_;  // the rounds that have changed since
  std::vector<char> is_unlike_best_;
  double best_merit_, best_cost_;
};

}  // namespace hadr::rounds
