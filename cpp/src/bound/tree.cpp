#include "bound/tree.hpp"

#include <algorithm>
#include <utility>

#include "bound/refinement.hpp"

namespace hadr::bound {
namespace {

using Method = Relaxation::Method;

constexpr double kMostBytes = 200e6;   // of open parts: beyond it the lowest are closed as they stand
constexpr int kFewSlots = 50;          // up to which the exact method is the quicker
constexpr double kCloseEnough = 1e-4;  // points

double bytes_of(const Part& part) {
  constexpr std::size_t kPerAllocation = 32;
  return static_cast<double>(
      sizeof(Part) + 8 * kPerAllocation + part.slots.size() * sizeof(Slot) +
      part.chains.size() * (sizeof(Chain) + kPerAllocation) + part.ties.size() * sizeof(part.ties[0]) +
      part.tight_limits.size() * sizeof(part.tight_limits[0]) + part.fixed_duals.size() * sizeof(float) +
      (part.at_least.size() + part.at_most.size()) * sizeof(Quota) + part.fixed_rows.size() +
      part.fixed_columns.size());
}

}  // namespace

Tree::Tree(Network& network, double shortfall) : network_(network), shortfall_(shortfall) {
  take_root({.slots = network.all_slots(), .shortfall = shortfall}, ceiling(network.problem()));
}

double Tree::bound() const {
  return std::max({closed_, in_hand_ ? in_hand_->bound() : 0, open_.empty() ? 0 : open_.begin()->first});
}

std::optional<std::vector<Trip>> Tree::take_trips() { return std::exchange(trips_, std::nullopt); }

void Tree::know(double reliability) { known_ = std::max(known_, reliability); }

// A part whose bound is no higher than this cannot matter.
double Tree::cutoff() const { return std::max(known_, closed_) + kCloseEnough; }

// How far a bound is above the best plan. Without a good plan, a guess.
double Tree::gap(double bound) const {
  return std::clamp(bound - std::max(cutoff(), best_points_), 0.0, 0.05 * std::abs(bound));
}

// Of the gap, how much a solve may leave unproven. A search waits for the first one's dive, which needs
// little precision.
double Tree::unproven_share() const {
  if (branch_) return 0.03;
  return !relaxed_ && in_hand_->method() == Method::rough ? 0.1 : 0.01;
}

void Tree::advance(double work, const Stop& stop) {
  if (dive_) return advance_dive(stop);
  if (!in_hand_) take_next();
  if (!in_hand_->converged() && in_hand_->bound() > cutoff()) {
    in_hand_->step(work, std::max(unproven_share() * gap(in_hand_->bound()), kCloseEnough), stop);
  }
  if (in_hand_->bound() > cutoff() && !in_hand_->converged()) return;
  const bool was_relaxed = std::exchange(relaxed_, true);
  if (branch_ || in_hand_->bound() <= cutoff()) return finish();
  if (!was_relaxed) {
    Part root = in_hand_->solution();
    diver_ = std::make_shared<Diver>(network_, root);
    dive_.emplace(network_, std::move(root));
  }
  if (!rework_root()) finish();
}

void Tree::advance_dive(const Stop& stop) {
  if (!dive_->ended()) return dive_->step(stop);
  trips_ = dive_->trips();
  best_points_ = std::max(best_points_, dive_->points());
  dive_.reset();
}

void Tree::take_root(Part part, double bound) {
  const Method method = std::ssize(part.slots) > kFewSlots ? Method::rough : Method::exact;
  in_hand_.emplace(network_, std::move(part), bound, method);
}

// Before the root is split, its slots are cut as long as that helps, and then it is solved exactly.
bool Tree::rework_root() {
  const double bound = in_hand_->bound();
  Part part = in_hand_->solution();
  std::optional<Part> finer = refined(network_, part, gap(bound));
  if (finer) {
    take_root(std::move(*finer), bound);
  } else if (in_hand_->method() == Method::rough) {
    in_hand_.emplace(network_, std::move(part), bound, Method::exact);
  } else {
    return false;
  }
  return true;
}

void Tree::take_next() {
  branch_ = std::move(open_.extract(open_.begin()).mapped());
  bytes_ -= bytes_of(*branch_->part) / 2;
  in_hand_.emplace(network_, side_of(*branch_->part, branch_->split, branch_->side), branch_->bound,
                   Method::exact);
}

void Tree::finish() {
  const double bound = in_hand_->bound();
  if (branch_) {
    brancher_.learn(branch_->split, branch_->side, branch_->bound - std::max(bound, cutoff()));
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
  if (verdict.trips && verdict.points > best_points_) {
    best_points_ = verdict.points;
    trips_ = std::move(verdict.trips);
  }
  if (!verdict.split) return false;
  for (const int side : {0, 1}) open_.emplace(bound, Branch{part, *verdict.split, side, bound});
  bytes_ += bytes_of(*part);
  return true;
}

}  // namespace hadr::bound
