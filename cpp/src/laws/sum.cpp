// With F and G the distribution functions of the two times, that of their sum is
//
//   H(t) = integral of F(t - y) dG(y).
//
// Where one of them is smooth, lattice_sum.cpp has a quicker way. This one is for any two laws.
//
// F and G are polynomial pieces. Where a piece of one overlaps a piece of the other, a short Gauss rule gives
// the integral, so narrow and wide laws, kinks and heavy tails need no grid. H is fitted with such pieces
// too. It jumps only where a jump of F meets a jump of G. Those terms are kept apart, so that each lies
// exactly on a knot of H.
#include "laws/sum.hpp"

#include <cmath>
#include <optional>

#include "laws/distribution.hpp"
#include "laws/lattice_sum.hpp"
#include "laws/quadrature.hpp"

namespace hadr {
namespace {

// Errors of the fit change sign from piece to piece, so that a sum of 1,000 times is still within 1e-5.
constexpr double kTolerance = 2e-7;
// The sum of two rough laws, such as long lists of records, takes far fewer pieces at this tolerance. Each
// further leg smooths the error away.
constexpr double kRoughTolerance = 4e-6;
constexpr std::size_t kManyPieces = 150;
// Records with many ties, on no common grid, multiply their jumps with each leg. A fit that needs more values
// of H than this, or more overlaps of pieces, starts again with a wider tolerance.
constexpr double kMostValues = 2e5, kMostOverlaps = 5e7, kWidening = 8;
constexpr double kSameTime = 1e-9;  // hours between two jumps that only rounding has parted

std::span<const Curve::Piece>::iterator holding(std::span<const Curve::Piece> pieces, double x) {
  return std::ranges::upper_bound(pieces.subspan(1), x, {}, &Curve::Piece::start) - 1;
}

// Jumps, and the step function that they add up to.
class Steps {
 public:
  explicit Steps(std::vector<Curve::Jump> jumps) {
    std::ranges::stable_sort(jumps, {}, &Curve::Jump::at);
    for (const auto& [at, size] : jumps) {
      if (jumps_.empty() || at > jumps_.back().at + kSameTime) {
        jumps_.push_back({at, 0});
        totals_.push_back(totals_.back());
      }
      jumps_.back().size += size;
      totals_.back() += size;
    }
  }

  const std::vector<Curve::Jump>& jumps() const { return jumps_; }
  double operator()(double x) const {
    return totals_[std::ranges::upper_bound(jumps_, x, {}, &Curve::Jump::at) - jumps_.begin()];
  }

 private:
  std::vector<Curve::Jump> jumps_;
  std::vector<double> totals_ = {0};
};

// The integral of f(t - y) g'(y) over y from `low` to `high`, by the six-point Gauss-Legendre rule.
double overlap_of(const Curve::Piece& f, const Curve::Piece& g, double t, double low, double high) {
  std::array<double, kShortGauss.size()> terms;  // apart from their sum, so that the loop is vectorised
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const double y = low + (high - low) * kShortGauss[k].place;
    terms[k] = kShortGauss[k].weight * f.value(t - y) * g.slope(y);
  }
  return (high - low) * ((terms[0] + terms[2] + terms[4]) + (terms[1] + terms[3] + terms[5]));
}

// The integral of a curve from its first knot on.
class Area {
 public:
  explicit Area(std::span<const Curve::Piece> pieces) : pieces_(pieces) {
    for (std::size_t k = 1; k < pieces.size(); ++k)
      before_.push_back(before_.back() + within(k - 1, pieces[k].start));
  }

  double operator()(double x) const {
    const std::size_t piece = holding(pieces_, x) - pieces_.begin();
    return before_[piece] + within(piece, x);
  }

 private:
  double within(std::size_t piece, double x) const {
    const auto& [start, c] = pieces_[piece];
    double area = 0;
    for (std::size_t power = c.size(); power > 0; --power) area = (area + c[power - 1] / power) * (x - start);
    return area;
  }

  std::span<const Curve::Piece> pieces_;
  std::vector<double> before_ = {0};
};

class Convolution {
 public:
  Convolution(const Curve& f, double from, const Curve& g, bool g_is_linear)
      : f_(f),
        g_(g),
        from_(from),
        least_(std::max(from, f_.first())),
        f_steps_(f_.jumps()),
        g_steps_(g_.jumps()),
        steps_(jumps_of_sum()),
        f_area_(g_is_linear && f.pieces().size() > 2 * g.pieces().size() ? std::optional(Area(f.pieces()))
                                                                         : std::nullopt) {}

  // The most that one value takes.
  double overlaps() const { return g_.pieces().size() + (f_area_ ? g_.pieces().size() : f_.pieces().size()); }

  bool is_rough() const { return f_.pieces().size() + g_.pieces().size() > kManyPieces; }
  double first() const { return least_ - from_ + g_.first(); }
  double last() const { return std::max(least_, f_.last()) - from_ + g_.last(); }
  const std::vector<Curve::Jump>& jumps() const { return steps_.jumps(); }

  double operator()(double hours) const {
    const double t = hours + from_;
    double share = steps_(hours) + over_density(t);
    for (const auto& [at, size] : g_steps_.jumps()) {
      if (t - at > least_) share += size * (without_jumps(t - at) - without_jumps(least_));
    }
    return share;
  }

 private:
  double without_jumps(double x) const { return f_(x) - f_steps_(x); }

  std::vector<Curve::Jump> jumps_of_sum() const {
    std::vector<Curve::Jump> jumps;
    for (const auto& [at, size] : g_steps_.jumps()) {
      jumps.push_back({least_ - from_ + at, size * f_(least_)});
      for (const Curve::Jump& jump : f_steps_.jumps()) {
        if (jump.at > least_) jumps.push_back({jump.at - from_ + at, size * jump.size});
      }
    }
    return jumps;
  }

  // The part of the integral in which G has a density. F is 1 for y below `low`, and 0 above `high`.
  double over_density(double t) const {
    const double sure = t - std::max(least_, f_.last()), high = std::min(g_.last(), t - least_);
    double share = g_(sure) - g_steps_(sure), low = std::max(g_.first(), sure);
    if (low >= high || f_.pieces().empty()) return share;
    auto f = holding(f_.pieces(), t - low), g = holding(g_.pieces(), low);
    while (low < high) {
      const double f_end = f_area_ || f == f_.pieces().begin() ? high : t - f->start;
      const double g_end = g + 1 == g_.pieces().end() ? high : g[1].start;
      const double end = std::min({f_end, g_end, high});
      if (end > low) {
        share +=
            f_area_ ? g->c[1] * ((*f_area_)(t - low) - (*f_area_)(t - end)) : overlap_of(*f, *g, t, low, end);
        low = end;
      }
      if (end == high) break;
      if (end == f_end) --f;
      if (end == g_end) ++g;
    }
    return share;
  }

  const Curve &f_, &g_;
  double from_, least_;
  Steps f_steps_, g_steps_, steps_;
  std::optional<Area> f_area_;  // where G is linear between records, it takes many pieces of F at once
};

// Moves `outside` toward `inside` for as long as it stays `beyond` the law.
template <class Beyond>
double trimmed(double outside, double inside, Beyond beyond) {
  for (int halving = 0; halving < 6; ++halving) {
    const double middle = (outside + inside) / 2;
    (beyond(middle) ? outside : inside) = middle;
  }
  return outside;
}

// Nothing if it takes too long.
std::optional<Curve> fit(const Convolution& sum, double first, double last, double tolerance) {
  std::vector<double> knots = {first};
  for (const auto& [at, size] : sum.jumps()) {
    if (first < at && at < last && size > tolerance / 4) knots.push_back(at);
  }
  knots.push_back(last);
  double values_left = std::min(kMostValues, kMostOverlaps / sum.overlaps());
  if (knots.size() > values_left) return std::nullopt;
  const auto cdf = [&](double t) { return t < first ? 0 : t < last && --values_left > 0 ? sum(t) : 1; };
  Curve curve(cdf, knots, tolerance);
  return values_left > 0 ? std::optional(std::move(curve)) : std::nullopt;
}

Curve rough_sum(const Convolution& sum) {
  // Without this, the table of a long sum would be nearly all tail.
  const double first = trimmed(sum.first(), sum.last(), [&](double t) { return sum(t) < kTolerance / 4; });
  const double last = trimmed(sum.last(), first, [&](double t) { return sum(t) > 1 - kTolerance / 4; });
  for (double tolerance = sum.is_rough() ? kRoughTolerance : kTolerance;; tolerance *= kWidening) {
    if (auto curve = fit(sum, first, last, tolerance)) return std::move(*curve);
  }
}

TravelTime law_of(const Curve& cdf) { return {TravelTime::Family::tabulated, cdf.table()}; }

}  // namespace

Curve curve_of(const TravelTime& time) {
  if (time.family() == TravelTime::Family::tabulated) return Curve(time.parameters());
  const auto law = distribution_of(time.family(), time.parameters());
  return Curve([&](double hours) { return hours < 0 ? 0 : 1 - law->survival(hours); }, law->knots(),
               kTolerance);
}

TravelTime ready_to_add(const TravelTime& time) {
  return is_fixed(time) || time.family() == TravelTime::Family::samples ? time : law_of(curve_of(time));
}

bool is_rough(const TravelTime& time) {
  constexpr std::size_t kPerPiece = sizeof(Curve::Piece) / sizeof(double);
  return time.parameters().size() >
         kManyPieces / 2 * (time.family() == TravelTime::Family::samples ? 1 : kPerPiece);
}

TravelTime longer_than(const TravelTime& time, double hours) {
  const Curve cdf = curve_of(time);
  const double shorter = time.cdf(hours);
  std::vector<double> knots = {hours};
  std::ranges::copy_if(cdf.knots(), back_inserter(knots), [&](double knot) { return knot > hours; });
  const auto given = [&](double t) {
    return t < hours ? 0 : t < knots.back() ? (cdf(t) - shorter) / (1 - shorter) : 1;
  };
  return law_of(Curve(given, knots, kTolerance / (1 - shorter)));
}

TravelTime sum_of(const TravelTime& x, double from, const TravelTime& y) {
  const Curve f = curve_of(x);
  if (from == 0 && y.family() == TravelTime::Family::lognormal) {
    if (const auto sum = lattice_sum_with_lognormal(f, y.parameters()[0], y.parameters()[1]))
      return law_of(*sum);
  }
  const Curve g = curve_of(y);
  if (const auto sum = lattice_sum(f, from, g)) return law_of(*sum);
  return law_of(rough_sum({f, from, g, y.family() == TravelTime::Family::samples}));
}

}  // namespace hadr
