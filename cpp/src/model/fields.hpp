// The members of problems and plans by name, for the stored form and for Python.
#pragma once

#include <tuple>

#include "hadr/plan.hpp"
#include "hadr/stored.hpp"

namespace hadr {

template <class Struct, class Type>
struct Field {
  const char* name;
  Type Struct::*member;
};
template <class Struct, class Type>
Field(const char*, Type Struct::*) -> Field<Struct, Type>;

template <class Struct>
inline constexpr std::nullptr_t kFields = nullptr;

template <>
inline constexpr auto kFields<Commodity> =
    std::tuple{Field{"weight", &Commodity::weight}, Field{"volume", &Commodity::volume},
               Field{"pack", &Commodity::pack}, Field{"needs", &Commodity::needs}};

template <>
inline constexpr auto kFields<Position> =
    std::tuple{Field{"lat", &Position::lat}, Field{"lon", &Position::lon}};

template <>
inline constexpr auto kFields<Node> = std::tuple{Field{"handling", &Node::handling},
                                                 Field{"unloading", &Node::unloading},
                                                 Field{"open_from", &Node::open_from},
                                                 Field{"open_until", &Node::open_until},
                                                 Field{"position", &Node::position},
                                                 Field{"fixed_cost", &Node::fixed_cost},
                                                 Field{"arrivals_per_hour", &Node::arrivals_per_hour},
                                                 Field{"max_weight", &Node::max_weight}};

template <>
inline constexpr auto kFields<Stock> =
    std::tuple{Field{"node", &Stock::node},         Field{"commodity", &Stock::commodity},
               Field{"quantity", &Stock::quantity}, Field{"available", &Stock::available},
               Field{"price", &Stock::price},       Field{"passable", &Stock::passable},
               Field{"handling", &Stock::handling}};

template <>
inline constexpr auto kFields<Demand> = std::tuple{Field{"node", &Demand::node},
                                                   Field{"commodity", &Demand::commodity},
                                                   Field{"quantity", &Demand::quantity},
                                                   Field{"deadline", &Demand::deadline},
                                                   Field{"worth", &Demand::worth},
                                                   Field{"lateness", &Demand::lateness},
                                                   Field{"min_share", &Demand::min_share},
                                                   Field{"opens", &Demand::opens},
                                                   Field{"quantity_sd", &Demand::quantity_sd}};

template <>
inline constexpr auto kFields<Impact> =
    std::tuple{Field{"routes", &Impact::routes}, Field{"slower", &Impact::slower},
               Field{"start", &Impact::start}, Field{"end", &Impact::end}};

template <>
inline constexpr auto kFields<Risk> =
    std::tuple{Field{"chance", &Risk::chance}, Field{"impacts", &Risk::impacts}};

template <>
inline constexpr auto kFields<Route> = std::tuple{Field{"origin", &Route::origin},
                                                  Field{"to", &Route::to},
                                                  Field{"travel", &Route::travel},
                                                  Field{"cost", &Route::cost},
                                                  Field{"passable", &Route::passable},
                                                  Field{"cycle", &Route::cycle},
                                                  Field{"opens", &Route::opens},
                                                  Field{"closes", &Route::closes},
                                                  Field{"max_weight", &Route::max_weight},
                                                  Field{"max_trips", &Route::max_trips},
                                                  Field{"cycle_is_default", &Route::cycle_is_default}};

template <>
inline constexpr auto kFields<Unit> = std::tuple{Field{"available", &Unit::available},
                                                 Field{"max_trips", &Unit::max_trips},
                                                 Field{"node", &Unit::node},
                                                 Field{"trips_that_day", &Unit::trips_that_day},
                                                 Field{"hours_that_day", &Unit::hours_that_day},
                                                 Field{"is_hired", &Unit::is_hired}};

template <>
inline constexpr auto kFields<Vehicle> = std::tuple{Field{"base", &Vehicle::base},
                                                    Field{"max_weight", &Vehicle::max_weight},
                                                    Field{"max_volume", &Vehicle::max_volume},
                                                    Field{"routes", &Vehicle::routes},
                                                    Field{"units", &Vehicle::units},
                                                    Field{"until", &Vehicle::until},
                                                    Field{"turnaround", &Vehicle::turnaround},
                                                    Field{"features", &Vehicle::features},
                                                    Field{"first_departure", &Vehicle::first_departure},
                                                    Field{"last_departure", &Vehicle::last_departure},
                                                    Field{"back_by", &Vehicle::back_by},
                                                    Field{"max_stops", &Vehicle::max_stops},
                                                    Field{"ends_at", &Vehicle::ends_at},
                                                    Field{"backwards", &Vehicle::backwards},
                                                    Field{"speed", &Vehicle::speed},
                                                    Field{"cost_per_hour", &Vehicle::cost_per_hour},
                                                    Field{"drives_from", &Vehicle::drives_from},
                                                    Field{"drives_until", &Vehicle::drives_until},
                                                    Field{"night_speed", &Vehicle::night_speed},
                                                    Field{"trips_per_day", &Vehicle::trips_per_day},
                                                    Field{"hours_per_day", &Vehicle::hours_per_day},
                                                    Field{"homeward", &Vehicle::homeward},
                                                    Field{"fixed_cost", &Vehicle::fixed_cost},
                                                    Field{"cost_per_day", &Vehicle::cost_per_day},
                                                    Field{"max_hours", &Vehicle::max_hours}};

template <>
inline constexpr auto kFields<ClockShift> =
    std::tuple{Field{"since", &ClockShift::since}, Field{"offset", &ClockShift::offset}};

template <>
inline constexpr auto kFields<ProblemData> = std::tuple{Field{"commodities", &ProblemData::commodities},
                                                        Field{"nodes", &ProblemData::nodes},
                                                        Field{"stock", &ProblemData::stock},
                                                        Field{"demand", &ProblemData::demand},
                                                        Field{"routes", &ProblemData::routes},
                                                        Field{"vehicles", &ProblemData::vehicles},
                                                        Field{"budget", &ProblemData::budget},
                                                        Field{"max_legs", &ProblemData::max_legs},
                                                        Field{"clock", &ProblemData::clock},
                                                        Field{"spread", &ProblemData::spread},
                                                        Field{"flexible", &ProblemData::flexible},
                                                        Field{"correlation", &ProblemData::correlation},
                                                        Field{"risks", &ProblemData::risks},
                                                        Field{"caution", &ProblemData::caution}};

template <>
inline constexpr auto kFields<Pass> = std::tuple{Field{"node", &Pass::node}, Field{"route", &Pass::route}};

template <>
inline constexpr auto kFields<TripStop> =
    std::tuple{Field{"node", &TripStop::node}, Field{"route", &TripStop::route},
               Field{"wait_until", &TripStop::wait_until}, Field{"through", &TripStop::through}};

template <>
inline constexpr auto kFields<Trip> =
    std::tuple{Field{"vehicle", &Trip::vehicle},     Field{"unit", &Trip::unit},
               Field{"route", &Trip::route},         Field{"depart", &Trip::depart},
               Field{"kept", &Trip::kept},           Field{"stops", &Trip::stops},
               Field{"origin", &Trip::origin},       Field{"end", &Trip::end},
               Field{"end_route", &Trip::end_route}, Field{"end_through", &Trip::end_through},
               Field{"closed", &Trip::closed}};

template <>
inline constexpr auto kFields<Shipment> =
    std::tuple{Field{"stock", &Shipment::stock}, Field{"demand", &Shipment::demand},
               Field{"quantity", &Shipment::quantity}, Field{"trips", &Shipment::trips}};

template <>
inline constexpr auto kFields<Await> =
    std::tuple{Field{"trip", &Await::trip}, Field{"feeder", &Await::feeder}, Field{"stock", &Await::stock},
               Field{"until", &Await::until}};

template <>
inline constexpr auto kFields<Plan> = std::tuple{
    Field{"trips", &Plan::trips}, Field{"shipments", &Plan::shipments}, Field{"awaits", &Plan::awaits}};

template <>
inline constexpr auto kFields<Ids> = std::tuple{Field{"commodities", &Ids::commodities},
                                                Field{"nodes", &Ids::nodes},
                                                Field{"stock", &Ids::stock},
                                                Field{"demand", &Ids::demand},
                                                Field{"routes", &Ids::routes},
                                                Field{"vehicles", &Ids::vehicles}};

}  // namespace hadr
