#include "bound/tree.hpp"

#include <algorithm>
#include <utility>

namespace hadr::bound {
namespace {

constexpr double kMostBytes = 200e6;   // of open parts: beyond it the lowest are closed as they stand
constexpr double kCloseEnough = 1e-4;  // points

double bytes_of(const Part& part) {
  constexpr std::size_t kPerAllocation = 32;
  return static_cast<double>(sizeof(Part) + 8 * kPerAllocation + part.slots.size() * sizeof(Slot) +
                             part.chains.size() * (sizeof(Chain) + kPerAllocation) +
                             part.ties.size() * sizeof(Tie) + part.tight_limits.size() * sizeof(LimitName) +
                             part.fixed_rows.size() + part.fixed_columns.size());
}

}  // namespace

Tree::Tree(Network& network, double shortfall)
    : network_(network),
      shortfall_(shortfall),
      in_hand_(std::in_place, network, Part{.slots = network.all_slots(), .shortfall = shortfall},
               ceiling(network.problem()), false) {}

double Tree::bound() const {
  return std::max({closed_, in_hand_ ? in_hand_->bound() : 0, open_.empty() ? 0 : open_.begin()->first});
}

std::optional<std::vector<Trip>> Tree::take_trips() { return std::exchange(trips_, std::nullopt); }

void Tree::know(double reliability) { known_ = std::max(known_, reliability); }

// A part whose bound is no higher than this cannot matter.
double Tree::cutoff() const { return std::max(known_, closed_) + kCloseEnough; }

void Tree::advance(double work, const Stop& stop) {
  if (!in_hand_) take_next();
  if (!in_hand_->converged() && in_hand_->bound() > cutoff()) {
    const bool was_tied = in_hand_->tied();
    const double gap = in_hand_->bound() - cutoff();
    const double close = branch_ ? 0.02 * gap : std::min(0.002 * gap, 0.02);
    in_hand_->step(work, std::max(close, kCloseEnough), stop);
    if (!branch_ && (was_tied != in_hand_->tied() || in_hand_->converged())) {
      const Part part = in_hand_->solution();
      trips_ = schedule(network_, part, pin_times(network_, part, riders_of(network_, part))).trips;
    }
  }
  if (in_hand_->converged() || in_hand_->bound() <= cutoff()) finish();
}

void Tree::take_next() {
  branch_ = std::move(open_.extract(open_.begin()).mapped());
  bytes_ -= bytes_of(*branch_->part) / 2;
  in_hand_.emplace(network_, side_of(*branch_->part, branch_->split, branch_->side), branch_->bound, true);
}

void Tree::finish() {
  const double bound = in_hand_->bound();
  if (branch_) {
    brancher_.learn(*branch_->part, branch_->split, branch_->side,
                    branch_->bound - std::max(bound, cutoff()));
  }
  if (bound <= cutoff() || !split(std::make_shared<const Part>(in_hand_->solution()), bound)) {
    closed_ = std::max(closed_, bound);
  }
  in_hand_.reset();
  while (!open_.empty() && (bytes_ > kMostBytes || open_.rbegin()->first <= cutoff())) {
    const auto lowest = open_.extract(std::prev(open_.end()));
    closed_ = std::max(closed_, lowest.key());
    bytes_ -= bytes_of(*lowest.mapped().part) / 2;
  }
}

bool Tree::split(const std::shared_ptr<const Part>& part, double bound) {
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

}  // namespace hadr::bound
