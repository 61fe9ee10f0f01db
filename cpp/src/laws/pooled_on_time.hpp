// V under erfc for a law with many breaks, such as a thousand records, at a cost that does not grow with
// them.
//
// A table of V has a piece or more per break, so the quadrature of on_time.hpp, which visits each break
// within reach, would make it quadratic. But over a pool of panels that is narrow against zeta, the bell is a
// polynomial: the sum of bell(x_j - slack) L_j(x) over ten nodes x_j, with Lagrange's L_j. The integrals of
// F L_j do not depend on the slack. They are taken once, from each break to the end of its pool.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "hadr/travel_time.hpp"

namespace hadr {

class PooledOnTime {
 public:
  // `breaks` are sorted, F is smooth between them, and they must outlive this.
  PooledOnTime(std::function<double(double)> cdf, std::span<const double> breaks, double zeta);

  double operator()(double slack) const;

 private:
  static constexpr int kNodes = 10;
  using PerNode = std::array<double, kNodes>;

  // The panels from one break to the end of its pool.
  struct Rest {
    std::size_t first = 0, last = 0;  // the pool's breaks; equal for a panel that is too wide for any
    PerNode weights = {};
  };

  void pool(std::size_t first, std::size_t last);

  std::function<double(double)> cdf_;
  std::span<const double> breaks_;
  Lateness lateness_;
  PerNode nodes_;  // Chebyshev's, between 0 and 1
  std::vector<Rest> rests_;
};

}  // namespace hadr
