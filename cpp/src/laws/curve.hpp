#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <span>
#include <vector>

namespace hadr {

// A monotone function into [0, 1] as polynomial pieces, constant before the first knot and after the last. It
// may jump at a knot, where value and slope are those on the right. It is monotone to within its tolerance.
//
// Pieces have degree 7, so that about twenty of them hold a bell-shaped law to 1e-9, where cubics take
// hundreds. A table is then quick to build, and thousands of them stay in the cache.
class Curve {
 public:
  struct Jump {
    double at;
    double size;  // right minus left
  };

  struct Piece {
    double start;
    std::array<double, 8> c;  // of the powers of x - start

    // Estrin's scheme: three multiplications deep, where Horner's is seven.
    double value(double x) const {
      const double u = x - start, u2 = u * u;
      return (c[0] + u * c[1] + u2 * (c[2] + u * c[3])) +
             u2 * u2 * (c[4] + u * c[5] + u2 * (c[6] + u * c[7]));
    }
    double slope(double x) const {
      const double u = x - start, u2 = u * u;
      return (c[1] + u * 2 * c[2] + u2 * (3 * c[3] + u * 4 * c[4])) +
             u2 * u2 * (5 * c[5] + u * 6 * c[6] + u2 * 7 * c[7]);
    }
    bool operator==(const Piece&) const = default;
  };

  // Fits `f` to within `tolerance`. `knots` are sorted, and hold both ends and every known kink and jump.
  Curve(const std::function<double(double)>& f, const std::vector<double>& knots, double tolerance);
  // The curve that rises from 0 to 1 in these pieces. There must be one at least.
  Curve(std::vector<Piece> pieces, double last);
  // The curve whose `table()` this was.
  explicit Curve(std::span<const double> table);

  double operator()(double x) const {
    if (!(x >= first_)) return before_;
    if (x >= last_) return after_;
    return std::clamp(piece(x).value(x), 0.0, 1.0);
  }

  double slope(double x) const { return x >= first_ && x < last_ ? piece(x).slope(x) : 0; }

  double first() const { return first_; }
  double last() const { return last_; }
  // Each ends where the next starts, and the last at `last()`.
  std::span<const Piece> pieces() const { return pieces_; }
  std::vector<double> knots() const;
  std::vector<Jump> jumps() const;
  std::vector<double> table() const;
  // The mean and the standard deviation of the law whose distribution function this is.
  std::pair<double, double> moments() const;
  // The least x from `first()` on at which a rising curve reaches `y`, or a falling one is down to it.
  double inverse(double y) const;

  bool operator==(const Curve&) const = default;

 private:
  // Equal buckets narrow the search to a piece or two where the curve has most of its rise.
  const Piece& piece(double x) const {
    const std::size_t bucket = bucket_of(x);
    int low = buckets_[bucket], high = buckets_[bucket + 1];
    while (high - low > 1) {
      const int middle = (low + high) / 2;
      (pieces_[middle].start <= x ? low : high) = middle;
    }
    return pieces_[pieces_[high].start <= x ? high : low];
  }
  std::size_t bucket_of(double x) const {
    return static_cast<std::size_t>(static_cast<int>(std::min((x - first_) * per_hour_, last_bucket_)));
  }

  void fit(const std::function<double(double)>& f, double from, double to, double tolerance);
  void append(const Piece& piece);
  void fill_buckets();

  double first_, last_, before_, after_;
  double per_hour_ = 0, last_bucket_ = 0;
  std::vector<Piece> pieces_;
  std::vector<int> buckets_;  // the last piece that starts before each bucket
};

// The double just below x, where a function still has its value from before a jump at x.
double just_before(double x);

}  // namespace hadr
