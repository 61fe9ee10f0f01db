// Normal draws. The standard library's distributions differ from one compiler to the
// next, and a seed must give the same days everywhere.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "random.hpp"

namespace hadr::worlds {

// The area under exp(-x^2 / 2), x >= 0, cut into layers of equal area (Marsaglia and Tsang, 2000). Layer i
// is edge[i] wide and lies between height[i] and height[i + 1]. Layer 0 stands for the base and the tail.
struct Ziggurat {
  static constexpr int kLayers = 256;
  static constexpr double kTail = 3.6541528853610088;
  static constexpr double kArea = 0.004928673233974658;

  Ziggurat();
  static const Ziggurat& get();

  std::array<double, kLayers + 1> edge, height;
};

// Each source has a fresh stream in each block of worlds, so it does not matter which thread plays which
// block.
class Random : public hadr::Random {
 public:
  using hadr::Random::Random;

  double uniform() { return between(0, 1); }

  // Picks a layer and a point along it. 99 times in 100 the layer above covers it, so it is under the curve.
  double normal() {
    for (;;) {
      const std::uint64_t drawn = next();
      const auto layer = static_cast<int>(drawn % Ziggurat::kLayers);
      const double x =
          static_cast<double>(static_cast<std::int64_t>(drawn) >> 11) * 0x1p-52 * zig_->edge[layer];
      if (std::abs(x) < zig_->edge[layer + 1]) return x;
      if (layer == 0) return std::copysign(normal_tail(), x);
      const double y = zig_->height[layer] + uniform() * (zig_->height[layer + 1] - zig_->height[layer]);
      if (y < std::exp(-x * x / 2)) return x;
    }
  }

  // A word whose bits are each set with this chance. It compares 64 uniform numbers with the chance, a binary
  // digit at a time, until all have differed from it.
  std::uint64_t bits(double chance) {
    std::uint64_t below = 0, undecided = ~below;
    if (chance >= 1) return undecided;
    for (auto digits = static_cast<std::uint64_t>(chance * 0x1p64); digits && undecided; digits <<= 1) {
      const std::uint64_t differs = next();
      below |= undecided & differs & -(digits >> 63);
      undecided &= ~differs;
    }
    return below;
  }

  // With the scale 1 (Marsaglia and Tsang, 2000).
  double gamma(double shape) {
    if (shape < 1) {
      const double larger = gamma(shape + 1);
      return larger * std::pow(uniform(), 1 / shape);
    }
    const double d = shape - 1.0 / 3, c = 1 / std::sqrt(9 * d);
    for (;;) {
      const double x = normal(), root = 1 + c * x, v = root * root * root, u = uniform();
      if (root <= 0) continue;
      if (u < 1 - 0.0331 * x * x * x * x || std::log(u) < x * x / 2 + d * (1 - v + std::log(v))) return d * v;
    }
  }

  double exponential() { return -std::log(uniform()); }

 private:
  double normal_tail() {
    for (;;) {
      const double x = exponential() / Ziggurat::kTail;
      if (2 * exponential() > x * x) return Ziggurat::kTail + x;
    }
  }

  const Ziggurat* zig_ = &Ziggurat::get();
};

}  // namespace hadr::worlds
