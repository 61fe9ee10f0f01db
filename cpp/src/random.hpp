#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace hadr {

// SplitMix64. The standard library's distributions differ between compilers, and a seed must not.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) { state_ = next(); }

  std::uint64_t next() {
    std::uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

  // Strictly between the two.
  double between(double low, double high) {
    return low + (high - low) * (static_cast<double>(next() >> 12) + 0.5) * 0x1p-52;
  }
  bool chance(double share) { return between(0, 1) < share; }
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
  std::uint64_t state_;
};

}  // namespace hadr
