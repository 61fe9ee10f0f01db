#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace hadr {

// SplitMix64. The standard library's distributions differ between compilers, and a seed must not.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(mix(seed + kStep)) {}
  // One of a seed's many streams. They cost nothing to start.
  Random(std::uint64_t seed, std::uint64_t group, std::uint64_t stream)
      : state_(mix(mix(mix(seed + kStep) + group) + stream)) {}

  std::uint64_t next() { return mix(state_ += kStep); }

  // Strictly between the two.
  double between(double low, double high) {
    return low +
           (high - low) * (static_cast<double>(static_cast<std::int64_t>(next() >> 12)) + 0.5) * 0x1p-52;
  }
  bool chance(double share) { return between(0, 1) < share; }
  bool coin() { return next() >> 63; }
  int below(std::size_t count) { return static_cast<int>((next() >> 32) * count >> 32); }

  template <class Items>
  auto pick(const Items& items) {
    return items[below(items.size())];
  }

  // The item of highest merit among a few that are drawn at random.
  template <class Items, class Merit>
  auto pick_best(const Items& items, int draws, Merit merit) {
    auto best = pick(items);
    for (double most = merit(best); draws > 1; --draws) {
      const auto rival = pick(items);
      if (const double its = merit(rival); its > most) best = rival, most = its;
    }
    return best;
  }

  template <class Item>
  void shuffle(std::vector<Item>& items) {
    for (std::size_t count = items.size(); count > 1; --count)
      std::swap(items[count - 1], items[below(count)]);
  }

 private:
  static constexpr std::uint64_t kStep = 0x9e3779b97f4a7c15;

  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

  std::uint64_t state_;
};

}  // namespace hadr
