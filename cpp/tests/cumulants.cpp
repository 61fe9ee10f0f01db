#include "timing/cumulants.hpp"

#include <doctest/doctest.h>

using namespace hadr;
using namespace hadr::timing;

TEST_CASE("three cumulants give the chances of one lognormal leg, and of a sum of gamma legs") {
  const TravelTime leg = TravelTime::lognormal(2, 0.8), sum = TravelTime::gamma(6, 0.5 * std::sqrt(3));
  const Cumulants third = cumulants_of(TravelTime::gamma(2, 0.5));
  for (double hours = 0.5; hours < 10; hours += 0.37) {
    CHECK(std::abs(ShiftedLognormal(cumulants_of(leg)).by(hours) - leg.cdf(hours)) < 5e-4);
    CHECK(std::abs(ShiftedLognormal(third + third + third).by(hours) - sum.cdf(hours)) < 2e-3);
  }
}

TEST_CASE("a wait until the mean of a normal time gives the moments of a half-normal part") {
  const Cumulants waited = at_least({5, 4, 0}, 5);
  CHECK(waited.mean == doctest::Approx(5 + 2 * 0.398942));
  CHECK(waited.variance == doctest::Approx(4 * (0.5 - 0.159155)));
}
