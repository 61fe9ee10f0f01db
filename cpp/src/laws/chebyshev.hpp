#pragma once

#include <array>
#include <cmath>
#include <numbers>

namespace hadr {

// The polynomial through a function's values at the extrema of a Chebyshev polynomial, as a Chebyshev series.
// For a smooth function its terms fall fast, so the last ones tell the error.
template <int kCount>
class Chebyshev {
 public:
  using Numbers = std::array<double, kCount>;

  static const Chebyshev& constants() {
    static const Chebyshev all;
    return all;
  }

  Numbers nodes{};  // from 0 to 1

  // The series of the rise since the first sample, so that a flat stretch gives exact zeros.
  Numbers series_of(const Numbers& samples) const {
    Numbers series{};
    for (int j = 1; j < kCount; ++j) {
      for (int k = 0; k < kCount; ++k) series[k] += of_sample_[j][k] * (samples[j] - samples[0]);
    }
    return series;
  }

 private:
  Chebyshev() {
    constexpr int n = kCount - 1;
    const auto weight = [](int index) { return index == 0 || index == n ? 0.5 : 1.0; };
    for (int j = 0; j <= n; ++j) {
      const double angle = std::numbers::pi * (n - j) / n;
      nodes[j] = (1 + std::cos(angle)) / 2;
      for (int k = 0; k <= n; ++k) of_sample_[j][k] = 2 * weight(j) * weight(k) * std::cos(k * angle) / n;
    }
  }

  std::array<Numbers, kCount> of_sample_{};  // the series of a 1 at each node
};

}  // namespace hadr
