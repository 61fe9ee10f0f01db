// Best-first branching. Every plan lies in a part that is open, in hand or closed, so the highest bound of
// them all holds at any moment.
#include "bound/bound.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <mutex>
#include <utility>

#include "bound/branching.hpp"
#include "bound/relaxation.hpp"

namespace hadr {
namespace {

using namespace bound;

constexpr double kWorkPerUnit = 50'000;
constexpr double kMostBytes = 200e6;   // of open parts
constexpr double kCloseEnough = 1e-4;  // points

double bytes_of(const Part& part) {
  constexpr std::size_t kPerAllocation = 32;
  return static_cast<double>(sizeof(Part) + 8 * kPerAllocation + part.slots.size() * sizeof(Slot) +
                             part.chains.size() * (sizeof(Chain) + kPerAllocation) +
                             part.ties.size() * sizeof(Tie) + part.tight_limits.size() * sizeof(LimitName) +
                             part.stock_and_demand.size());
}

}  // namespace

class Bound::Tree {
 public:
  struct Report {
    double value = 0;
    bool relaxed = false, exhausted = false;
    std::vector<Trip> trips = {};
  };

  explicit Tree(const Problem& problem)
      : network_(problem), ceiling_(ceiling(problem)), margin_(margin_of(network_)) {
    const bool trivial = !problem.anything_demanded() || ceiling_ == 0;
    report_ = {.value = ceiling_, .relaxed = trivial, .exhausted = trivial};
  }

  Report report() const {
    const std::scoped_lock lock(reporting_);
    return report_;
  }

  void tighten(const Plan& known, std::int64_t work, const Stop& stop) {
    const std::scoped_lock lock(working_);
    if (report_.exhausted) return;
    const Evaluation evaluation = evaluate(network_.problem(), known);
    if (evaluation.violations.empty()) known_ = std::max(known_, evaluation.score.reliability);
    // A step that overran is paid for now.
    allowed_ = std::min(allowed_, network_.work()) + kWorkPerUnit * static_cast<double>(work);
    while (network_.work() < allowed_ && !report_.exhausted && !stop.requested()) {
      advance(stop);
      publish();
    }
  }

 private:
  // One side of a split, not yet solved.
  struct Branch {
    std::shared_ptr<const Part> part;
    Split split;
    int side;
    double bound;
  };

  // A part whose bound is no higher than this cannot matter.
  double cutoff() const { return std::max(known_, closed_) + kCloseEnough; }

  void advance(const Stop& stop) {
    if (!in_hand_) take_next();
    if (!in_hand_->converged() && in_hand_->bound() > cutoff()) {
      const bool was_tied = in_hand_->tied();
      const double close = std::max(kCloseEnough, (branch_ ? 0.02 : 0.002) * (in_hand_->bound() - cutoff()));
      in_hand_->step(allowed_ - network_.work(), std::min(close, branch_ ? kNoLimit : 0.02), stop);
      if (!branch_ && (was_tied != in_hand_->tied() || in_hand_->converged())) round_root();
    }
    if (in_hand_->converged() || in_hand_->bound() <= cutoff()) finish();
  }

  void take_next() {
    if (open_.empty()) {
      in_hand_.emplace(network_, Part{.slots = network_.all_slots()}, ceiling_, false);
      return;
    }
    branch_ = std::move(open_.extract(open_.begin()).mapped());
    bytes_ -= bytes_of(*branch_->part) / 2;
    in_hand_.emplace(network_, side_of(*branch_->part, branch_->split, branch_->side), branch_->bound, true);
  }

  void round_root() {
    const Part part = in_hand_->solution();
    trips_ = schedule(network_, part, pin_times(network_, part, riders_of(network_, part))).trips;
  }

  void finish() {
    const double bound = in_hand_->bound();
    if (branch_)
      brancher_.learn(*branch_->part, branch_->split, branch_->side,
                      branch_->bound - std::max(bound, cutoff()));
    if (bound <= cutoff() || !split(std::make_shared<const Part>(in_hand_->solution()), bound))
      closed_ = std::max(closed_, bound);
    in_hand_.reset();
    while (!open_.empty() && (bytes_ > kMostBytes || open_.rbegin()->first <= cutoff())) {
      const auto lowest = open_.extract(std::prev(open_.end()));
      closed_ = std::max(closed_, lowest.key());
      bytes_ -= bytes_of(*lowest.mapped().part) / 2;
    }
  }

  bool split(const std::shared_ptr<const Part>& part, double bound) {
    Verdict verdict = brancher_.judge(network_, *part, bound - cutoff());
    if (verdict.trips && bound - verdict.loss > best_points_) {
      best_points_ = bound - verdict.loss;
      trips_ = std::move(verdict.trips);
    }
    if (!verdict.split) return false;
    for (const int side : {0, 1}) open_.emplace(bound, Branch{part, *verdict.split, side, bound});
    bytes_ += bytes_of(*part);
    return true;
  }

  void publish() {
    double highest = closed_;
    if (in_hand_) highest = std::max(highest, in_hand_->bound());
    if (!open_.empty()) highest = std::max(highest, open_.begin()->first);
    const std::scoped_lock lock(reporting_);
    report_.value = std::min(report_.value, highest + margin_);
    report_.relaxed = report_.relaxed || !in_hand_ || in_hand_->tied();
    report_.exhausted = !in_hand_ && open_.empty();
    if (trips_) report_.trips = *std::exchange(trips_, std::nullopt);
  }

  Network network_;
  const double ceiling_, margin_;
  Brancher brancher_;
  std::multimap<double, Branch, std::greater<>> open_;
  std::optional<Relaxation> in_hand_;
  std::optional<Branch> branch_;  // that was last taken in hand; none while it is the root
  double closed_ = 0;             // the highest bound of a closed part
  double known_ = 0;
  double best_points_ = 0;                  // of a whole solution, about
  std::optional<std::vector<Trip>> trips_;  // not yet reported
  double allowed_ = 0, bytes_ = 0;

  Report report_;
  std::mutex working_;
  mutable std::mutex reporting_;
};

Bound::Bound(const Problem& problem) : tree_(std::make_unique<Tree>(problem)) {}
Bound::~Bound() = default;

double Bound::value() const { return tree_->report().value; }
bool Bound::relaxed() const { return tree_->report().relaxed; }
bool Bound::exhausted() const { return tree_->report().exhausted; }
std::vector<Trip> Bound::trips() const { return tree_->report().trips; }
void Bound::tighten(const Plan& known, std::int64_t work, const Stop& stop) {
  tree_->tighten(known, work, stop);
}

}  // namespace hadr
