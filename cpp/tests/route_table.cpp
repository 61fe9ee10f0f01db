#include "model/route_table.hpp"

#include <doctest/doctest.h>

#include <cmath>

using namespace hadr;

namespace {

using Ints = std::vector<int>;
using Doubles = std::vector<double>;

std::vector<Route> routes_with(const Doubles& means, std::span<const Route> like = {}) {
  const Ints ends(means.size()), shape = {0};
  const Doubles one = {1}, none = {NAN}, many = {1e18};
  return routes_of({ends,
                    ends,
                    {TravelTime::Family::gamma},
                    {shape},
                    {means},
                    {one},
                    {one},
                    {one},
                    {none},
                    {one},
                    {one},
                    {one},
                    {many}},
                   like);
}

bool share_tables(const Route& a, const Route& b) { return &a.travel.cdf_table() == &b.travel.cdf_table(); }

}  // namespace

TEST_CASE("routes with the same travel time share its tables, also with an earlier table") {
  const auto routes = routes_with({2, 3, 2});
  CHECK(routes[1].travel.parameters() == TravelTime::gamma(3, 1).parameters());
  CHECK((!routes[1].cycle && routes[1].max_trips == kAnyNumber));
  CHECK(share_tables(routes[0], routes[2]));
  CHECK_FALSE(share_tables(routes[0], routes[1]));

  const auto changed = routes_with({4, 3, 2, 5}, routes);
  CHECK(changed[0].travel.mean() == doctest::Approx(4));
  CHECK((share_tables(changed[1], routes[1]) && share_tables(changed[2], routes[2])));
}

TEST_CASE("between two nodes, the routes apply that name a vehicle most closely") {
  const Ints origin = {0, 1, 0, 2, 0, 0}, to = {1, 0, 2, 0, 3, 3}, name = {0, 0, 0, 1, 0, 0};
  const auto index = std::make_shared<RouteIndex>(origin, to, TableColumn<int>{name}, 10);

  const Ways roaming(index, {1, 0}, {});
  CHECK(roaming.between(1, 0) == Ints{11});
  CHECK(roaming.between(0, 2) == Ints{13});
  CHECK(roaming.between(3, 0) == Ints{14, 15});
  CHECK(roaming.between(1, 2).empty());
  CHECK(roaming.forwards() == Ints{13, 10, 14, 15, 11});
  CHECK(roaming.backwards() == Ints{13, 14, 15});

  const Ways based(index, {1, 0}, 0);
  CHECK(based.forwards() == Ints{10, 12, 14, 15});
  CHECK((based.backwards().empty() && based.between(3, 0).empty()));
  CHECK(based.homeward() == Ints{13, 11});
}
