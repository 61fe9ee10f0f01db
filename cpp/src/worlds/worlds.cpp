#include "worlds/worlds.hpp"

#include <map>

#include "laws/need_law.hpp"
#include "require.hpp"
#include "worlds/normal.hpp"

namespace hadr::worlds {
namespace {

enum Kind { kRoad, kTrip, kWay, kStock, kWeather, kRisk, kNeed };

template <class... Parts>
std::uint64_t stream_of(Parts... parts) {
  std::uint64_t name = 0;
  ((name = Random(name, static_cast<std::uint64_t>(parts), 0).next()), ...);
  return name;
}

void fill_normal(Random random, Times& scores) {
  for (double& score : scores) score = random.normal();
}

}  // namespace

Worlds::Worlds(const Itinerary& itinerary, const Plan& plan, const SimulationOptions& luck)
    : problem_(itinerary.problem()),
      correlation_(itinerary.problem().data().correlation),
      of_stock_(itinerary.problem().data().stock.size(), -1) {
  add_legs(itinerary, plan, luck);
  legs_ = size();
  const auto add_stock = [&](int row) {
    if (!has(of_stock_, row) || of_stock_[row] >= 0) return;
    of_stock_[row] = size();
    const Stock& stock = itinerary.problem().stock(row);
    const std::uint64_t stream = stream_of(kStock, luck.stock_luck.empty() ? row : luck.stock_luck[row]);
    sources_.push_back({stock.available, stock.passable, stream, stream});
  };
  for (const Shipment& shipment : plan.shipments) add_stock(shipment.stock);
  for (const Await& await : plan.awaits) add_stock(await.stock);
}

// With flexible orders, a trip finds a road as it was when it last took it.
void Worlds::add_legs(const Itinerary& itinerary, const Plan& plan, const SimulationOptions& luck) {
  const Problem& problem = itinerary.problem();
  std::map<std::uint64_t, int> uses;
  std::map<int, int> days;
  for (int trip = 0, first_stop = 0; trip < std::ssize(plan.trips); ++trip) {
    first_leg_.push_back(size());
    if (!itinerary.has_course(trip)) continue;
    const Course& course = itinerary.course(trip);
    const int day = local_day(problem.data().clock, course.depart),
              stops = static_cast<int>(course.stops.size());
    const auto [known, is_new] = days.try_emplace(day, static_cast<int>(days_.size()));
    if (is_new) days_.push_back(day);
    std::map<int, std::uint64_t> taken;
    for (int number = 0; const Leg& leg : course.legs) {
      std::uint64_t stream = stream_of(kRoad, leg.from, leg.to, leg.route, day);
      if (!luck.leg_luck.empty()) {
        const int way = luck.leg_luck[first_stop + std::min(leg.stop, stops - 1)];
        stream = stream_of(kWay, way, leg.stop == stops, &leg - course.legs_to(leg.stop).data());
      } else {
        stream = luck.luck.empty() ? stream_of(stream, uses[stream]++)
                                   : stream_of(kTrip, luck.luck[trip], number++);
      }
      const bool is_as_before = leg.passable < 1 && (problem.data().flexible || leg.stop == stops);
      const std::uint64_t blocking =
          is_as_before ? taken.try_emplace(leg.route, stream).first->second : stream;
      if (leg.passable < 1) taken.try_emplace(leg.route, stream);
      sources_.push_back(
          {travel_of(problem, leg), leg.passable, stream, blocking, correlation_ > 0 ? known->second : -1});
    }
    first_stop += stops;
  }
}

void draw_need(const Problem& problem, int demand, std::uint64_t seed, std::uint64_t block, Times& need) {
  Random random(seed, block, stream_of(kNeed, demand));
  const double shape = problem.need_law(demand)->shape(), scale = problem.demand(demand).quantity / shape;
  for (double& quantity : need) quantity = scale * random.gamma(shape);
}

void Worlds::draw(std::uint64_t seed, std::uint64_t block, Luck& luck,
                  std::span<const double> chances) const {
  auto& [draws, happens] = luck;
  happens.clear();
  for (const Risk& risk : problem_.data().risks) {
    const double chance = chances.empty() ? risk.chance : chances[happens.size()];
    happens.push_back(Random(seed, block, stream_of(kRisk, happens.size())).bits(chance));
  }
  std::vector<Times> weather(correlation_ > 0 ? days_.size() : 0);
  for (std::size_t day = 0; day < weather.size(); ++day) {
    fill_normal({seed, block, stream_of(kWeather, days_[day])}, weather[day]);
  }
  const double shared = std::sqrt(correlation_), own = std::sqrt(1 - correlation_);
  draws.resize(sources_.size());
  for (auto draw = draws.begin(); const Source& source : sources_) {
    auto& [hours, blocked] = *draw++;
    if (source.law.family() != TravelTime::Family::fixed) {
      fill_normal({seed, block, source.stream}, hours);
      for (int world = 0; source.day >= 0 && world < kBlock; ++world) {
        hours[world] = own * hours[world] + shared * weather[source.day][world];
      }
    }
    source.law.at_scores(hours);
    blocked = source.passable < 1 ? ~Random(seed, block, ~source.blocking).bits(source.passable) : 0;
  }
}

}  // namespace hadr::worlds
