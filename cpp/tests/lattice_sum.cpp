#include "laws/lattice_sum.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "laws/on_time_tables.hpp"
#include "laws/quadrature.hpp"
#include "laws/sum.hpp"

namespace hadr {
namespace {

// The greatest error of a table of max(X - from, 0) + Y, by quadrature over the shares of Y.
double error_of(const Curve& sum, const TravelTime& x, double from, const TravelTime& y) {
  constexpr int kPanels = 100;
  double most = 0;
  for (const double share : {1e-5, 0.01, 0.2, 0.5, 0.8, 0.99, 0.99999}) {
    const double time = sum.inverse(share), first = y.quantile(0);
    const double width = (std::min(time, y.quantile(1)) - first) / kPanels;
    const auto term = [&](double hours) { return x.cdf(from + time - hours) * y.cdf_table().slope(hours); };
    double exact = 0;
    for (int k = 0; k < kPanels; ++k) exact += gauss(term, first + k * width, first + (k + 1) * width);
    most = std::max(most, std::abs(sum(time) - exact));
  }
  return most;
}

TEST_CASE("a lattice adds a short or a long lognormal leg, with a wait or without") {
  const TravelTime x = TravelTime::gamma(2, 0.5);
  for (const TravelTime& y :
       {TravelTime::lognormal(0.2, 0.09), TravelTime::lognormal(2, 0.6), TravelTime::lognormal(9, 0.05)}) {
    for (const double from : {0.0, 1.0, 2.5}) {
      CHECK(error_of(lattice_sum(curve_of(x), from, curve_of(y)).value(), x, from, y) < 3e-7);
    }
    const auto sum = lattice_sum_with_lognormal(curve_of(x), y.parameters()[0], y.parameters()[1]);
    CHECK(error_of(sum.value(), x, 0, y) < 3e-7);
  }
}

TEST_CASE("a lattice needs one smooth law") {
  const TravelTime records = TravelTime::samples({1, 2, 2, 3.5}), smooth = TravelTime::gamma(2, 0.5);
  const Curve rough = curve_of(records), exponential = curve_of(TravelTime::gamma(1, 1));
  CHECK(lattice_sum(rough, 0, curve_of(smooth)).value().moments().first ==
        doctest::Approx(records.mean() + 2).epsilon(1e-7));
  CHECK_FALSE(lattice_sum(rough, 0, exponential));
  CHECK_FALSE(lattice_sum(curve_of(smooth), 2, rough));
  CHECK_FALSE(lattice_sum_with_lognormal(exponential, 0, 0.3));
}

TEST_CASE("a plan's own tables of V agree with quadrature") {
  const TravelTime hours = TravelTime::lognormal(2, 0.6);
  OnTimeTables tables;
  for (const Lateness& lateness :
       {Lateness(1e-4), Lateness(3), Lateness::tabulate([](double late) { return late < 1 ? 0.5 : 0; })}) {
    const Curve* table = tables.of(hours, lateness);
    REQUIRE(table);
    for (double slack = -5; slack < 8; slack += 0.7)
      CHECK(std::abs((*table)(slack)-hours.on_time(slack, lateness)) < 3e-7);
  }
}

}  // namespace
}  // namespace hadr
