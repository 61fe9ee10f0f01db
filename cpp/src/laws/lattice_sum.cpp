// Let S be the smooth distribution function, and R the other. On a lattice with a small step h, S is close to
// the polynomial through its ten nearest values. With L the weight that this polynomial gives to one value,
//
//   H(i h) = sum over j of S((i - j) h) W_j,    where W_j = integral of L(y / h - j) dR(y).
//
// So R is spread over the lattice once, with all its kinks and jumps, and a value of H is then one dot
// product.
//
// H is as smooth as S. Each of its pieces is made from ten values, and covers the five gaps in their middle.
// It is within 0.0006 D there, where D is their eighth difference. The gaps are as many steps wide as that
// allows.
#include "laws/lattice_sum.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "laws/quadrature.hpp"

namespace hadr {
namespace {

constexpr int kPoints = 10, kGaps = 5;
constexpr int kBefore = kPoints / 2 - 1;                    // points before the middle gap
constexpr double kMostDifference = 1e-4;                    // D
constexpr double kSampledDifference = kMostDifference / 4;  // for S, whose errors add up from leg to leg
constexpr double kTrim = 1e-8;                              // of each tail
constexpr double kMostSteps = 4000;                         // more take longer than the sum of rough laws
constexpr double kStepsPerPanel = 10;

using Values = std::array<double, kPoints>;

// Lagrange's polynomials for the points 0 to 9 at a place, from their products from both ends.
constexpr Values lagrange(double place) {
  constexpr Values kDivisors = {-362880, 40320, -10080, 4320, -2880, 2880, -4320, 10080, -40320, 362880};
  Values shares{};
  double before = 1, after = 1;
  for (int k = 0; k < kPoints; ++k) shares[k] = before * (1 / kDivisors[k]), before *= place - k;
  for (int k = kPoints - 1; k >= 0; --k) shares[k] *= after, after *= place - k;
  return shares;
}

// Row p gives a piece's coefficient of u^p from its ten values, where u counts gaps from the third. The piece
// meets the polynomial through the values at Lobatto's eight nodes. So its error has the mean 0, and does not
// add up from leg to leg.
constexpr auto kToPowers = [] {
  constexpr std::array kLobatto = {-1.0,
                                   -0.8717401485096066,
                                   -0.5917001814331423,
                                   -0.2092992179024789,
                                   0.2092992179024789,
                                   0.5917001814331423,
                                   0.8717401485096066,
                                   1.0};
  const auto gaps = [](double node) { return kGaps * (1 + node) / 2; };
  std::array<Values, kLobatto.size()> rows{};
  for (const double node : kLobatto) {
    std::array<double, kLobatto.size()> powers = {1};  // of the polynomial that is 1 at this node alone
    for (const double other : kLobatto) {
      for (int p = std::ssize(powers) - 1; p >= 0 && other != node; --p) {
        powers[p] = ((p ? powers[p - 1] : 0) - gaps(other) * powers[p]) / (gaps(node) - gaps(other));
      }
    }
    const Values shares = lagrange(2 + gaps(node));
    for (std::size_t p = 0; p < rows.size(); ++p) {
      for (int k = 0; k < kPoints; ++k) rows[p][k] += powers[p] * shares[k];
    }
  }
  return rows;
}();

double eighth_difference(const double* v) {
  return std::abs((v[0] + v[8]) - 8 * (v[1] + v[7]) + 28 * (v[2] + v[6]) - 56 * (v[3] + v[5]) + 70 * v[4]);
}

double eighth_root(double x) { return std::sqrt(std::sqrt(std::sqrt(x))); }

// The step at which D is small enough, by how the seventh derivative changes from piece to piece. It is 0 for
// a curve of straight lines. The last piece is left out, as it may be a sliver.
double step_for(const Curve& curve) {
  const auto pieces = curve.pieces();
  double eighth = 0;
  for (std::size_t k = 2; k < pieces.size(); ++k) {
    const double apart = (pieces[k].start - pieces[k - 2].start) / 2;
    eighth = std::max(eighth, 5040 * std::abs(pieces[k - 1].c[7] - pieces[k - 2].c[7]) / apart);
  }
  return eighth > 0 ? eighth_root(kSampledDifference / eighth) : 0;
}

// The part of a law that the lattice holds. What lies before or after it counts as lying at that end.
struct Stretch {
  const Curve& curve;
  double first, last;

  Stretch(const Curve& curve, double from)
      : curve(curve),
        first(std::max(from, curve.inverse(kTrim))),
        last(std::max(first, curve.inverse(1 - kTrim))) {}
};

// S on a lattice, from the last value below 1 down to the first above 0.
struct Samples {
  double step;
  std::vector<double> backwards;
};

// Nothing if S is not smooth. `step_for` can miss the peak of D, so a step that fails gets one correction.
std::optional<Samples> sample(const Stretch& law, double step) {
  for (int tries = 0; tries < 2 && law.last - law.first < kMostSteps * step; ++tries) {
    const int count = static_cast<int>((law.last - law.first) / step) + 1;
    std::vector<double> values(count + 2 * kPoints);
    std::fill_n(values.begin(), kPoints, 1.0);
    for (int k = 0; k < count; ++k) values[kPoints + k] = law.curve(law.first + (count - 1 - k) * step);
    double most = 0;
    for (int k = 0; k < count + kPoints; ++k) most = std::max(most, eighth_difference(&values[k]));
    if (most <= 2.5 * kSampledDifference)
      return Samples{step, {values.begin() + kPoints, values.end() - kPoints}};
    step *= eighth_root(kSampledDifference / most);
  }
  return std::nullopt;
}

// W, for a law from `first` to `last`. The first time lies at the weight number kBefore.
class Weights {
 public:
  Weights(double first, double last, double step)
      : first_(first),
        per_hour_(1 / step),
        weights_(static_cast<int>((last - first) * per_hour_) + kPoints + 1) {}

  void add(double time, double mass) {
    const double place = (time - first_) * per_hour_;
    const int index = static_cast<int>(place);
    const Values shares = lagrange(place - index + kBefore);
    for (int k = 0; k < kPoints; ++k) weights_[index + k] += mass * shares[k];
    total_ += mass;
  }
  double total() const { return total_; }
  std::vector<double> all() && { return std::move(weights_); }

 private:
  double first_, per_hour_, total_ = 0;
  std::vector<double> weights_;
};

Weights spread(const Stretch& law, double step) {
  Weights weights(law.first, law.last, step);
  const auto pieces = law.curve.pieces();
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    const double from = std::max(law.first, pieces[k].start);
    const double to = k + 1 < pieces.size() ? std::min(law.last, pieces[k + 1].start) : law.last;
    if (from >= to) continue;
    if (const double jump = pieces[k].value(from) - weights.total(); std::abs(jump) > 1e-12)
      weights.add(from, jump);
    // The rule's error goes with the mass and the twelfth power of the width, so a tail takes few panels.
    const double mass = std::abs(pieces[k].value(to) - weights.total());
    const int panels =
        static_cast<int>((to - from) * std::cbrt(std::sqrt(std::sqrt(mass))) / (kStepsPerPanel * step)) + 1;
    const double width = (to - from) / panels;
    for (int panel = 0; panel < panels; ++panel) {
      for (const auto& [place, weight] : kShortGauss) {
        const double time = from + (panel + place) * width;
        weights.add(time, weight * width * pieces[k].slope(time));
      }
    }
  }
  weights.add(law.last, 1 - weights.total());
  return weights;
}

// In several sums, so that the loop is vectorised.
double dot(const double* one, const double* other, int count) {
  std::array<double, 8> sums{};
  int k = 0;
  for (; k + 8 <= count; k += 8) {
    for (int lane = 0; lane < 8; ++lane) sums[lane] += one[k + lane] * other[k + lane];
  }
  return std::inner_product(one + k, one + count, other + k, std::reduce(sums.begin(), sums.end()));
}

// The values of H, each worked out when it is first asked for. Number 0 is at the sum of the two first times.
class Lattice {
 public:
  Lattice(std::vector<double> backwards, std::vector<double> weights)
      : backwards_(std::move(backwards)),
        weights_(std::move(weights)),
        known_(backwards_.size() + weights_.size(), -1) {
    std::partial_sum(weights_.begin(), weights_.end(), before_.begin() + 1);
  }

  int size() const { return static_cast<int>(known_.size()); }

  double operator[](int index) {
    if (index < 0 || index >= size()) return index >= 0;
    if (known_[index] >= 0) return known_[index];
    // The weights before `first` meet values of 1, and those from `end` on meet values of 0.
    const int below_1 = index + kBefore + 1 - std::ssize(backwards_);
    const int first = std::clamp<int>(below_1, 0, weights_.size());
    const int end = std::min<int>(index + kBefore + 1, weights_.size());
    const double value =
        before_[first] + (first < end ? dot(&weights_[first], &backwards_[first - below_1], end - first) : 0);
    return known_[index] = value < kTrim ? 0 : value > 1 - kTrim ? 1 : value;
  }

 private:
  std::vector<double> backwards_, weights_, known_;
  std::vector<double> before_ = std::vector<double>(weights_.size() + 1);  // the sum of the earlier weights
};

Curve fit(Lattice sum, double origin, double step) {
  int index = 0;
  for (int above = sum.size(); above - index > 1;) {
    const int middle = (index + above) / 2;
    (sum[middle] > 0 ? above : index) = middle;
  }
  std::vector<Curve::Piece> pieces;
  pieces.reserve(32);
  for (int gap = 1; sum[index] < 1;) {
    Values values;
    for (int k = 0; k < kPoints; ++k) values[k] = sum[index + (k - 2) * gap];
    const double excess =
        std::max(eighth_difference(&values[0]), eighth_difference(&values[1])) / kMostDifference;
    const bool fits = excess <= 1 || gap == 1;
    if (fits) {
      Curve::Piece& piece = pieces.emplace_back(Curve::Piece{origin + index * step, {values[2]}});
      double scale = 1;
      for (std::size_t p = 1; p < piece.c.size(); ++p) {
        scale /= gap * step;
        piece.c[p] = scale * std::inner_product(values.begin(), values.end(), kToPowers[p].begin(), 0.0);
      }
      index += kGaps * gap;
    }
    gap = std::max(1, static_cast<int>(gap * std::min(1 / eighth_root(excess), 2.0)));
  }
  return Curve(std::move(pieces), origin + index * step);
}

std::optional<Curve> sum_on(double step, const Stretch& smooth, const Stretch& other, double from) {
  auto samples = other.last - other.first < kMostSteps * step ? sample(smooth, step) : std::nullopt;
  if (!samples) return std::nullopt;
  step = samples->step;
  return fit({std::move(samples->backwards), spread(other, step).all()}, smooth.first + other.first - from,
             step);
}

}  // namespace

// With Y = exp(mu + sigma Z) for a normal Z, the trapezoid rule in Z needs far fewer nodes than a table of Y
// would take to make. For a bell with the sd s, its error at the spacing d is 2 exp(-2 (pi s / d)^2). The
// bell here is the density of Z, narrowed by that of X, whose sd is about 5 steps. dY / dZ is taken at Z = 4:
// it is greater further out, but little weight is left there.
std::optional<Curve> lattice_sum_with_lognormal(const Curve& x, double mu, double sigma) {
  constexpr double kMostZ = 5.7, kMostStepsOfY = 1000;
  const auto time = [&](double z) { return std::exp(mu + sigma * z); };
  const double first = time(-kMostZ), last = time(kMostZ), guess = step_for(x);
  if (!(last - first < kMostStepsOfY * guess)) return std::nullopt;
  const Stretch smooth(x, 0);
  auto samples = sample(smooth, guess);
  if (!samples) return std::nullopt;
  const double step = samples->step;
  const double spacing = 1 / std::hypot(1, 3 * sigma, sigma * time(4) / (5 * step));
  const int nodes = static_cast<int>(kMostZ / spacing);
  Weights weights(first, last, step);
  for (int node = -nodes; node <= nodes; ++node) {
    const double z = node * spacing;
    weights.add(time(z), spacing * std::exp(-z * z / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2);
  }
  weights.add(time(0), 1 - weights.total());
  return fit({std::move(samples->backwards), std::move(weights).all()}, smooth.first + first, step);
}

// A wait puts a jump into X. Otherwise the smoother of the two laws needs the shorter lattice.
std::optional<Curve> lattice_sum(const Curve& x, double from, const Curve& y) {
  const Stretch one(x, from), other(y, y.first());
  const double x_step = from > x.first() ? 0 : step_for(x), y_step = step_for(y);
  if (x_step > y_step) {
    if (auto sum = sum_on(x_step, one, other, from)) return sum;
  }
  if (auto sum = sum_on(y_step, other, one, from)) return sum;
  return x_step > y_step ? std::nullopt : sum_on(x_step, one, other, from);
}

}  // namespace hadr
