#include "bound/trips/chernoff.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <set>

namespace hadr::bound::trips {
namespace {

constexpr double kTinyChance = 1e-4;
constexpr double kThetaTimesSpread = 0.8, kMostExponent = 500;
constexpr int kCells = 512;  // of a hull
constexpr std::size_t kMostExactHulls = 64, kSample = 500;
constexpr int kScores = 52, kHalvings = 6;
constexpr double kFirstScore = -4, kScoreStep = 0.125;
constexpr double kFlightClassesPerDoubling = 128;

// Any theta gives a bound. A good one is about 1 over the spread of a delivery.
double typical_spread(const Problem& problem) {
  const ProblemData& data = problem.data();
  std::vector<double> spreads;
  for (std::size_t k = 0; k < data.routes.size(); k += 1 + data.routes.size() / kSample)
    spreads.push_back(data.routes[k].travel.sd());
  const auto flier = std::ranges::find_if(data.vehicles, [](const Vehicle& row) { return row.speed > 0; });
  for (std::size_t k = 0; flier != data.vehicles.end() && k < data.nodes.size();
       k += 1 + data.nodes.size() / kSample) {
    const int vehicle = static_cast<int>(flier - data.vehicles.begin());
    if (data.nodes[k].position && data.nodes[flier->base].position)
      spreads.push_back(leg_of(problem, vehicle, flier->base, static_cast<int>(k), kFlight).sd);
  }
  std::erase_if(spreads, [](double sd) { return sd <= 0 || sd == kNoLimit; });
  std::ranges::sort(spreads);
  return spreads.empty() ? 0 : spreads[spreads.size() / 2];
}

bool has_spread(const ProblemData& data) {
  return std::ranges::any_of(data.routes, [](const Route& row) { return row.travel.sd() > 0; }) ||
         std::ranges::any_of(data.stock, [](const Stock& row) { return row.available.sd() > 0; }) ||
         (data.spread > 0 &&
          std::ranges::any_of(data.vehicles, [](const Vehicle& row) { return row.speed > 0; }));
}

int most_legs(const ProblemData& data) {
  std::set<int> bases;
  for (const Vehicle& row : data.vehicles) {
    if (row.roams()) return 0;
    bases.insert(row.base);
  }
  return std::clamp(static_cast<int>(bases.size()), 1, data.max_legs) +
         std::ranges::any_of(data.stock, [](const Stock& row) { return row.available.sd() > 0; });
}

// The greater of two lower bounds on a certainty equivalent. One is Bennett's, from the mean and variance.
// The other moves the law down to some of its quantiles, and is closer where theta is large.
class Equivalents {
 public:
  explicit Equivalents(const TravelTime& time) : time_(time) {}

  double operator()(double theta) {
    const double mean = time_.mean(), sd = time_.sd(), share = 1 / (1 + sd * sd / (mean * mean));
    const double by_moments = mean > 0 ? -std::log1p(share * std::expm1(-theta * mean / share)) / theta : 0;
    return std::min(mean, theta * mean > 1 ? std::max(by_moments, by_quantiles(theta)) : by_moments);
  }

 private:
  double by_quantiles(double theta) {
    static const auto kBelow = [] {
      std::array<double, kScores + 1> below;
      for (int k = 0; k < kScores; ++k)
        below[k] = std::erfc(-(kFirstScore + k * kScoreStep) / std::numbers::sqrt2) / 2;
      below.back() = 1;
      return below;
    }();
    if (quantiles_.empty()) {
      for (int k = 0; k < kScores; ++k) quantiles_.push_back(kFirstScore + k * kScoreStep);
      time_.at_scores(quantiles_);
    }
    double sum = kBelow[0];
    for (int k = 0; k < kScores; ++k) sum += (kBelow[k + 1] - kBelow[k]) * std::exp(-theta * quantiles_[k]);
    return -std::log(sum) / theta;
  }

  const TravelTime& time_;
  std::vector<double> quantiles_;
};

}  // namespace

Chernoff::Chernoff(const Problem& problem)
    : problem_(problem), most_legs_(most_legs(problem.data())), of_routes_(problem.data().routes.size(), -1) {
  const ProblemData& data = problem.data();
  for (const Demand& row : data.demand) reach_ = std::max(reach_, row.lateness.reach());
  theta_ = kNoLimit;
  if (!has_spread(data)) return;
  theta_ = std::min(kThetaTimesSpread / std::max(typical_spread(problem), 0.01),
                    kMostExponent / (2 * reach_ + kSlack));

  std::map<std::pair<double, const Curve*>, int> known;
  for (const Demand& row : data.demand) {
    Lateness lateness = row.lateness;
    if (!lateness.curve() && known.size() >= kMostExactHulls)
      lateness = std::exp2(std::ceil(4 * std::log2(lateness.zeta())) / 4);
    const auto [place, is_new] = known.try_emplace({lateness.zeta(), lateness.curve()}, hulls_.size());
    if (is_new) hulls_.push_back(hull_of(lateness));
    hull_of_row_.push_back(place->second);
  }
  reach_ = 0;
  for (const Hull& hull : hulls_)
    reach_ = std::max(reach_, static_cast<double>(hull.chances.size()) / hull.cells_per_hour + kSlack);
}

// Each cell counts with psi at its start.
Chernoff::Hull Chernoff::hull_of(const Lateness& lateness) const {
  struct Point {
    double y, psi;
  };
  const double width = (lateness.reach() - std::log(kTinyChance) / theta_) / (kCells - 1);
  const auto y_at = [&](int cell) { return std::exp(-theta_ * width * cell); };
  const auto slope = [](const Point& a, const Point& b) { return (b.psi - a.psi) / (b.y - a.y); };
  std::vector<Point> corners = {{0, 0}};
  for (int cell = kCells; cell >= 0; --cell) {
    const Point next{y_at(cell), cell == kCells ? 0 : lateness(width * (cell - 1))};
    while (corners.size() > 1 && slope(corners.end()[-2], corners.back()) <= slope(corners.back(), next))
      corners.pop_back();
    corners.push_back(next);
  }
  Hull hull{1 / width, {}};
  for (int cell = 0; cell < kCells; ++cell) {
    while (corners.end()[-2].y > y_at(cell)) corners.pop_back();
    const Point& low = corners.end()[-2];
    const double chance = low.psi + slope(low, corners.back()) * (y_at(cell) - low.y);
    if (chance <= kTinyChance) break;
    hull.chances.push_back(chance);
  }
  return hull;
}

// With a correlation c, E prod f_i <= prod (E f_i^p_i)^(1/p_i) if the sum of c / (p_i - 1 + c) is at most 1
// (Chen, Dafnis and Paouris, 2015). So each leg takes theta p_i. Where a chain may have any number of legs,
// each gets the share of that sum that its equivalent has of the horizon.
double Chernoff::equivalent(const TravelTime& time) const {
  if (time.sd() == 0) return time.mean();
  const double c = problem_.data().correlation;
  Equivalents at(time);
  if (c == 0 || most_legs_ > 0) return std::max(0.0, at(theta_ * (1 - c + c * most_legs_)));
  const double horizon = problem_.latest_deadline() + reach_;
  double low = 0, high = time.mean();
  for (int k = 0; k < kHalvings && high > 0; ++k) {
    const double middle = (low + high) / 2;
    (middle <= at(theta_ * (1 - c + c * std::max(1.0, horizon / middle))) ? low : high) = middle;
  }
  return low;
}

double Chernoff::equivalent(const Leg& leg) {
  if (leg.route != kFlight) {
    double& known = of_routes_[leg.route];
    if (known < 0) known = std::min(leg.planned, equivalent(problem_.route(leg.route).travel));
    return known;
  }
  if (leg.sd == 0) return leg.mean;
  const double size = std::floor(kFlightClassesPerDoubling * std::log2(leg.mean));
  const auto [place, is_new] = of_flights_.try_emplace(static_cast<int>(size));
  if (is_new) {
    const double mean = std::exp2(size / kFlightClassesPerDoubling);
    place->second = equivalent(TravelTime::lognormal(mean, problem_.data().spread * mean));
  }
  return place->second;
}

double Chernoff::chance(int row, double late) const {
  if ((late -= kSlack) <= 0) return 1;
  if (hulls_.empty()) return problem_.demand(row).lateness(late);
  const Hull& hull = hulls_[hull_of_row_[row]];
  const double cell = late * hull.cells_per_hour;
  return cell < static_cast<double>(hull.chances.size()) ? hull.chances[static_cast<int>(cell)] : 0;
}

double Chernoff::unseen_points() const {
  const ProblemData& data = problem_.data();
  std::vector<double> unsure(data.commodities.size());  // the points of a unit for rows that take any amount
  for (int row = 0; row < std::ssize(data.demand); ++row) {
    double& most = unsure[data.demand[row].commodity];
    if (data.demand[row].quantity_sd > 0) most = std::max(most, problem_.points(row));
  }
  double points = 100;
  for (const Stock& row : data.stock) points += row.quantity * unsure[row.commodity];
  return hulls_.empty() ? 0 : kTinyChance * points;
}

}  // namespace hadr::bound::trips
