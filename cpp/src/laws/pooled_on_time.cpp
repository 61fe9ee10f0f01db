#include "laws/pooled_on_time.hpp"

#include "laws/on_time.hpp"

namespace hadr {
namespace {

constexpr double kPoolWidth = 0.7;  // in zetas: the polynomial is then within 5e-10 of the bell

}  // namespace

PooledOnTime::PooledOnTime(std::function<double(double)> cdf, std::span<const double> breaks, double zeta)
    : cdf_(std::move(cdf)), breaks_(breaks), lateness_(zeta), rests_(breaks.size()) {
  for (int j = 0; j < kNodes; ++j) nodes_[j] = (1 - std::cos(std::numbers::pi * (j + 0.5) / kNodes)) / 2;
  for (std::size_t first = 0; first + 1 < breaks.size();) {
    std::size_t last = first;
    while (last + 1 < breaks.size() && breaks[last + 1] - breaks[first] <= kPoolWidth * zeta) ++last;
    if (breaks[last] > breaks[first]) pool(first, last);
    first = std::max(last, first + 1);
  }
}

void PooledOnTime::pool(std::size_t first, std::size_t last) {
  const double start = breaks_[first], width = breaks_[last] - start;
  PerNode weights = {};
  for (std::size_t k = last; k-- > first;) {
    for_gauss_nodes(breaks_[k] - start, breaks_[k + 1] - start, [&](double offset, double weight) {
      const double area = weight * cdf_(start + offset), place = offset / width;
      for (int j = 0; j < kNodes; ++j) {
        double above = 1, below = 1;
        for (int other = 0; other < kNodes; ++other) {
          if (other != j) above *= place - nodes_[other], below *= nodes_[j] - nodes_[other];
        }
        weights[j] += area * above / below;
      }
    });
    rests_[k] = {first, last, weights};
  }
}

double PooledOnTime::operator()(double slack) const {
  const Bell bell(lateness_);
  const auto panel = [&](std::size_t k) {
    return integrate_panels(std::cref(cdf_), breaks_.subspan(k, 2), slack, bell, bell.breaks);
  };
  std::size_t k = std::ranges::upper_bound(breaks_, slack) - breaks_.begin();
  if (k == breaks_.size()) return 1;
  double area = k > 0 ? panel(k - 1) : 0;
  while (k + 1 < breaks_.size() && breaks_[k] - slack < bell.breaks.back()) {
    const auto& [first, last, weights] = rests_[k];
    if (first == last) {
      area += panel(k++);
      continue;
    }
    const double late = breaks_[first] - slack, width = breaks_[last] - breaks_[first];
    for (int j = 0; j < kNodes; ++j) area += weights[j] * bell(late + width * nodes_[j]);
    k = last;
  }
  return std::clamp(area + lateness_(breaks_.back() - slack), 0.0, 1.0);
}

}  // namespace hadr
