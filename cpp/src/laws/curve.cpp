#include "laws/curve.hpp"

#include <cmath>
#include <limits>
#include <stdexcept>

#include "laws/chebyshev.hpp"

namespace hadr {
namespace {

// A piece is fitted from samples at the ten extrema of the Chebyshev polynomial T9. Of the series through
// them, the last two terms are folded into T6 and T7, which agree with T8 and T9 at both ends. So
// neighbouring pieces meet exactly, and 2 (|a8| + |a9|) bounds what the folding changed: that is the error
// estimate.
constexpr int kSamples = 10;
constexpr int kTerms = 8;
constexpr std::size_t kMostPieces = 200'000;
constexpr std::size_t kHeader = 4;  // first, last, before and after lead a table

using Samples = std::array<double, kSamples>;
using Terms = std::array<double, kTerms>;

// T_k(2 t - 1) in powers of t.
constexpr auto kPowers = [] {
  std::array<Terms, kTerms> powers{{{1}, {-1, 2}}};
  for (int k = 2; k < kTerms; ++k) {
    for (int p = 0; p <= k; ++p) {
      powers[k][p] = (p ? 4 * powers[k - 1][p - 1] : 0) - 2 * powers[k - 1][p] - powers[k - 2][p];
    }
  }
  return powers;
}();

Terms powers_of(Samples series, double at_start, double width) {
  series[6] += series[8];
  series[7] += series[9];
  Terms terms{at_start};
  double scale = 1;
  for (int p = 1; p < kTerms; ++p) {
    scale /= width;
    for (int k = p; k < kTerms; ++k) terms[p] += series[k] * kPowers[k][p] * scale;
  }
  return terms;
}

// No piece is narrower: there, x has too few digits left to tell a steep rise from a jump.
double least_width(double x) { return std::max(1e-12, 1e-11 * std::abs(x)); }

double snapped(double y, double tolerance) { return y < tolerance ? 0 : y > 1 - tolerance ? 1 : y; }

}  // namespace

double just_before(double x) { return std::nextafter(x, -std::numeric_limits<double>::infinity()); }

Curve::Curve(const std::function<double(double)>& f, const std::vector<double>& knots, double tolerance)
    : first_(knots.front()),
      last_(knots.back()),
      before_(snapped(f(just_before(first_)), tolerance)),
      after_(snapped(f(last_), tolerance)) {
  for (std::size_t k = 1; k < knots.size(); ++k) fit(f, knots[k - 1], knots[k], tolerance);
  fill_buckets();
}

Curve::Curve(std::vector<Piece> pieces, double last)
    : first_(pieces.front().start), last_(last), before_(0), after_(1), pieces_(std::move(pieces)) {
  fill_buckets();
}

Curve::Curve(std::span<const double> table) {
  const auto finite = [](double value) { return std::isfinite(value); };
  bool sound = table.size() % (1 + kTerms) == kHeader && std::ranges::all_of(table, finite);
  if (sound) {
    first_ = table[0], last_ = table[1], before_ = table[2], after_ = table[3];
    pieces_.reserve(table.size() / (1 + kTerms));
    for (std::size_t k = kHeader; k < table.size(); k += 1 + kTerms) {
      pieces_.push_back({table[k], {}});
      std::copy_n(&table[k + 1], kTerms, pieces_.back().c.begin());
    }
    const std::vector<double> places = knots();
    sound = places.front() == first_ && std::ranges::is_sorted(places);
  }
  if (!sound) throw std::invalid_argument("these numbers are not the table of a curve");
  fill_buckets();
}

// Marches from knot to knot as an ODE solver does: the error goes with the eighth power of the width, which
// tells how wide the next piece, or the next try at this one, may be.
void Curve::fit(const std::function<double(double)>& f, double from, double to, double tolerance) {
  const auto& chebyshev = Chebyshev<kSamples>::constants();
  Samples samples{f(from)};
  for (double start = from, width = to - from; start < to;) {
    const bool narrowest = width <= least_width(start);
    const double end = std::min(to, start + std::max(width, least_width(start)));
    width = end - start;
    for (int j = 1; j < kSamples - 1; ++j) {
      samples[j] = f(std::min(start + width * chebyshev.nodes[j], just_before(to)));
    }
    samples.back() = f(end < to ? end : just_before(to));

    const Samples series = chebyshev.series_of(samples);
    const double rise = samples.back() - samples.front();
    const double rounding = 1e-14 * std::abs(start * rise / width);  // what rounding x does to f
    const double excess = 2 * (std::abs(series[8]) + std::abs(series[9])) / (tolerance + rounding);
    if (excess <= 1) {
      append({start, powers_of(series, samples.front(), width)});
    } else if (narrowest && start == from) {
      append({start, {samples.front(), rise / width}});  // the value at a given knot stays exact
    } else if (narrowest) {
      append({start, {std::max(samples.front(), samples.back())}});  // a jump: being just in time counts
    }
    if (excess <= 1 || narrowest) start = end, samples.front() = samples.back();
    width *= std::clamp(0.85 / std::sqrt(std::sqrt(std::sqrt(excess))), 0.1, 4.0);
  }
}

void Curve::append(const Piece& piece) {
  if (pieces_.size() >= kMostPieces) throw std::invalid_argument("the curve is too rough to tabulate");
  const bool flat = piece.c == Terms{piece.c[0]};
  if (!flat || pieces_.empty() || pieces_.back().c != piece.c) pieces_.push_back(piece);
}

void Curve::fill_buckets() {
  pieces_.shrink_to_fit();
  if (pieces_.empty()) return;
  const std::size_t count = 3 * pieces_.size();
  per_hour_ = std::min(count / (last_ - first_), std::numeric_limits<double>::max());
  last_bucket_ = count - 1;
  buckets_.assign(count + 1, 0);
  for (std::size_t k = 0; k < pieces_.size(); ++k) buckets_[bucket_of(pieces_[k].start) + 1] = k;
  for (std::size_t k = 1; k <= count; ++k) buckets_[k] = std::max(buckets_[k], buckets_[k - 1]);
}

std::vector<double> Curve::knots() const {
  std::vector<double> knots;
  knots.reserve(pieces_.size() + 1);
  for (const Piece& piece : pieces_) knots.push_back(piece.start);
  knots.push_back(last_);
  return knots;
}

std::vector<Curve::Jump> Curve::jumps() const {
  std::vector<Jump> jumps;
  const std::vector<double> places = knots();
  for (std::size_t k = 0; k < places.size(); ++k) {
    const double size = (*this)(places[k]) - (k ? pieces_[k - 1].value(places[k]) : before_);
    if (std::abs(size) > 1e-9) jumps.push_back({places[k], size});
  }
  return jumps;
}

std::vector<double> Curve::table() const {
  std::vector<double> table = {first_, last_, before_, after_};
  table.reserve(kHeader + pieces_.size() * (1 + kTerms));
  for (const Piece& piece : pieces_) {
    table.push_back(piece.start);
    table.insert(table.end(), piece.c.begin(), piece.c.end());
  }
  return table;
}

// With m the first knot, E[X - m] is the integral of 1 - F, and E[(X - m)^2] that of 2 (x - m) (1 - F).
std::pair<double, double> Curve::moments() const {
  double first = 0, second = 0;
  for (std::size_t k = 0; k < pieces_.size(); ++k) {
    const auto& [start, c] = pieces_[k];
    const double width = (k + 1 < pieces_.size() ? pieces_[k + 1].start : last_) - start;
    double area = 0, lever = 0;
    for (int p = kTerms - 1; p >= 0; --p) {
      const double term = (p == 0) - c[p];
      area = (area + term * (1.0 / (p + 1))) * width;
      lever = (lever + term * (1.0 / (p + 2))) * width;
    }
    first += area;
    second += 2 * ((start - first_) * area + width * lever);
  }
  return {first_ + first, std::sqrt(std::max(0.0, second - first * first))};
}

// Finds the piece, then takes Newton's steps inside a bracket.
double Curve::inverse(double y) const {
  const double sign = after_ >= before_ ? 1 : -1;
  const auto next =
      std::ranges::partition_point(pieces_, [&](const Piece& p) { return sign * (p.c[0] - y) < 0; });
  if (next == pieces_.begin()) return first_;
  const Piece& piece = next[-1];
  double low = piece.start, high = next == pieces_.end() ? last_ : next->start;
  if (sign * (piece.value(high) - y) <= 0) return high;
  double x = (low + high) / 2;
  for (int step = 0; step < 60; ++step) {
    const double miss = piece.value(x) - y;
    if (std::abs(miss) < 1e-15) break;
    (sign * miss < 0 ? low : high) = x;
    x -= miss / piece.slope(x);
    if (!(low < x && x < high)) x = (low + high) / 2;
  }
  return x;
}

}  // namespace hadr
