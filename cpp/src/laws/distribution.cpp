#include "laws/distribution.hpp"

#include <cmath>

#include "laws/quadrature.hpp"
#include "require.hpp"

namespace hadr {
namespace {

// Walks from `from` in doubling steps until `beyond` holds or hour 0 is reached, and then some way back.
template <class Beyond>
double edge(double from, double step, Beyond beyond) {
  double inside = from, outside = from;
  for (; !beyond(outside); step *= 2) {
    if (step < 0 && outside == 0) return 0;
    require(std::isfinite(outside), "the travel time has too long a tail");
    inside = outside;
    outside = std::max(0.0, from + step);
  }
  for (int halving = 0; halving < 5; ++halving) {
    const double middle = (inside + outside) / 2;
    (beyond(middle) ? outside : inside) = middle;
  }
  return outside;
}

// With m the first knot, E[X - m] is the integral of P(X > x), and E[(X - m)^2] that of 2 (x - m) P(X > x).
void set_moments(Distribution& law, const std::vector<double>& knots) {
  const double least = knots.front();
  double first = 0, second = 0;
  for (std::size_t k = 1; k < knots.size(); ++k) {
    first += gauss([&](double x) { return law.survival(x); }, knots[k - 1], knots[k]);
    second += gauss([&](double x) { return 2 * (x - least) * law.survival(x); }, knots[k - 1], knots[k]);
  }
  law.mean = least + first;
  law.sd = std::sqrt(std::max(0.0, second - first * first));
}

// F is linear between the records, so the time is an even mixture of uniform laws on the gaps.
class Recorded : public Distribution {
 public:
  explicit Recorded(const std::vector<double>& records) {
    require(records.size() > 1 && std::ranges::is_sorted(records), "samples need two or more sorted records");
    for (const double record : records) require_within(record, 0, kMostHours, "a recorded time");
    kinks = records;
    const double gaps = records.size() - 1;
    for (std::size_t k = 1; k < records.size(); ++k) mean += (records[k - 1] + records[k]) / 2 / gaps;
    double variance = 0;
    for (std::size_t k = 1; k < records.size(); ++k) {
      const double width = records[k] - records[k - 1], middle = records[k] - width / 2;
      variance += ((middle - mean) * (middle - mean) + width * width / 12) / gaps;
      if (width == 0) jumps.push_back(middle);
    }
    sd = std::sqrt(variance);
  }

  double survival(double hours) const override {
    const auto next = std::ranges::upper_bound(kinks, hours);
    if (next == kinks.begin()) return 1;
    if (next == kinks.end()) return 0;
    return (kinks.end() - next - (hours - next[-1]) / (*next - next[-1])) / (kinks.size() - 1);
  }

  std::optional<double> quantile(double share) const override {
    const double place = share * (kinks.size() - 1);
    const std::size_t gap = std::min<std::size_t>(place, kinks.size() - 2);
    return std::lerp(kinks[gap], kinks[gap + 1], place - gap);
  }
};

class Tabulated : public Distribution {
 public:
  explicit Tabulated(const std::vector<double>& table) : curve_(table) {
    require(curve_.first() >= 0 && curve_(-1) == 0 && curve_(curve_.last()) == 1,
            "a table of F must rise from 0 to 1, from hour 0 on");
    kinks = curve_.knots();
    for (const Curve::Jump& jump : curve_.jumps()) jumps.push_back(jump.at);
    std::tie(mean, sd) = curve_.moments();
  }

  double survival(double hours) const override { return 1 - curve_(hours); }
  std::optional<double> quantile(double share) const override { return curve_.inverse(share); }
  Curve fit() const override { return jumps.empty() ? curve_ : Distribution::fit(); }

 private:
  Curve curve_;
};

// since + X, given that it exceeds not_before: P(X > x - since) / P(X > not_before - since).
class Delayed : public Distribution {
 public:
  Delayed(double since, double not_before, std::unique_ptr<Distribution> law)
      : since_(since), least_(std::max({0.0, since, not_before})), law_(std::move(law)) {
    if (not_before >= since) left_ = law_->survival(not_before - since);
    require(left_ > 0, "the travel time cannot last until hour ", not_before);
    if (survival(least_) < 1) jumps.push_back(least_);
    kinks.push_back(least_);
    for (const double jump : law_->jumps) {
      if (since + jump > least_) jumps.push_back(since + jump);
    }
    for (const double kink : law_->kinks) {
      if (since + kink > least_) kinks.push_back(since + kink);
    }
    mean = std::max(least_, since + law_->mean), sd = law_->sd;  // guesses, from which `knots` starts
    set_moments(*this, fit().knots());
  }

  double survival(double hours) const override {
    if (hours < least_) return 1;
    // (since + jump) - since may round to just before the jump.
    const double elapsed = hours - since_, nudged = elapsed + 4e-16 * (hours + std::abs(since_));
    const auto jump = std::ranges::lower_bound(law_->jumps, elapsed);
    const bool there = jump != law_->jumps.end() && *jump <= nudged && since_ + *jump <= hours;
    return std::min(1.0, law_->survival(there ? *jump : elapsed) / left_);
  }

 private:
  double since_, least_;
  double left_ = 1;
  std::unique_ptr<Distribution> law_;
};

}  // namespace

double Distribution::cdf(double hours) const {
  const auto beyond =
      std::ranges::partition_point(jumps, [&](double at) { return at - kTimeTolerance <= hours; });
  if (beyond != jumps.begin()) hours = std::max(hours, beyond[-1]);
  return hours >= 0 ? 1 - survival(hours) : 0;
}

std::vector<double> Distribution::knots() const {
  const double middle = std::max(0.0, mean),
               step = std::max({std::isfinite(sd) ? sd : mean, 1e-15 * middle, 1e-12});
  const double first = edge(middle, -step, [&](double x) { return 1 - survival(x) < kTail; });
  const double last = edge(middle, step, [&](double x) { return survival(x) < kTail; });
  std::vector<double> knots = {first, last};
  for (const auto* places : {&jumps, &kinks}) {
    std::ranges::copy_if(*places, back_inserter(knots), [&](double x) { return first < x && x < last; });
  }
  std::ranges::sort(knots);
  knots.erase(std::unique(knots.begin(), knots.end()), knots.end());
  // Where the law begins or ends at a kink or a jump, the walk has overshot it.
  while (knots.size() > 1 && 1 - survival(just_before(knots[1])) < kTail) knots.erase(knots.begin());
  while (knots.size() > 1 && survival(knots.end()[-2]) < kTail) knots.pop_back();
  return knots;
}

Curve Distribution::fit() const {
  std::vector<double> places = knots();
  const double first = places.front(), last = places.back();
  for (const double jump : jumps) {
    if (first <= jump && jump <= last) places.push_back(jump - kTimeTolerance);
  }
  std::ranges::sort(places);
  return Curve([this](double hours) { return cdf(hours); }, places, kCdfTolerance);
}

std::unique_ptr<Distribution> recorded(const std::vector<double>& records) {
  return std::make_unique<Recorded>(records);
}

std::unique_ptr<Distribution> tabulated(const std::vector<double>& table) {
  return std::make_unique<Tabulated>(table);
}

std::unique_ptr<Distribution> delayed(const std::vector<double>& parameters) {
  require(parameters.size() > 3, "a delayed time needs since, not_before, a family and its parameters");
  require_within(parameters[0], -kMostHours, kMostHours, "since");
  require_within(parameters[1], -kMostHours, kMostHours, "not_before");
  require_within(parameters[2], 0, static_cast<int>(TravelTime::Family::delayed), "the family");
  const auto family = static_cast<TravelTime::Family>(parameters[2]);
  return std::make_unique<Delayed>(parameters[0], parameters[1],
                                   distribution_of(family, {parameters.begin() + 3, parameters.end()}));
}

}  // namespace hadr
