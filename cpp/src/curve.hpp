#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <vector>

namespace hadr {

// A monotone function into [0, 1] as cubic pieces, constant before the first knot and after the last. It may
// jump at a knot, where value and slope are those on the right.
class Curve {
 public:
  // Fits `f` to within `tolerance`. `knots` are sorted, and hold both ends and every known kink and jump.
  Curve(const std::function<double(double)>& f, const std::vector<double>& knots, double tolerance);
  // The curve whose `table()` this was.
  explicit Curve(const std::vector<double>& table);

  double operator()(double x) const {
    if (!(x >= first_)) return before_;
    if (x >= last_) return after_;
    const auto& [start, c] = piece(x);
    const double u = x - start;
    return std::clamp(c[0] + u * (c[1] + u * (c[2] + u * c[3])), 0.0, 1.0);
  }

  double slope(double x) const {
    if (!(x >= first_) || x >= last_) return 0;
    const auto& [start, c] = piece(x);
    const double u = x - start;
    return c[1] + u * (2 * c[2] + u * 3 * c[3]);
  }

  double first() const { return first_; }
  double last() const { return last_; }
  std::vector<double> knots() const;
  std::vector<double> table() const;
  // The least x from `first()` on at which a rising curve reaches `y`, or a falling one is down to it.
  double inverse(double y) const;

 private:
  struct Piece {
    double start;
    std::array<double, 4> coefficients;
  };

  // Equal buckets narrow the search to a piece or two where the curve has most of its rise.
  const Piece& piece(double x) const {
    const std::size_t bucket = bucket_of(x);
    int low = buckets_[bucket], high = buckets_[bucket + 1];
    while (low < high) {
      const int middle = (low + high + 1) / 2;
      if (pieces_[middle].start <= x) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return pieces_[low];
  }
  std::size_t bucket_of(double x) const {
    return static_cast<std::size_t>(std::min((x - first_) * per_hour_, last_bucket_));
  }

  void fit(const std::function<double(double)>& f, double from, double to,
           const std::array<double, 4>& values, double tolerance, int depth);
  void fill_buckets();

  double first_, last_, before_, after_;
  double per_hour_ = 0, last_bucket_ = 0;
  std::vector<Piece> pieces_;
  std::vector<int> buckets_;  // the last piece that starts before each bucket
};

}  // namespace hadr
