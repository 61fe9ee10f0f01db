#include "bound/bound.hpp"

#include <algorithm>
#include <mutex>

#include "bound/tree.hpp"
#include "bound/trips/relaxation.hpp"

namespace hadr {
namespace {

// Points of shortfall. A plan must be this much fairer before the tree is grown anew for it.
constexpr double kFairer = 0.01;
// Points by which the judge may err on a plan with a wait or a night's rest.
constexpr double kJudgeError = 1e-3;
// Likewise on sampled worlds: four standard errors.
constexpr double kSamplingError = 0.2;
// Beside a tree, the relaxation over trips gets this share of its work, or as much while its value is lower.
constexpr double kShareBesideTree = 0.1;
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

  explicit State(const Problem& problem) : problem_(problem), trips_(problem_) {
    const double most = ceiling(problem);
    const bool is_trivial = !problem.anything_demanded() || most == 0;
    // A bucket holds only direct trips. Orders that react, and shared luck, can beat its product of chances.
    if (!is_trivial && !problem.is_sampled() &&
        std::ranges::none_of(problem.data().vehicles, &Vehicle::roams))
      network_.emplace(problem);
    margin_ = problem.is_sampled() ? kSamplingError : problem.direct_only() ? 0 : kJudgeError;
    margin_ += most * (network_ ? network_->chance_slack() : 1e-6);
    report_ = {.value = most, .relaxed = !network_, .exhausted = is_trivial, .dives = !network_};
  }

  template <class Field>
  Field read(Field Report::*field) const {
    const std::scoped_lock lock(reporting_);
    return report_.*field;
  }

  void tighten(const Plan& known, std::int64_t work, const Stop& stop) {
    const std::scoped_lock lock(working_);
    if (report_.exhausted && !network_) return;
    if (stop.requested()) return;
    const bool leads = !tree_ || trips_.value() == kNoLimit || trips_.value() < tree_->bound();
    trips_.advance(kMicrosecondsPerUnit * (leads ? 1 : kShareBesideTree) * static_cast<double>(work), stop);
    if (network_) branch(known, work, stop);
    const std::scoped_lock reporting(reporting_);
    report_.value = std::min(report_.value, trips_.value() + margin_);
    if (!network_) report_.exhausted = trips_.exhausted();
  }

 private:
  void branch(const Plan& known, std::int64_t work, const Stop& stop) {
    const Evaluation evaluation = evaluate(network_->problem(), known);
    if (evaluation.violations.empty() && (!best_ || evaluation.score.better_than(*best_)))
      best_ = evaluation.score;
    // A step that overran is paid for now.
    allowed_ = std::min(allowed_, network_->work()) + bound::kWorkPerUnit * static_cast<double>(work);
    while (network_->work() < allowed_ && !stop.requested()) {
      choose_tree();
      if (tree_->exhausted()) break;
      tree_->advance(allowed_ - network_->work(), stop);
      publish();
    }
  }

  // An old tree stays valid for a fairer plan, only looser. So it may first finish its dive.
  void choose_tree() {
    const double shortfall = best_ ? best_->shortfall : kNoLimit;
    if (!tree_ || (tree_->dived() && shortfall < tree_->shortfall() - kFairer)) {
      earlier_dives_ = report_.dives;
      tree_.emplace(*network_, shortfall);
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

  Problem problem_;
  bound::trips::Relaxation trips_;
  double margin_;  // points that errors of the judge, and of the bound's own chances, can hide

  std::optional<bound::Network> network_;  // only where a tree holds
  std::optional<Score> best_;              // of the known plans
  std::optional<bound::Tree> tree_;
  int earlier_dives_ = 0;  // of trees that were given up
  double allowed_ = 0;     // work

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
