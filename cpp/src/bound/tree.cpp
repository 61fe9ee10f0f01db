#include "bound/tree.hpp"

#include <algorithm>
#include <utility>

#include "bound/refinement.hpp"

namespace hadr::bound {
namespace {

using Method = Relaxation::Method;

double bytes_of(const Branch& branch) {
  constexpr std::size_t kPerAllocation = 32;
  return static_cast<double>(sizeof(Branch) + 8 * kPerAllocation + branch.buckets.size() * sizeof(Bucket) +
                             branch.paths.size() * (sizeof(Path) + kPerAllocation) +
                             branch.linkings.size() * sizeof(branch.linkings[0]) +
                             branch.tight_limits.size() * sizeof(branch.tight_limits[0]) +
                             branch.fixed_duals.size() * sizeof(float) +
                             (branch.at_least.size() + branch.at_most.size()) * sizeof(Quota) +
                             branch.fixed_rows.size() + branch.fixed_columns.size());
}

}  // namespace

Tree::Tree(Network& network, double shortfall) : network_(network), shortfall_(shortfall) {
  take_root({.buckets = network.all_buckets(), .shortfall = shortfall}, ceiling(network.problem()));
}

double Tree::bound() const {
  return std::max({closed_, current_ ? current_->bound() : 0, open_.empty() ? 0 : open_.begin()->first});
}

std::optional<std::vector<Trip>> Tree::take_trips() { return std::exchange(trips_, std::nullopt); }

void Tree::know(double reliability) { known_ = std::max(known_, reliability); }

// A branch whose bound is no higher than this cannot matter.
double Tree::cutoff() const { return std::max(known_, closed_) + tree::kPoints; }

// How far a bound is above the best plan. Without a good plan, a guess.
double Tree::gap(double bound) const {
  return std::clamp(bound - std::max(cutoff(), best_points_), 0.0, tree::kMostGap * std::abs(bound));
}

double Tree::unproven_share() const {
  if (child_) return tree::kUnprovenBelowRoot;
  return !relaxed_ && current_->method() == Method::rough ? tree::kUnprovenBeforeDive : tree::kUnprovenAtRoot;
}

void Tree::advance(double work, const Stop& stop) {
  if (dive_) return advance_dive(stop);
  if (!current_) take_next();
  if (!current_->converged() && current_->bound() > cutoff()) {
    current_->step(work, std::max(unproven_share() * gap(current_->bound()), tree::kPoints), stop);
  }
  if (current_->bound() > cutoff() && !current_->converged()) return;
  const bool was_relaxed = std::exchange(relaxed_, true);
  if (child_ || current_->bound() <= cutoff()) return finish();
  Branch root = current_->solution();
  diver_ = std::make_shared<Diver>(network_, root);  // finer buckets give better dives
  if (!was_relaxed) dive_.emplace(network_, std::move(root));
  if (!rework_root()) finish();
}

void Tree::advance_dive(const Stop& stop) {
  if (!dive_->ended()) return dive_->step(stop);
  trips_ = dive_->trips();
  best_points_ = std::max(best_points_, dive_->points());
  dive_.reset();
}

void Tree::take_root(Branch branch, double bound) {
  const Method method = std::ssize(branch.buckets) > tree::kFewBuckets ? Method::rough : Method::exact;
  current_.emplace(network_, std::move(branch), bound, method);
}

// Before the root is split, its buckets are cut as long as that helps, and then it is solved exactly.
bool Tree::rework_root() {
  const double bound = current_->bound();
  Branch branch = current_->solution();
  std::optional<Branch> finer = refined(network_, branch, gap(bound));
  if (finer) {
    take_root(std::move(*finer), bound);
  } else if (current_->method() == Method::rough) {
    current_.emplace(network_, std::move(branch), bound, Method::exact);
  } else {
    return false;
  }
  return true;
}

void Tree::take_next() {
  child_ = std::move(open_.extract(open_.begin()).mapped());
  bytes_ -= bytes_of(*child_->branch) / 2;
  current_.emplace(network_, side_of(*child_->branch, child_->split, child_->side), child_->bound,
                   Method::exact);
}

void Tree::finish() {
  const double bound = current_->bound();
  if (child_) {
    pseudo_costs_.learn(child_->split, child_->side, child_->bound - std::max(bound, cutoff()));
  }
  if (bound <= cutoff() || !split(std::make_shared<const Branch>(current_->solution()), bound)) {
    closed_ = std::max(closed_, bound);
  }
  current_.reset();
  while (!open_.empty() && (bytes_ > tree::kMostBytes || open_.rbegin()->first <= cutoff())) {
    const auto lowest = open_.extract(std::prev(open_.end()));
    closed_ = std::max(closed_, lowest.key());
    bytes_ -= bytes_of(*lowest.mapped().branch) / 2;
  }
}

bool Tree::split(const std::shared_ptr<const Branch>& branch, double bound) {
  Decision decision = pseudo_costs_.judge(network_, *branch, bound - cutoff());
  if (decision.trips && decision.points > best_points_) {
    best_points_ = decision.points;
    trips_ = std::move(decision.trips);
  }
  if (!decision.split) return false;
  for (const int side : {0, 1}) open_.emplace(bound, Child{branch, *decision.split, side, bound});
  bytes_ += bytes_of(*branch);
  return true;
}

}  // namespace hadr::bound
