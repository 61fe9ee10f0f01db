// A program written against a release compiles against every later one. This file only has to compile.
// It names each public member with its type, and each struct's members in their order. Only add to it.
#include <cstddef>
#include <type_traits>
#include <utility>

#include "hadr/capi.h"
#include "hadr/objective.hpp"
#include "hadr/search.hpp"
#include "hadr/simulate.hpp"

namespace {

using namespace hadr;
using Doubles = std::vector<double>;
using Ints = std::vector<int>;
using In = std::span<const double>;
using Out = std::span<double>;

// The members exist, in this order, and take such values without narrowing.
#define MEMBERS(Struct, ...) static_assert(std::is_same_v<decltype(Struct{__VA_ARGS__}), Struct>)
#define GIVES(Type, ...) static_assert(std::is_same_v<std::remove_cvref_t<decltype(__VA_ARGS__)>, Type>)

#if defined(__GNUC__)
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
#endif

// hadr/travel_time.hpp
static_assert(kTimeTolerance == 1e-6 && std::is_convertible_v<double, Lateness>);
GIVES(Lateness, Lateness());
GIVES(Lateness, Lateness::tabulate(std::declval<std::function<double(double)>>()));
GIVES(Lateness, Lateness::from_table(Doubles()));
GIVES(double, Lateness()(0.5) + Lateness().reach() + Lateness().zeta());
GIVES(const Curve*, Lateness().curve());
GIVES(Doubles, Lateness().table());
GIVES(bool, Lateness() == Lateness());
using Family = TravelTime::Family;
constexpr Family kFamilies[] = {Family::fixed,     Family::normal, Family::gamma, Family::lognormal,
                                Family::weibull,   Family::f,      Family::pert,  Family::samples,
                                Family::tabulated, Family::delayed};
GIVES(TravelTime, TravelTime(Family::fixed, Doubles()));
GIVES(TravelTime, TravelTime::fixed(0.5));
GIVES(TravelTime, TravelTime::normal(0.5, 0.5));
GIVES(TravelTime, TravelTime::gamma(0.5, 0.5));
GIVES(TravelTime, TravelTime::lognormal(0.5, 0.5));
GIVES(TravelTime, TravelTime::weibull(0.5, 0.5));
GIVES(TravelTime, TravelTime::rayleigh(0.5));
GIVES(TravelTime, TravelTime::chi2(0.5, 0.5));
GIVES(TravelTime, TravelTime::f(0.5, 0.5, 0.5));
GIVES(TravelTime, TravelTime::pert(0.5, 0.5, 0.5));
GIVES(TravelTime, TravelTime::samples(Doubles()));
GIVES(TravelTime, TravelTime::tabulate(std::declval<std::function<double(double)>>()));
GIVES(TravelTime, TravelTime().after(0.5, 0.5));
GIVES(Family, TravelTime().family());
GIVES(Doubles, TravelTime().parameters());
GIVES(double, TravelTime().mean() + TravelTime().sd() + TravelTime().quantile(0.5) + TravelTime().cdf(0.5));
GIVES(double, TravelTime().on_time(0.5, Lateness()) + TravelTime().on_time_untabulated(0.5, Lateness()));
GIVES(Curve, TravelTime().cdf_table());
GIVES(Curve, TravelTime().on_time_table(Lateness()));

// hadr/problem.hpp
static_assert(kNoLimit > 1e308 && kAnyNumber > 0 && kFlight == -2 && std::is_same_v<Features, std::uint64_t>);
MEMBERS(Commodity, .weight = 0.5, .volume = 0.5, .pack = 0.5, .needs = std::declval<Features>());
MEMBERS(Position, .lat = 0.5, .lon = 0.5);
MEMBERS(Node, .handling = 0.5, .unloading = 0.5, .open_from = 0.5, .open_until = 0.5,
        .position = std::declval<std::optional<Position>>());
MEMBERS(Stock, .node = 0, .commodity = 0, .quantity = 0.5, .available = std::declval<TravelTime>(),
        .price = 0.5, .passable = 0.5, .handling = 0.5);
MEMBERS(Demand, .node = 0, .commodity = 0, .quantity = 0.5, .deadline = 0.5, .worth = 0.5,
        .lateness = std::declval<Lateness>(), .min_share = 0.5, .opens = 0.5);
MEMBERS(Route, .origin = 0, .to = 0, .travel = std::declval<TravelTime>(), .cost = 0.5, .passable = 0.5,
        .cycle = std::declval<std::optional<double>>(), .opens = 0.5, .closes = 0.5, .max_weight = 0.5,
        .max_trips = 0, .cycle_is_default = true);
MEMBERS(Unit, .available = 0.5, .max_trips = 0, .node = std::declval<std::optional<int>>(),
        .trips_that_day = 0, .hours_that_day = 0.5);
MEMBERS(Vehicle, .base = 0, .max_weight = 0.5, .max_volume = 0.5, .routes = Ints(),
        .units = std::declval<std::vector<Unit>>(), .until = 0.5, .turnaround = 0.5,
        .features = std::declval<Features>(), .first_departure = 0.5, .last_departure = 0.5,
        .back_by = std::declval<std::optional<double>>(), .max_stops = 0, .ends_at = Ints(),
        .backwards = Ints(), .speed = 0.5, .cost_per_hour = 0.5, .drives_from = 0.5, .drives_until = 0.5,
        .night_speed = 0.5, .trips_per_day = 0, .hours_per_day = 0.5);
MEMBERS(ClockShift, .since = 0.5, .offset = 0.5);
MEMBERS(ProblemData, .commodities = std::declval<std::vector<Commodity>>(),
        .nodes = std::declval<std::vector<Node>>(), .stock = std::declval<std::vector<Stock>>(),
        .demand = std::declval<std::vector<Demand>>(), .routes = std::declval<std::vector<Route>>(),
        .vehicles = std::declval<std::vector<Vehicle>>(), .budget = 0.5, .max_legs = 0,
        .clock = std::declval<std::vector<ClockShift>>(), .spread = 0.5);
MEMBERS(Interval, .first = 0.5, .last = 0.5);
GIVES(bool, Vehicle().roams());
using Checked = const Problem&;
GIVES(Problem, Problem(ProblemData()));
GIVES(ProblemData, std::declval<Checked>().data());
GIVES(Commodity, std::declval<Checked>().commodity(0));
GIVES(Stock, std::declval<Checked>().stock(0));
GIVES(Demand, std::declval<Checked>().demand(0));
GIVES(Route, std::declval<Checked>().route(0));
GIVES(Vehicle, std::declval<Checked>().vehicle(0));
GIVES(Ints, std::declval<Checked>().stock_at(0));
GIVES(Ints, std::declval<Checked>().demand_at(0));
GIVES(double, std::declval<Checked>().points(0) + std::declval<Checked>().latest_deadline() +
                  std::declval<Checked>().horizon());
GIVES(double, std::declval<Checked>().max_weight(0, 0) + std::declval<Checked>().busy(0, 0));
GIVES(bool, std::declval<Checked>().anything_demanded() && std::declval<Checked>().direct_only() &&
                std::declval<Checked>().can_carry(0, 0));
GIVES(std::optional<Interval>, std::declval<Checked>().window(0, 0, 0.5));

// hadr/plan.hpp
static_assert(kPointTolerance == 1e-6);
MEMBERS(TripStop, .node = 0, .route = 0, .wait_until = 0.5);
MEMBERS(Trip, .vehicle = 0, .unit = 0, .route = 0, .depart = 0.5, .kept = true,
        .stops = std::declval<std::vector<TripStop>>(), .origin = 0, .end = 0, .end_route = 0);
MEMBERS(Shipment, .stock = 0, .demand = 0, .quantity = 0.5, .trips = Ints());
MEMBERS(Plan, .trips = std::declval<std::vector<Trip>>(), .shipments = std::declval<std::vector<Shipment>>());
MEMBERS(Score, .shortfall = 0.5, .reliability = 0.5, .cost = 0.5, .arrival = 0.5);
MEMBERS(Violation, .rule = std::declval<Rule>(), .index = 0, .amount = 0.5, .limit = 0.5);
MEMBERS(Chance, .passable = 0.5, .connected = 0.5, .on_time = 0.5);
MEMBERS(Load, .weight = 0.5, .volume = 0.5, .load_factor = 0.5, .contribution = 0.5, .chance = 0.5);
MEMBERS(Evaluation, .score = std::declval<Score>(), .violations = std::declval<std::vector<Violation>>(),
        .chances = std::declval<std::vector<Chance>>(), .loads = std::declval<std::vector<Load>>(),
        .shipped = Doubles(), .served = Doubles(), .taken = Doubles());
GIVES(bool, Plan() == Plan() && Trip() == Trip() && TripStop() == TripStop() && Shipment() == Shipment());
GIVES(bool, Score().better_than(Score()));
GIVES(double, Chance().total());
constexpr Rule kRules[] = {Rule::no_route,
                           Rule::no_unit,
                           Rule::available,
                           Rule::until,
                           Rule::daily_hours,
                           Rule::back_by,
                           Rule::unit_max_trips,
                           Rule::not_back,
                           Rule::route_max_trips,
                           Rule::broken_chain,
                           Rule::pack,
                           Rule::needs,
                           Rule::stock_quantity,
                           Rule::demand_quantity,
                           Rule::max_weight,
                           Rule::max_volume,
                           Rule::budget,
                           Rule::max_stops,
                           Rule::stop_twice,
                           Rule::ends_at,
                           Rule::elsewhere,
                           Rule::receiving_hours,
                           Rule::resting,
                           Rule::trips_per_day,
                           Rule::hours_per_day,
                           Rule::demand_opens,
                           Rule::leg_weight,
                           Rule::awaits,
                           Rule::circle,
                           Rule::max_hours,
                           Rule::arrivals_per_hour,
                           Rule::node_max_weight};
GIVES(Evaluation, evaluate(std::declval<Checked>(), Plan()));
GIVES(double, connection(std::declval<Checked>(), Trip(), Trip()) + ceiling(std::declval<Checked>()));

// hadr/stop.hpp
GIVES(void, Stop(0.5).request());
GIVES(bool, Stop().requested());
GIVES(double, Stop().seconds_left());

// hadr/objective.hpp
using Shared = const Objective&;
GIVES(Objective, Objective(std::declval<Checked>(), Plan()));
GIVES(Objective, Objective(std::declval<Checked>(), Plan(), 0.5));
GIVES(std::size_t, std::declval<Shared>().trips() + std::declval<Shared>().shipments());
GIVES(double,
      std::declval<Shared>().value(In(), In()) + std::declval<Shared>().value(In(), In(), Out(), Out()));
GIVES(void, std::declval<Shared>().contributions(In(), In(), Out()));

// hadr/search.hpp
MEMBERS(Aim, .money = 0.5, .haste = 0.5, .zeta = 0.5, .fairness = 0.5);
GIVES(Plan, load(std::declval<Checked>(), std::vector<Trip>()));
GIVES(Plan, load(std::declval<Checked>(), std::vector<Trip>(), Aim(), Stop()));
GIVES(Plan, first_plan(std::declval<Checked>()));
GIVES(Plan, first_plan(std::declval<Checked>(), std::vector<Trip>(), Stop()));
GIVES(Plan, improve(std::declval<Checked>(), Plan(), 0, 0));
GIVES(Plan, improve(std::declval<Checked>(), Plan(), 0, 0, Stop()));
GIVES(Plan, polish(std::declval<Checked>(), Plan()));
GIVES(Plan, polish(std::declval<Checked>(), Plan(), Aim(), Stop()));

// hadr/simulate.hpp
static_assert(kWorthless == 0.01);
constexpr Policy kPolicies[] = {Policy::strict, Policy::wait, Policy::roll};
MEMBERS(SimulationOptions, .runs = std::declval<std::int64_t>(), .seed = std::declval<std::uint64_t>(),
        .threads = 0, .policy = std::declval<Policy>(), .luck = Ints(), .stock_luck = Ints(),
        .leg_luck = Ints());
MEMBERS(Simulation, .mean = 0.5, .standard_error = 0.5, .outcomes = Doubles(), .nothing = Doubles());
GIVES(Simulation, simulate(std::declval<Checked>(), Plan()));
GIVES(Simulation, simulate(std::declval<Checked>(), Plan(), SimulationOptions(), Stop()));
GIVES(Doubles, wait_until(std::declval<Checked>(), Plan()));

// hadr/capi.h. A C program is not rebuilt, so its structs may not even grow.
struct TripAsReleased {
  int vehicle, unit, route;
  double depart;
  int kept;
};
static_assert(sizeof(hadr_trip) == sizeof(TripAsReleased));
MEMBERS(hadr_trip, .vehicle = 0, .unit = 0, .route = 0, .depart = 0.5, .kept = 0);
MEMBERS(hadr_stop, .node = 0, .route = 0, .wait_until = 0.5);
MEMBERS(hadr_course, .origin = 0, .end = 0, .end_route = 0, .stop_count = 0,
        .stops = std::declval<const hadr_stop*>());
MEMBERS(hadr_shipment, .stock = 0, .demand = 0, .quantity = 0.5, .legs = std::declval<size_t>(),
        .trips = std::declval<const int*>());
MEMBERS(hadr_score, .reliability = 0.5, .cost = 0.5, .shortfall = 0.5, .violations = std::declval<size_t>());
GIVES(hadr_problem*, hand_over(std::declval<Checked>()));
GIVES(hadr_plan*, hand_over(std::declval<const hadr_problem&>(), Plan()));
GIVES(Plan, plan_of(std::declval<const hadr_plan&>()));
GIVES(bool, belongs_to(std::declval<const hadr_plan&>(), std::declval<const hadr_problem&>()));

template <class Enum, std::size_t kCount>
constexpr bool count_from_0(const Enum (&values)[kCount]) {
  for (std::size_t k = 0; k < kCount; ++k) {
    if (static_cast<std::size_t>(values[k]) != k) return false;
  }
  return true;
}
static_assert(count_from_0(kFamilies) && count_from_0(kRules) && count_from_0(kPolicies));

}  // namespace
