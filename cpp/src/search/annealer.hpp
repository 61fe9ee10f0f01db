// Simulated annealing of one draft. A move changes a few trips, serves the places that this left open, and
// loads greedily. Where that is not the best cargo, the cargo program judges the moves that come close.
#pragma once

#include "cargo/warm_program.hpp"
#include "hadr/search.hpp"
#include "search/moves.hpp"

namespace hadr::search {

// What the search is for. Least shortfall always comes first.
struct Goal {
  // Points. Until it has so many, it raises them. From then on it keeps them and lowers the cost.
  double enough = kNoLimit;
  bool is_hasty = false;              // it then lowers the time of arrival instead
  double budget = kNoLimit;           // if it is below the problem's
  double per_stop = 0, per_hour = 0;  // what these add to the cost that it lowers, so that the plan is tidy
  // If it is set, trips start at no other node that has a `fixed_cost`. These are paid for in any case, so
  // the draft does not count them.
  std::optional<std::vector<int>> hubs = {};
};

// Temperatures that fall by the same factor in each step.
struct Cooling {
  double hot = 0, cold = 0;

  double at(double share) const { return hot > cold ? hot * std::pow(cold / hot, share) : cold; }
  Cooling part(double from, double to) const { return {at(from), at(to)}; }
};

struct MoveCount {
  const char* name;
  std::int64_t tries = 0, accepted = 0, gains = 0;
  double points = 0;
};

// One thread at a time may use it. The network must have its roads, and must outlive it.
class HADR_API Annealer {
 public:
  // From as much of the plan as keeps the rules, but with all of its kept trips.
  Annealer(const Network& network, const Plan& start, const Goal& goal, std::uint64_t seed);
  Annealer(const Annealer&) = delete;

  // Serves greedily what is open.
  void construct(const Stop& stop);
  // Goes on from the other's present draft, and with its prices.
  void take_over(const Annealer& other);
  // Parts of its present draft, or none. Other annealers each take one, and then it joins their drafts or
  // their best ones, and goes on from that.
  std::vector<Part> divide(int count);
  void take_part(const Annealer& whole, const Part& part);
  void join(const std::vector<const Annealer*>& parts, bool takes_best);
  // What suits an annealing of so many moves.
  Cooling cooling(double moves) const;
  // Gives the moves made, which are fewer after a stop, or once it has reached enough points.
  std::int64_t anneal(std::int64_t moves, const Cooling& cooling, const Stop& stop);

  // Of the best draft so far, by the draft's own chances. Its packs may be split.
  const Score& score() const { return best_score_; }
  Plan best() const;
  bool has_enough() const {
    return whole_has_enough_ || (best_score_.shortfall < kNoLimit && is_enough(best_score_.reliability));
  }
  bool is_better(const Score& one, const Score& other) const;

  const Draft& draft() const { return draft_; }
  int stops() const;
  // Null unless the cargo program follows the draft.
  const WarmProgram* program() const { return is_warm_ ? program_.get() : nullptr; }
  const std::vector<MoveCount>& counts() const { return counts_; }

 private:
  bool is_enough(double points) const { return points >= goal_.enough - kPointTolerance / 2; }
  double burden() const {
    return draft_.cost() + goal_.per_stop * draft_.totals().stops + goal_.per_hour * draft_.totals().hours;
  }
  Score score_now() const;
  double roundness() const;

  void start_from(const Plan& plan);
  void follow_new_draft(const Annealer& other);

  bool is_epoch_over() const;
  void begin_epoch(double temperature);
  void adapt_price();
  void adapt_penalty();
  void set_prices(double temperature);
  void weigh_moves(double roundness);
  void choose_focus();
  void urge_last_needs();

  Prices first_prices();
  bool try_move(int kind, double wanted);
  bool judge_by_program(double wanted);
  void accept();
  void reject();

  Goal goal_;
  bool whole_has_enough_ = false;  // the draft of which it has a part
  Random random_;
  Draft draft_;
  Recreate recreate_{draft_, random_};
  Moves moves_{draft_, recreate_, random_};
  std::unique_ptr<WarmProgram> program_;
  bool is_warm_ = false;  // the program follows the draft

  // Each as a share of all points: the price of all money or time, and of as much again past the budget.
  double log_price_, log_penalty_;
  double most_log_price_;  // once it has enough points

  // Of this epoch.
  double temperature_ = 0;  // in points
  double roundness_ = 0;
  bool uses_program_ = false;
  int most_rows_ = 0;
  int moves_in_epoch_ = 0, moves_within_ = 0;
  std::vector<int> kinds_;  // each as often as its weight

  Score best_score_;
  bool is_best_ = true;  // the draft is the best so far. Or else these are its trips:
  std::vector<Dispatch> best_;
  std::vector<int> unlike_best_;  // the ids at which the two may differ
  std::vector<char> is_unlike_best_;
  std::vector<MoveCount> counts_;
};

}  // namespace hadr::search
