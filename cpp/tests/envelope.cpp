#include "bound/envelope.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "hadr/travel_time.hpp"

namespace hadr::bound {
namespace {

template <class Heights>
double chance_at(const Slopes& slopes, const Heights& heights, double time) {
  double lowest = heights[0];
  for (int line = 1; line < kLines; ++line) lowest = std::min(lowest, heights[line] + slopes[line] * time);
  return std::exp(lowest);
}

const Slopes slopes(0.5);

TEST_CASE("an envelope lies above any law, and above its V") {
  for (const TravelTime& law : {TravelTime::fixed(2), TravelTime::normal(1, 1), TravelTime::gamma(1, 3),
                                TravelTime::lognormal(3, 0.001), TravelTime::f(2, 3, 5),
                                TravelTime::pert(1, 1, 6), TravelTime::samples({1, 1, 1.1, 5, 5.2, 9})}) {
    for (const double zeta : {0.0, 1.5}) {
      const Envelope envelope = slopes.envelope_of(law.on_time_table(zeta));
      double most_below = 0;
      for (double time = -4; time < 12; time += 1.0 / 64) {
        most_below = std::max(most_below, law.on_time(time, zeta) - chance_at(slopes, envelope, time));
      }
      CHECK(most_below < 3e-7);
    }
  }
}

TEST_CASE("an envelope is close to a log-concave law") {
  const TravelTime law = TravelTime::gamma(2, 0.5);
  const Envelope envelope = slopes.envelope_of(law.cdf_table());
  for (double time = 0; time < 6; time += 0.05)
    CHECK(chance_at(slopes, envelope, time) < law.cdf(time) + 2e-3);
}

TEST_CASE("the sum of two envelopes is just above the best way to share the time between two legs") {
  const TravelTime first = TravelTime::normal(2, 0.3), second = TravelTime::weibull(3, 1);
  Envelope sum = slopes.envelope_of(first.cdf_table());
  const Envelope other = slopes.envelope_of(second.cdf_table());
  for (int line = 0; line < kLines; ++line) sum[line] += other[line];
  for (const double total : {4.0, 5.5, 7.0, 10.0}) {
    double best = 0;
    for (double at = 0; at < total; at += 0.002)
      best = std::max(best, first.cdf(at) * second.cdf(total - at));
    CHECK(chance_at(slopes, sum, total) >= best);
    CHECK(chance_at(slopes, sum, total) < best + 3e-3);
  }
}

TEST_CASE("a window keeps an envelope inside it, and holds it level after its end") {
  const Envelope whole = slopes.envelope_of(TravelTime::normal(2, 0.5).cdf_table());
  const Window window(slopes, whole, 1.5, 2.25);
  for (const double time : {1.5, 1.8, 2.25}) {
    CHECK(chance_at(slopes, window, time) == doctest::Approx(chance_at(slopes, whole, time)));
  }
  CHECK(chance_at(slopes, window, 9) == doctest::Approx(chance_at(slopes, whole, 2.25)));
}

}  // namespace
}  // namespace hadr::bound
