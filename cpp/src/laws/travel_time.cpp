#include "hadr/travel_time.hpp"

#include <array>
#include <atomic>
#include <cmath>
#include <numbers>
#include <utility>

#include "laws/distribution.hpp"
#include "laws/on_time.hpp"
#include "laws/pooled_on_time.hpp"
#include "lazy.hpp"
#include "require.hpp"

namespace hadr {
namespace {

constexpr double kOnTimeTolerance = 2e-8;
constexpr std::size_t kManyBreaks = 40;  // a law that a formula gives has about ten

// The table of F, and where quadrature over F starts a new panel.
struct CdfTable {
  Curve curve;
  std::vector<double> breaks;
  bool continuous = curve.jumps().empty();

  // The pieces' widths follow how fast F bends, and the Gauss rule's degree is enough for several pieces.
  explicit CdfTable(const Distribution& law) : curve(law.fit()), breaks(law.knots()) {
    constexpr std::size_t kPiecesPerPanel = 5;
    const std::vector<double> knots = curve.knots();
    const double first = breaks.front();
    for (std::size_t k = kPiecesPerPanel - 1; k < knots.size(); k += kPiecesPerPanel) {
      if (knots[k] > first) breaks.push_back(knots[k]);
    }
    std::ranges::sort(breaks);
  }
};

struct OnTimeTable {
  Lateness lateness;
  Curve curve;
  const OnTimeTable* older;
};

// A grace that is far below the tolerance on times changes nothing, and its density would overflow.
bool is_hard(const Lateness& lateness) { return lateness.reach() < 1e-100; }

// F with its jumps where they are, not early.
auto exact_cdf(const Distribution& law) {
  return [&law](double hours) { return hours < 0 ? 0 : 1 - law.survival(hours); };
}

// Where V begins, ends and is not smooth. It bends from `reach` before each jump or kink of F up to it.
std::vector<double> on_time_knots(const Distribution& law, const CdfTable& table, double reach) {
  const double first = table.breaks.front(), last = table.breaks.back();
  const double rounding = 1e-12 * (first + reach);
  std::vector<double> knots = {first - reach - rounding, last};
  for (const Curve::Jump& jump : table.curve.jumps()) {
    knots.insert(knots.end(), {jump.at, std::min(jump.at + kTimeTolerance, last)});
  }
  if (first == 0) knots.push_back(0);  // F may start with a kink
  double previous = first;
  for (const double kink : law.kinks) {
    if (kink < first || kink > last) continue;
    if (kink - reach > previous) knots.push_back(kink - reach);
    knots.push_back(previous = kink);
  }
  std::ranges::sort(knots);
  return knots;
}

// True if the time is fixed. The laws that cannot be negative need a mean above 0.
bool check_moments(double mean, double sd) {
  require_within(mean, 0, kMostHours, "mean");
  require_within(sd, 0, kMostHours, "sd");
  require(sd <= 1000 * mean, "sd is ", sd, ", but may be at most 1000 times the mean, which is ", mean);
  return sd <= 1e-16 * std::max(mean, kTimeTolerance);
}

// Tables are published by compare-and-swap and never change, so a reader takes no lock. Threads that build
// the same table at once get the same numbers, and all but one throw theirs away.
struct Tables {
  std::vector<double> parameters;
  std::unique_ptr<const Distribution> distribution;
  Lazy<CdfTable> cdf;
  Lazy<std::vector<double>> at_scores;
  mutable std::atomic<const OnTimeTable*> newest = nullptr;

  Tables(std::vector<double> parameters, std::unique_ptr<const Distribution> distribution)
      : parameters(std::move(parameters)), distribution(std::move(distribution)) {}
  ~Tables() {
    for (const OnTimeTable* table = newest; table;) delete std::exchange(table, table->older);
  }

  const CdfTable& cdf_table() const {
    return cdf.get([&] { return CdfTable(*distribution); });
  }

  const Curve* find(const Lateness& lateness, const OnTimeTable* table) const {
    const auto same = [&](const Lateness& other) {  // spares the search a call for each erfc
      return other.zeta() == lateness.zeta() && (other.curve() == lateness.curve() || other == lateness);
    };
    while (table && !same(table->lateness)) table = table->older;
    return table ? &table->curve : nullptr;
  }

  const Curve& publish(const Lateness& lateness, Curve curve) const {
    auto built = std::make_unique<OnTimeTable>(OnTimeTable{lateness, std::move(curve), nullptr});
    while (!newest.compare_exchange_weak(built->older, built.get())) {
      if (const Curve* found = find(lateness, built->older)) return *found;
    }
    return built.release()->curve;
  }
};

}  // namespace

// A matrix has a million laws, and of most only the mean and the sd are ever asked. So a law of one or two
// parameters takes 48 bytes until more is asked of it.
struct TravelTime::Law {
  Family family;
  int count = 0;  // of `few`
  std::array<double, 2> few = {};
  double mean = 0, sd = 0;
  Lazy<Tables> lazy;

  Law(Family family, std::vector<double> parameters) : family(family) {
    auto distribution = distribution_of(family, parameters);
    mean = distribution->mean, sd = distribution->sd;
    if (parameters.size() > few.size()) {
      lazy.get([&] { return Tables(std::move(parameters), std::move(distribution)); });
    } else {
      count = static_cast<int>(parameters.size());
      std::ranges::copy(parameters, few.begin());
    }
  }

  const Tables& tables() const {
    return lazy.get([&] {
      const std::vector<double> parameters(few.begin(), few.begin() + count);
      return Tables(parameters, distribution_of(family, parameters));
    });
  }
};

TravelTime::TravelTime() : TravelTime(Family::fixed, {0}) {}

TravelTime::TravelTime(Family family, std::vector<double> parameters)
    : law_(std::make_shared<const Law>(family, std::move(parameters))) {
  require_within(mean(), -kMostHours, 2 * kMostHours, "mean");
}

TravelTime TravelTime::fixed(double hours) { return {Family::fixed, {hours}}; }

TravelTime TravelTime::normal(double mean, double sd) {
  require_within(sd, 0, kMostHours, "sd");
  if (sd <= 1e-16 * std::max(std::abs(mean), kTimeTolerance)) return fixed(mean);
  return {Family::normal, {mean, sd}};
}

TravelTime TravelTime::gamma(double mean, double sd) {
  if (check_moments(mean, sd)) return fixed(mean);
  return {Family::gamma, {(mean / sd) * (mean / sd), sd * sd / mean}};
}

TravelTime TravelTime::lognormal(double mean, double sd) {
  if (check_moments(mean, sd)) return fixed(mean);
  const double variance = std::log1p((sd / mean) * (sd / mean));
  return {Family::lognormal, {std::log(mean) - variance / 2, std::sqrt(variance)}};
}

TravelTime TravelTime::weibull(double mean, double sd) {
  if (check_moments(mean, sd)) return fixed(mean);
  const double shape = weibull_shape(sd / mean);
  return {Family::weibull, {shape, mean / weibull_mean(shape)}};
}

TravelTime TravelTime::rayleigh(double mean) {
  if (check_moments(mean, mean)) return fixed(mean);
  return {Family::weibull, {2, 2 * std::numbers::inv_sqrtpi * mean}};
}

TravelTime TravelTime::chi2(double mean, double df) {
  if (check_moments(mean, mean)) return fixed(mean);
  require_within(df, 1e-5, kMostHours, "df");
  return {Family::gamma, {df / 2, 2 * mean / df}};
}

TravelTime TravelTime::f(double mean, double df, double df2) {
  if (check_moments(mean, mean)) return fixed(mean);
  return {Family::f, {df, df2, mean * (df2 - 2) / df2}};
}

TravelTime TravelTime::pert(double best, double likely, double worst) {
  require(0 <= best && best <= likely && likely <= worst, "best, likely and worst are ", best, ", ", likely,
          " and ", worst, ", but must be in that order, from 0 up");
  if (best == worst) return fixed(best);
  const double peak = (likely - best) / (worst - best);
  return {Family::pert, {best, worst, 1 + 4 * peak, 5 - 4 * peak}};
}

TravelTime TravelTime::samples(std::vector<double> records) {
  require(!records.empty(), "samples need at least one record");
  for (const double record : records) require_within(record, 0, kMostHours, "a recorded time");
  std::ranges::sort(records);
  if (records.front() == records.back()) return fixed(records.front());
  return {Family::samples, std::move(records)};
}

TravelTime TravelTime::after(double since, double not_before) const {
  require_within(since, -kMostHours, kMostHours, "since");
  require_within(not_before, -HUGE_VAL, kMostHours, "not_before");
  if (family() == Family::fixed) return fixed(std::max(since + quantile(1), not_before));
  if (not_before >= since && law_->tables().distribution->survival(not_before - since) < 1e-280)
    return fixed(not_before);
  std::vector<double> all = {since, std::max(not_before, -kMostHours), static_cast<double>(family())};
  all.insert(all.end(), parameters().begin(), parameters().end());
  return {Family::delayed, std::move(all)};
}

TravelTime::Family TravelTime::family() const { return law_->family; }
const std::vector<double>& TravelTime::parameters() const { return law_->tables().parameters; }
double TravelTime::mean() const { return law_->mean; }
double TravelTime::sd() const { return law_->sd; }

double TravelTime::quantile(double share) const {
  require_within(share, 0, 1, "share");
  const Distribution& law = *law_->tables().distribution;
  if (share == 0) return law_->tables().cdf_table().breaks.front();
  if (share == 1) return law_->tables().cdf_table().breaks.back();
  if (const auto known = law.quantile(share)) return *known;
  // The table takes a jump early, by the tolerance on times.
  const double found = cdf_table().inverse(share);
  const auto jump = std::ranges::lower_bound(law.jumps, found);
  return jump != law.jumps.end() && *jump - kTimeTolerance <= found ? *jump : found;
}

// A quantile of the smooth families is slow, so it is read from a table. That is filled by cubics through the
// logarithms of a few.
void TravelTime::at_scores(std::span<double> scores) const {
  constexpr int kMostScore = 6, kExact = 4,
                kFine = 16;  // exact values for each unit of score, and cells between two
  const auto exactly = [&](double z) { return quantile(std::erfc(-z / std::numbers::sqrt2) / 2); };
  const auto turn = [&](auto time_at) { std::ranges::transform(scores, scores.begin(), time_at); };
  const double mean = law_->mean, sd = law_->sd;
  if (family() == Family::fixed) return turn([=](double) { return mean; });
  if (family() == Family::normal) return turn([=](double z) { return std::max(0.0, mean + sd * z); });
  if (family() == Family::lognormal) {
    const double variance = std::log1p(sd * sd / (mean * mean)), spread = std::sqrt(variance);
    return turn([=](double z) { return mean * std::exp(spread * z - variance / 2); });
  }
  if (family() > Family::pert) return turn(exactly);
  const std::vector<double>& table = law_->tables().at_scores.get([&] {
    std::vector<double> logs, times;
    for (int k = -kMostScore * kExact - 1; k <= kMostScore * kExact + 2; ++k) {
      logs.push_back(std::log(std::max(exactly(1.0 * k / kExact), 1e-300)));
    }
    for (int cell = 0; cell <= 2 * kMostScore * kExact * kFine + 1; ++cell) {
      const double *y = &logs[cell / kFine], t = 1.0 * (cell % kFine) / kFine;
      const double cubic =
          std::lerp(y[1], y[2], t) +
          t * (t - 1) / 6 * ((2 - t) * (y[0] - 2 * y[1] + y[2]) + (1 + t) * (y[1] - 2 * y[2] + y[3]));
      times.push_back(std::exp(std::max(y[1], std::min(cubic, y[2]))));
    }
    return times;
  });
  turn([&](double z) {
    const double at = (std::clamp<double>(z, -kMostScore, kMostScore) + kMostScore) * kExact * kFine;
    const auto cell = static_cast<int>(at);
    return table[cell] + (at - cell) * (table[cell + 1] - table[cell]);
  });
}

double TravelTime::cdf(double hours) const { return law_->tables().distribution->cdf(hours); }

double TravelTime::on_time(double slack, const Lateness& lateness) const {
  if (is_hard(lateness)) return cdf(slack);
  if (family() == Family::fixed) return cdf(slack) == 1 ? 1 : lateness(quantile(0.5) - slack);
  return on_time_by_quadrature(exact_cdf(*law_->tables().distribution), law_->tables().cdf_table().breaks,
                               slack, lateness);
}

const Curve& TravelTime::cdf_table() const { return law_->tables().cdf_table().curve; }

double TravelTime::on_time_untabulated(double slack, const Lateness& lateness) const {
  if (is_hard(lateness)) return cdf_table()(slack);
  const CdfTable& table = law_->tables().cdf_table();
  if (!table.continuous) return on_time(slack, lateness);  // the table takes jumps early, and V must not
  return on_time_by_quadrature(std::cref(table.curve), table.breaks, slack, lateness);
}

const Curve& TravelTime::on_time_table(const Lateness& lateness) const {
  const Tables& tables = law_->tables();
  if (const Curve* found = tables.find(lateness, tables.newest.load(std::memory_order_acquire)))
    return *found;
  if (is_hard(lateness)) return cdf_table();
  const CdfTable& table = tables.cdf_table();
  const Distribution& law = *tables.distribution;
  std::function worth = [&](double slack) { return on_time_untabulated(slack, lateness); };
  if (table.breaks.size() > kManyBreaks && !lateness.curve()) {
    worth = PooledOnTime(exact_cdf(law), table.breaks, lateness.zeta());
  }
  return tables.publish(lateness,
                        Curve(worth, on_time_knots(law, table, lateness.reach()), kOnTimeTolerance));
}

}  // namespace hadr
