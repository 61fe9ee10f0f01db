#include "bound/bound.hpp"

#include <algorithm>
#include <mutex>

#include "bound/rounds_bound.hpp"
#include "bound/tree.hpp"

namespace hadr {
namespace {

// Points of shortfall. A plan must be this much fairer before the tree is grown anew for it.
constexpr double kFairer = 0.01;
// Points by which the judge may err on a plan with a wait or a night's rest.
constexpr double kJudgeError = 1e-3;
constexpr double kMicrosecondsPerUnit = 50;

}  // namespace

class Bound::State {
 public:
  struct Report {
    double value = 0;
    bool relaxed = false, exhausted = false;
    int dives = 0;
    std::vector<Trip> trips = {};
    std::shared_ptr<bound::Diver> diver = {};
  };

  explicit State(const Problem& problem)
      : network_(problem),
        margin_(ceiling(problem) * network_.chance_slack() + (problem.direct_only() ? 0 : kJudgeError)) {
    const double most = ceiling(problem);
    // Orders that react, and luck that is shared, can beat any product of chances. So only the ceiling holds.
    trivial_ = !problem.anything_demanded() || most == 0 || problem.is_sampled();
    report_ = {.value = most, .relaxed = trivial_, .exhausted = trivial_};
    // A bucket holds only direct trips. The bound for rounds has no dive to wait for.
    if (!trivial_ && std::ranges::any_of(problem.data().vehicles, &Vehicle::roams)) {
      rounds_.emplace(network_.problem());
      report_.relaxed = true, report_.dives = 1;
    }
  }

  template <class Field>
  Field read(Field Report::*field) const {
    const std::scoped_lock lock(reporting_);
    return report_.*field;
  }

  void tighten(const Plan& known, std::int64_t work, const Stop& stop) {
    const std::scoped_lock lock(working_);
    if (trivial_ || stop.requested()) return;
    if (rounds_) return tighten_rounds(work, stop);
    const Evaluation evaluation = evaluate(network_.problem(), known);
    if (evaluation.violations.empty() && (!best_ || evaluation.score.better_than(*best_)))
      best_ = evaluation.score;
    // A step that overran is paid for now.
    allowed_ = std::min(allowed_, network_.work()) + bound::kWorkPerUnit * static_cast<double>(work);
    while (network_.work() < allowed_ && !stop.requested()) {
      choose_tree();
      if (tree_->exhausted()) break;
      tree_->advance(allowed_ - network_.work(), stop);
      publish();
    }
  }

 private:
  void tighten_rounds(std::int64_t work, const Stop& stop) {
    rounds_->advance(kMicrosecondsPerUnit * static_cast<double>(work), stop);
    const std::scoped_lock lock(reporting_);
    report_.value = std::min(report_.value, rounds_->value() + margin_);
    report_.exhausted = rounds_->exhausted();
  }

  // An old tree stays valid for a fairer plan, only looser. So it may first finish its dive.
  void choose_tree() {
    const double shortfall = best_ ? best_->shortfall : kNoLimit;
    if (!tree_ || (tree_->dived() && shortfall < tree_->shortfall() - kFairer)) {
      earlier_dives_ = report_.dives;
      tree_.emplace(network_, shortfall);
    }
    if (best_) tree_->know(best_->reliability);
  }

  void publish() {
    const std::scoped_lock lock(reporting_);
    report_.value = std::min(report_.value, tree_->bound() + margin_);
    report_.relaxed = report_.relaxed || tree_->relaxed();
    report_.dives = earlier_dives_ + tree_->dived();
    report_.exhausted = tree_->exhausted();
    if (tree_->diver()) report_.diver = tree_->diver();
    if (auto trips = tree_->take_trips()) report_.trips = std::move(*trips);
  }

  bound::Network network_;
  double margin_;  // points that errors in chances can hide
  bool trivial_;
  std::optional<Score> best_;  // of the known plans
  std::optional<bound::Tree> tree_;
  std::optional<bound::RoundsBound> rounds_;  // in place of a tree
  int earlier_dives_ = 0;                     // of trees that were given up
  double allowed_ = 0;                        // work

  Report report_;
  std::mutex working_;
  mutable std::mutex reporting_;
};

Bound::Bound(const Problem& problem) : state_(std::make_unique<State>(problem)) {}
Bound::~Bound() = default;

double Bound::value() const { return state_->read(&State::Report::value); }
bool Bound::relaxed() const { return state_->read(&State::Report::relaxed); }
bool Bound::exhausted() const { return state_->read(&State::Report::exhausted); }
int Bound::dives() const { return state_->read(&State::Report::dives); }
std::vector<Trip> Bound::trips() const { return state_->read(&State::Report::trips); }
std::shared_ptr<bound::Diver> Bound::diver() const { return state_->read(&State::Report::diver); }
void Bound::tighten(const Plan& known, std::int64_t work, const Stop& stop) {
  state_->tighten(known, work, stop);
}

}  // namespace hadr
