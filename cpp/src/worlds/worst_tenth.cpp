#include "worlds/worst_tenth.hpp"

#include <algorithm>

namespace hadr::worlds {
namespace {

constexpr double kTenth = 0.1;
constexpr double kTie = 1e-9;  // points

struct World {
  double points, weight;
};

// The least points at which the weights reach a share, by selection.
double quantile(std::span<World> worlds, double share) {
  while (worlds.size() > 1) {
    const std::size_t half = worlds.size() / 2;
    std::ranges::nth_element(worlds, worlds.begin() + half, {}, &World::points);
    double lower = 0;
    for (const World& world : worlds.first(half)) lower += world.weight;
    worlds = lower >= share ? worlds.first(half) : (share -= lower, worlds.subspan(half));
  }
  return worlds[0].points;
}

}  // namespace

WorstTenth::WorstTenth(const Strata& strata, std::span<const Times> points)
    : strata_(strata), points_(points) {
  std::vector<World> worlds;
  worlds.reserve(points.size() * kBlock);
  for (std::size_t block = 0; block < points.size(); ++block) {
    const double weight = weight_of(block);
    for (const double own : points[block]) worlds.push_back({own, weight});
  }
  bad_day_ = quantile(worlds, kTenth * (1 - 1e-9));
  double below = 0, tied = 0, missing = 0;
  for (const auto& [own, weight] : worlds) {
    if (own < bad_day_ - kTie) below += weight, missing += weight * (bad_day_ - own);
    if (std::abs(own - bad_day_) <= kTie) tied += weight;
  }
  mean_ = bad_day_ - missing / kTenth;
  share_of_ties_ = std::clamp((kTenth - below) / tied, 0.0, 1.0);
}

double WorstTenth::weight_of(std::size_t block) const {
  return strata_.weight_of(block) * strata_.round() / static_cast<double>(points_.size() * kBlock);
}

Times WorstTenth::weights(std::size_t block) const {
  Times weights;
  std::ranges::transform(points_[block], weights.begin(), [&, whole = weight_of(block) / kTenth](double own) {
    return own < bad_day_ - kTie ? whole : own <= bad_day_ + kTie ? whole * share_of_ties_ : 0;
  });
  return weights;
}

}  // namespace hadr::worlds
