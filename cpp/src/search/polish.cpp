#include <algorithm>

#include "homotopy.hpp"
#include "search/loading.hpp"
#include "search/merit.hpp"
#include "search/pruning.hpp"
#include "search/retiming.hpp"
#include "search/steps.hpp"

namespace hadr {
namespace {

constexpr int kMostAlternations = 5;
// The homotopy solves a cargo program at each step, and on larger plans it seldom ends above where it began.
constexpr std::size_t kMostHomotopyTrips = 12;

class Polisher {
 public:
  Polisher(const Problem& problem, const Plan& plan, const Aim& aim, const Stop& stop)
      : problem_(problem), aim_(aim), stop_(stop), best_(plan) {}

  // Takes the plan unless it is worse, and says whether it is better.
  bool offer(Plan plan) {
    const bool better = search::is_better(problem_, plan, best_, aim_);
    if (better || !search::is_better(problem_, best_, plan, aim_)) best_ = std::move(plan);
    return better;
  }

  // Times for the cargo, then cargo for the times. Each way to set times can do what the other cannot: the
  // subgradients move all trips at once, and the pattern search sees jumps, fairness and haste.
  void alternate() {
    for (int round = 0; round < kMostAlternations && !stop_.requested(); ++round) {
      Plan timed = search::retime(problem_, best_, aim_, stop_);
      Plan tuned = tune_times(problem_, timed, search::free_intervals(problem_, timed), 0, stop_);
      if (search::is_better(problem_, tuned, timed, aim_)) timed = std::move(tuned);
      if (!offer(search::load_packs(problem_, timed, aim_, stop_))) break;
    }
  }

  void try_homotopy() {
    if (best_.trips.empty() || best_.trips.size() > kMostHomotopyTrips || stop_.requested()) return;
    const double zeta = std::max(problem_.latest_deadline(), 1e-3);
    const auto bounds = search::free_intervals(problem_, best_);
    const Plan end = tune_times(problem_, best_, bounds, zeta, stop_);
    const Plan loaded = search::load_packs(problem_, end, aim_, stop_);
    if (search::is_better(problem_, loaded, best_, aim_) && offer(loaded)) alternate();
  }

  void break_ties() {
    if (stop_.requested()) return;
    const Plan draft = search::break_ties(problem_, best_, aim_, stop_);
    if (search::is_better(problem_, draft, best_, aim_)) offer(search::repair(problem_, draft, aim_, stop_));
  }

  Plan finish() && {
    best_ = search::tidy(problem_, best_);
    offer(search::bring_forward(problem_, best_, kPointTolerance / 4));
    return search::tidy(problem_, best_);
  }

 private:
  const Problem& problem_;
  const Aim& aim_;
  const Stop& stop_;
  Plan best_;
};

}  // namespace

Plan polish(const Problem& problem, const Plan& plan, const Aim& aim, const Stop& stop) {
  search::require_feasible(problem, plan);
  Polisher polisher(problem, plan, aim, stop);
  polisher.alternate();
  polisher.try_homotopy();
  polisher.break_ties();
  return std::move(polisher).finish();
}

}  // namespace hadr
