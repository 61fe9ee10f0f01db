// The one judge of a plan: every rule and figure of docs/model.md, from exact laws or from sampled worlds.
#include <algorithm>
#include <cmath>
#include <map>

#include "hadr/plan.hpp"
#include "judge/places.hpp"
#include "judge/sampled.hpp"
#include "model/fixed_costs.hpp"
#include "require.hpp"
#include "worlds/player.hpp"

namespace hadr {
namespace {

constexpr double kAmountTolerance = 1e-9;

bool exceeds(double amount, double limit) {
  return amount > limit + kAmountTolerance * std::max(1.0, std::abs(limit));
}

struct Size {
  double weight = 0, volume = 0;

  void add(const Commodity& goods, double quantity) {
    weight += quantity * goods.weight, volume += quantity * goods.volume;
  }
};

class Judge {
 public:
  Judge(const Problem& problem, const Plan& plan)
      : problem_(problem),
        data_(problem.data()),
        plan_(plan),
        itinerary_(problem, plan.trips),
        counts_(plan.trips.size()),
        boarding_(plan.trips.size()),
        points_aboard_(plan.trips.size()) {
    result_.chances.resize(plan.shipments.size());
    result_.loads.resize(plan.trips.size());
    result_.shipped.resize(data_.demand.size());
    result_.served.resize(data_.demand.size());
    result_.taken.resize(data_.stock.size());
  }

  // Without a sampling, no chance is worked out.
  Evaluation verdict(const Sampling* sampling) && {
    has_figures_ = sampling;
    for (int trip = 0; trip < std::ssize(plan_.trips); ++trip) judge_trip(trip);
    for (const auto& [unit, trips] : itinerary_.duties()) judge_duty(unit.first, unit.second, trips);
    judge_routes();
    result_.score.arrival = problem_.anything_demanded() ? problem_.latest_deadline() : 0;
    const std::vector<Await> awaits = sound_awaits();
    if (sampling) sample(awaits, *sampling);
    for (int shipment = 0; shipment < std::ssize(plan_.shipments); ++shipment) judge_shipment(shipment);
    for (int trip = 0; trip < std::ssize(plan_.trips); ++trip) judge_load(trip);
    if (problem_.limits_places()) judge_nodes(Places(itinerary_, plan_, awaits));
    judge_totals();
    if (sampled_ && sampling->ranks && problem_.is_sampled())
      result_.score.reliability = std::lerp(result_.score.reliability, sampled_->worst_tenth, data_.caution);
    return std::move(result_);
  }

 private:
  void breaks(Rule rule, int index, double amount = 0, double limit = 0) {
    result_.violations.push_back({rule, index, amount, limit});
  }
  void limit(Rule rule, int index, double amount, double most) {
    if (exceeds(amount, most)) breaks(rule, index, amount, most);
  }

  void judge_trip(int index) {
    const double depart = plan_.trips[index].depart;
    if (!itinerary_.has_course(index) || !std::isfinite(depart)) return breaks(Rule::no_route, index, depart);
    const Course& course = itinerary_.course(index);
    if (!has_routes(problem_, course) || !routes_are_open(course))
      return breaks(Rule::no_route, index, depart);
    if (const std::optional<int> stop = closed_stop(problem_, course)) {
      return breaks(Rule::receiving_hours, index, *stop, course.stops[*stop].planned_start);
    }
    counts_[index] = true;
    boarding_[index].resize(course.stops.size() + 1);
    result_.score.cost += course.cost;
    judge_times(index, course, problem_.vehicle(course.vehicle));
    judge_places(index, course, problem_.vehicle(course.vehicle));
  }

  void judge_times(int index, const Course& course, const Vehicle& vehicle) {
    const auto not_before = [&](Rule rule, double time) {
      if (course.depart < time - kTimeTolerance) breaks(rule, index, course.depart, time);
    };
    const auto back_by = [&](Rule rule, double time) {
      if (course.back > time + kTimeTolerance) breaks(rule, index, course.back, time);
    };
    const bool exists = has(vehicle.units, course.unit);
    if (!exists) breaks(Rule::no_unit, index, course.unit, vehicle.units.size());
    not_before(Rule::available, exists ? std::max(0.0, vehicle.units[course.unit].available) : 0);
    back_by(Rule::until, vehicle.until);
    if (course.travel > vehicle.max_hours + kTimeTolerance)
      breaks(Rule::max_hours, index, course.travel, vehicle.max_hours);
    not_before(Rule::daily_hours,
               departure_hours(data_.clock, vehicle, course.depart - kTimeTolerance).first);
    not_before(Rule::resting, driving_hours(data_.clock, vehicle, course.depart - kTimeTolerance).first);
    if (vehicle.back_by) back_by(Rule::back_by, next_showing(data_.clock, *vehicle.back_by, course.depart));
  }

  void judge_places(int index, const Course& course, const Vehicle& vehicle) {
    limit(Rule::max_stops, index, course.stops.size(), vehicle.max_stops);
    if (course.stops.size() > 1) {
      std::vector<int> nodes;
      for (const CourseStop& stop : course.stops) nodes.push_back(stop.node);
      std::ranges::sort(nodes);
      if (const auto twice = std::ranges::adjacent_find(nodes); twice != nodes.end()) {
        breaks(Rule::stop_twice, index, *twice);
      }
    }
    const bool may_end = vehicle.ends_at.empty() ? course.end == vehicle.base
                                                 : std::ranges::count(vehicle.ends_at, course.end) > 0;
    if (!may_end) breaks(Rule::ends_at, index, course.end);
  }

  void judge_duty(int vehicle_index, int unit_index, std::vector<int> trips) {
    const Vehicle& vehicle = problem_.vehicle(vehicle_index);
    if (!has(vehicle.units, unit_index)) return;
    const Unit& unit = vehicle.units[unit_index];
    int node = unit.node.value_or(vehicle.base);
    for (const int trip : trips) {
      const Course& course = itinerary_.course(trip);
      if (counts_[trip] && course.origin != node) breaks(Rule::elsewhere, trip, course.origin, node);
      if (counts_[trip] || vehicle.roams()) node = course.end;  // so that one fault is reported once
    }
    std::erase_if(trips, [&](int trip) { return !counts_[trip]; });
    if (std::ssize(trips) > unit.max_trips) {
      breaks(Rule::unit_max_trips, trips[unit.max_trips], trips.size(), unit.max_trips);
    }
    for (std::size_t k = 1; k < trips.size() && !data_.flexible; ++k) {
      const double depart = plan_.trips[trips[k]].depart, earliest = itinerary_.course(trips[k - 1]).free;
      if (depart < earliest - kTimeTolerance) breaks(Rule::not_back, trips[k], depart, earliest);
    }
    if (vehicle.trips_per_day < kAnyNumber || vehicle.hours_per_day < kNoLimit)
      judge_days(vehicle, unit, trips);
  }

  void judge_days(const Vehicle& vehicle, const Unit& unit, const std::vector<int>& trips) {
    struct Day {
      double trips = 0, hours = 0;
      int one_too_many = kNoTrip, too_long = kNoTrip;
    };
    const Pace pace(data_.clock, vehicle);
    std::map<int, Day> days;
    days[local_day(data_.clock, unit.available)] = {static_cast<double>(unit.trips_that_day),
                                                    unit.hours_that_day};
    for (const int trip : trips) {
      Day& day = days[local_day(data_.clock, plan_.trips[trip].depart)];
      day.trips += 1;
      if (day.one_too_many == kNoTrip && day.trips > vehicle.trips_per_day) day.one_too_many = trip;
      const Course& course = itinerary_.course(trip);
      for_each_workday(data_.clock, pace, course.depart, course.back, [&](int number, double hours) {
        Day& own = days[number];
        own.hours += hours;
        if (own.too_long == kNoTrip && own.hours > vehicle.hours_per_day + kTimeTolerance)
          own.too_long = trip;
      });
    }
    for (const auto& [number, day] : days) {
      if (day.one_too_many != kNoTrip)
        breaks(Rule::trips_per_day, day.one_too_many, day.trips, vehicle.trips_per_day);
      if (day.too_long != kNoTrip)
        breaks(Rule::hours_per_day, day.too_long, day.hours, vehicle.hours_per_day);
    }
  }

  // A trip counts once on a route, however often and whichever way it drives it.
  void judge_routes() {
    struct Uses {
      int count = 0, last_trip = kNoTrip;
    };
    std::map<int, Uses> uses;
    for (int trip = 0; trip < std::ssize(plan_.trips); ++trip) {
      if (!counts_[trip]) continue;
      for (const Leg& leg : itinerary_.course(trip).legs) {
        if (leg.route == kFlight || problem_.route(leg.route).max_trips == kAnyNumber) continue;
        Uses& so_far = uses[leg.route];
        so_far = {so_far.count + (so_far.last_trip != trip), trip};
      }
    }
    for (const auto& [route, all] : uses) {
      const int most = problem_.route(route).max_trips;
      if (all.count > most) breaks(Rule::route_max_trips, route, all.count, most);
    }
  }

  // Where trips wait in a circle, none of the awaits counts.
  std::vector<Await> sound_awaits() {
    std::vector<Await> sound;
    for (int index = 0; const Await& await : plan_.awaits) {
      const auto counts = [&](int trip) { return has(counts_, trip) && counts_[trip]; };
      const auto comes_to = [&](int node) {
        if (await.feeder == kNoTrip)
          return has(data_.stock, await.stock) && problem_.stock(await.stock).node == node;
        return counts(await.feeder) && itinerary_.course(await.feeder).stop_at(node);
      };
      if (data_.flexible && counts(await.trip) && std::isfinite(await.until) &&
          comes_to(itinerary_.course(await.trip).origin)) {
        sound.push_back(await);
      } else if (counts(await.trip) || !has(counts_, await.trip)) {
        breaks(Rule::awaits, index);
      }
      ++index;
    }
    if (sound.empty()) return sound;
    std::vector<bool> is_stuck = counts_;
    for (const int trip : worlds::in_order_of_waiting(itinerary_, static_cast<int>(counts_.size()), sound))
      is_stuck[trip] = false;
    const auto stuck = std::ranges::find_if(sound, [&](const Await& await) { return is_stuck[await.trip]; });
    if (stuck == sound.end()) return sound;
    breaks(Rule::circle, stuck->trip);
    return {};
  }

  bool is_oversupplied() const {
    std::vector<double> shipped(data_.demand.size());
    return std::ranges::any_of(plan_.shipments, [&](const Shipment& shipment) {
      return has(shipped, shipment.demand) && exceeds(shipped[shipment.demand] += shipment.quantity,
                                                      problem_.demand(shipment.demand).quantity);
    });
  }

  void sample(const std::vector<Await>& awaits, const Sampling& sampling) {
    const bool is_delayed =
        !sampling.ranks && std::ranges::count(result_.violations, Rule::not_back, &Violation::rule);
    if (!problem_.is_sampled() && !data_.flexible && !is_delayed && (sampling.ranks || !is_oversupplied()))
      return;
    const worlds::Crews crews = is_delayed ? worlds::Crews::next_window : worlds::crews_of(problem_);
    std::vector<bool> counts;
    for (const Shipment& shipment : plan_.shipments)
      counts.push_back(!itinerary_.links(shipment).empty() && is_sound(shipment));
    if (std::ranges::count(counts, true) > 0)
      sampled_ = sampled(itinerary_, plan_, awaits, counts, crews, sampling);
    result_.standard_error = sampled_ ? sampled_->standard_error : 0;
  }

  // Beyond leading to its demand, a chain is short enough, has only trips that count, and visits no node
  // twice.
  bool is_sound(const Shipment& shipment) const {
    if (!(shipment.quantity >= 0 && shipment.quantity < kNoLimit)) return false;
    if (std::ssize(shipment.trips) > data_.max_legs) return false;
    const auto place = [&](int trip) {
      return trip == shipment.trips[0] ? problem_.stock(shipment.stock).node : itinerary_.course(trip).origin;
    };
    return std::ranges::all_of(shipment.trips, [&](int trip) {
      return counts_[trip] && place(trip) != problem_.demand(shipment.demand).node &&
             std::ranges::count(shipment.trips, place(trip), place) == 1;
    });
  }

  double needed(int demand) const { return sampled_ ? sampled_->needed[demand] : 1; }

  void judge_shipment(int index) {
    const Shipment& shipment = plan_.shipments[index];
    const double quantity = shipment.quantity;
    const std::vector<Link> links = itinerary_.links(shipment);
    if (links.empty() || !is_sound(shipment)) return breaks(Rule::broken_chain, index, quantity);
    const Stock& stock = problem_.stock(shipment.stock);
    const Commodity& goods = problem_.commodity(stock.commodity);
    const double packs = goods.pack > 0 ? quantity / goods.pack : 0;
    if (std::abs(packs - std::round(packs)) > kAmountTolerance * packs) {
      breaks(Rule::pack, index, quantity, goods.pack);
    }

    if (has_figures_) judge_chance(index, links);
    const double chance = result_.chances[index].total(),
                 points = problem_.points(shipment.demand) * quantity * needed(shipment.demand);
    result_.taken[shipment.stock] += quantity;
    result_.shipped[shipment.demand] += quantity;
    result_.served[shipment.demand] += quantity * chance;
    result_.score.cost += quantity * stock.price;
    for (int on = kAtOrigin; const auto& [trip, stop, onward, boards] : links) {
      const int boarded = std::exchange(on, boards);
      if (trip == kNoTrip) continue;
      if (!problem_.can_carry(plan_.trips[trip].vehicle, stock.commodity)) breaks(Rule::needs, index, trip);
      const double waits = itinerary_.course(trip).stops[stop].wait_until;
      const double opens = problem_.demand(shipment.demand).opens;
      if (onward == kNoTrip && waits < opens - kTimeTolerance)
        breaks(Rule::demand_opens, index, waits, opens);
      boarding_[trip][boarded + 1].add(goods, quantity);
      boarding_[trip][stop + 1].add(goods, -quantity);
      result_.loads[trip].contribution += points * chance;
      points_aboard_[trip] += points;
    }
  }

  void judge_chance(int index, const std::vector<Link>& links) {
    const Shipment& shipment = plan_.shipments[index];
    result_.chances[index] = sampled_ ? sampled_->chances[index] : itinerary_.chance(shipment, links);
    const double arrival = sampled_ ? sampled_->arrivals[index] : mean_arrival(shipment, links.back());
    result_.score.arrival -= problem_.points(shipment.demand) * shipment.quantity * needed(shipment.demand) /
                             100 * (problem_.latest_deadline() - arrival);
  }

  // After a wait or with nights it takes a quadrature, which the shipments to one stop share.
  double mean_arrival(const Shipment& shipment, const Link& last) {
    if (last.trip == kNoTrip) return problem_.stock(shipment.stock).available.mean();
    const Arrival& arrival = itinerary_.arrival(last.trip, last.stop);
    if (arrival.is_plain()) return arrival.mean();
    const auto [found, is_new] = means_.try_emplace(&arrival);
    if (is_new) found->second = arrival.mean();
    return found->second;
  }

  void judge_load(int index) {
    if (!counts_[index]) return;
    const Course& course = itinerary_.course(index);
    const Vehicle& vehicle = problem_.vehicle(course.vehicle);
    Load& load = result_.loads[index];
    const auto share = [](double part, double whole) { return whole > 0 ? part / whole : part > 0; };
    load.chance = share(load.contribution, points_aboard_[index]);
    Size aboard;
    for (std::size_t leg = 0; leg < course.stops.size(); ++leg) {
      aboard.weight += boarding_[index][leg].weight, aboard.volume += boarding_[index][leg].volume;
      load.weight = std::max(load.weight, aboard.weight), load.volume = std::max(load.volume, aboard.volume);
      const double on_route = course.stops[leg].leg.max_weight, most = std::min(vehicle.max_weight, on_route);
      if (leg == 0) limit(Rule::max_weight, index, aboard.weight, most);
      if (leg > 0) limit(Rule::leg_weight, index, aboard.weight, on_route);
      load.load_factor =
          std::max({load.load_factor, share(aboard.weight, most), share(aboard.volume, vehicle.max_volume)});
    }
    if (!exceeds(boarding_[index][0].weight, vehicle.max_weight))
      limit(Rule::max_weight, index, load.weight, vehicle.max_weight);
    limit(Rule::max_volume, index, load.volume, vehicle.max_volume);
  }

  void judge_nodes(const Places& places) {
    for (const auto& [node, calls] : places.calls()) {
      const std::size_t most = data_.nodes[node].arrivals_per_hour;
      std::vector<double> starts;  // of those that keep the rule
      for (const auto& [start, trip] : calls) {
        if (starts.size() >= most && start - starts[starts.size() - most] < 1 - kTimeTolerance) {
          breaks(Rule::arrivals_per_hour, trip, node, start);
        } else {
          starts.push_back(start);
        }
      }
    }
    for (const auto& [node, peak] : places.peaks()) {
      if (exceeds(peak.weight, data_.nodes[node].max_weight))
        breaks(Rule::node_max_weight, peak.index, node, peak.weight);
    }
  }

  void judge_totals() {
    Score& score = result_.score;
    for (int row = 0; row < std::ssize(data_.stock); ++row) {
      limit(Rule::stock_quantity, row, result_.taken[row], problem_.stock(row).quantity);
    }
    for (int row = 0; row < std::ssize(data_.demand); ++row) {
      const Demand& demand = problem_.demand(row);
      if (demand.quantity_sd == 0) limit(Rule::demand_quantity, row, result_.shipped[row], demand.quantity);
      if (demand.quantity > 0)
        score.shortfall += std::max(0.0, demand.min_share - 100 * result_.served[row] / demand.quantity);
      score.reliability += problem_.points(row) * (result_.served[row] *= needed(row));
    }
    if (!problem_.anything_demanded()) score.reliability = 100;
    for (const FixedCosts& costs : fixed_costs(itinerary_, counts_)) score.cost += costs.total();
    limit(Rule::budget, 0, score.cost, data_.budget);
  }

  const Problem& problem_;
  const ProblemData& data_;
  const Plan& plan_;
  const Itinerary itinerary_;
  std::vector<bool> counts_;                 // per trip: its routes and stops are open to it
  std::vector<std::vector<Size>> boarding_;  // per trip, at its origin and each stop, less what gets off
  std::vector<double> points_aboard_;        // per trip, if every chance were 1
  std::map<const Arrival*, double> means_;
  bool has_figures_ = false;
  std::optional<Sampled> sampled_;
  Evaluation result_;
};

}  // namespace

Evaluation evaluate(const Problem& problem, const Plan& plan, const Sampling& sampling) {
  return Judge(problem, plan).verdict(&sampling);
}

std::vector<Violation> violations(const Problem& problem, const Plan& plan) {
  return Judge(problem, plan).verdict(nullptr).violations;
}

double connection(const Problem& problem, const Trip& feeder, const Trip& onward) {
  const Itinerary itinerary(problem, {feeder, onward});
  if (!itinerary.has_course(0)) throw std::out_of_range("the feeder names a row that does not exist");
  const Course& course = itinerary.course(0);
  std::optional<int> stop;
  if (course.stops.size() == 1) {
    stop = 0;
  } else if (itinerary.has_course(1)) {
    stop = course.stop_at(itinerary.course(1).origin);
  }
  return stop ? itinerary.arrival(0, *stop).ready_by(onward.depart) : 0;
}

// Any stock of a commodity may serve any of its rows, so the rows of most worth are filled first.
double ceiling(const Problem& problem) {
  if (!problem.anything_demanded()) return 100;
  const ProblemData& data = problem.data();
  std::vector<double> left(data.commodities.size());
  for (const Stock& stock : data.stock) left[stock.commodity] += stock.quantity;
  std::vector<int> rows;
  for (int row = 0; row < std::ssize(data.demand); ++row) rows.push_back(row);
  std::ranges::stable_sort(rows, std::greater(), [&](int row) { return problem.points(row); });
  double points = 0;
  for (const int row : rows) {
    const Demand& demand = problem.demand(row);
    const double given = std::min(demand.quantity, left[demand.commodity]);
    left[demand.commodity] -= given;
    points += problem.points(row) * given;
  }
  return std::min(points, 100.0);
}

bool Score::better_than(const Score& other) const {
  if (std::abs(shortfall - other.shortfall) > kPointTolerance) return shortfall < other.shortfall;
  if (std::abs(reliability - other.reliability) > kPointTolerance) return reliability > other.reliability;
  if (exceeds(cost, other.cost) || exceeds(other.cost, cost)) return cost < other.cost;
  return arrival < other.arrival - kTimeTolerance;
}

}  // namespace hadr
