// How long a trip should wait for late cargo.
//
// Its cargo comes from independent feeders s (trips, or stock rows), each ready by the time t with
// probability G_s(t), and worth w_s(t) if the trip leaves then. All are ready with probability A(t), the
// product of the G_s. A trip planned for d that leaves once all are ready, but by T at the latest, expects
//
//   U(T) = A(d) W(d) + integral from d to T of W dA + sum over s of w_s(T) (G_s(T) - A(T)),
//
// where W is the sum of the w_s. The answer is the last T at which U is greatest. Onward trips are taken to
// leave as planned. The first term does not depend on T, and is left out.
#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "hadr/simulate.hpp"
#include "model/journey.hpp"
#include "simulation/playable.hpp"
#include "simulation/rides.hpp"
#include "timing/window.hpp"

namespace hadr {
namespace {

using namespace simulation;

constexpr double kMinute = 1.0 / 60;
constexpr double kMostSteps = 2000;
// Even a feeder that is all but sure may break down. Without this, U would be flat for ever.
constexpr double kMishap = 1e-4;
// A loss of less than this share of the cargo's worth, given that a feeder is late, is no loss.
constexpr double kNoLoss = 1e-3;

// Worths that no table holds are sampled. The gaps grow with the delay, but not where the worth falls fast.
constexpr double kLeastGap = 0.25;  // hours
constexpr double kGapPerHourOfDelay = 0.25;
constexpr double kMostFallPerGap = 0.2;  // of the planned worth

// Cargo on the trip that waits.
struct Cargo {
  double points;  // all that does not depend on when the trip leaves
  Link link;      // where it gets off
  const Demand* demand;
};

// A factor of the span from the trip's departure to the time `end`.
struct Term {
  double points;
  Factor factor;
  double end;
};

struct Feeder {
  Arrival arrival;
  bool certain;
  std::optional<Factor> table = arrival.is_plain() ? std::optional(arrival.connects()) : std::nullopt;
  std::vector<Term> tabled = {};
  std::vector<Cargo> others = {};
  std::vector<std::pair<double, double>> samples = {};  // times, and the worth of `others` then

  double in_by(double t) const {
    return (table ? (*table)(t - arrival.depart) : arrival.passable * arrival.ready_by(t)) *
           (certain ? 1 : 1 - kMishap);
  }
  double worth(double t) const {
    double sum = 0;
    for (const auto& [points, factor, end] : tabled) sum += points * factor(end - t);
    if (samples.empty()) return sum;
    const auto after = std::ranges::upper_bound(samples, t, {}, &std::pair<double, double>::first);
    if (after == samples.end()) return sum + samples.back().second;
    const auto before = after - 1;
    return sum +
           std::lerp(before->second, after->second, (t - before->first) / (after->first - before->first));
  }
};

double factor_of(const Itinerary& itinerary, const Arrival& arrival, const Link& link, const Demand& demand) {
  return arrival.passable * (link.onward == kNoTrip ? arrival.on_time(demand.deadline, demand.lateness)
                                                    : arrival.ready_by(itinerary.due(link)));
}

// A route's own tables are built once for the problem. Those of a sum would serve only here.
std::optional<Term> term_of(const Itinerary& itinerary, const Cargo& cargo) {
  const auto& [trip, stop, onward, boards] = cargo.link;
  if (stop > 0 || !itinerary.arrival(trip, 0).is_plain()) return std::nullopt;
  const Arrival& arrival = itinerary.arrival(trip, 0);
  if (onward != kNoTrip) return Term{cargo.points, arrival.connects(), itinerary.course(onward).depart};
  return Term{cargo.points, arrival.delivers(cargo.demand->deadline, cargo.demand->lateness), 0};
}

std::vector<Feeder> feeders_of(const Itinerary& itinerary, const Plan& plan, const std::vector<Ride>& rides) {
  const Problem& problem = itinerary.problem();
  std::map<int, Feeder> feeders;  // by trip, or by -1 - stock row
  for (const auto& [index, leg] : rides) {
    const Shipment& shipment = plan.shipments[index];
    const std::vector<Link> links = itinerary.links(shipment);
    Cargo cargo{shipment.quantity * problem.points(shipment.demand), links[leg + 1],
                &problem.demand(shipment.demand)};
    const bool is_picked_up = links[leg].boards != kAtOrigin;  // so the trip need not wait for it
    for (int k = 0; k < std::ssize(links); ++k) {
      if ((k == leg && !is_picked_up) || k == leg + 1) continue;
      const std::optional<Term> term = k > 0 ? term_of(itinerary, {1, links[k], cargo.demand}) : std::nullopt;
      cargo.points *=
          term ? term->factor(term->end - plan.trips[links[k].trip].depart)
               : factor_of(itinerary, itinerary.arrival(shipment, links[k]), links[k], *cargo.demand);
    }
    const Arrival arrival = is_picked_up ? Arrival() : itinerary.arrival(shipment, links[leg]);
    const bool certain = leg == 0 && arrival.passable == 1 && arrival.hours.sd() == 0;
    const int key = leg > 0 ? links[leg].trip : -1 - shipment.stock;
    Feeder& feeder = feeders.try_emplace(key, Feeder{arrival, certain}).first->second;
    if (const std::optional<Term> term = term_of(itinerary, cargo)) {
      feeder.tabled.push_back(*term);
    } else {
      feeder.others.push_back(cargo);
    }
  }
  std::vector<Feeder> list;
  for (auto& [key, feeder] : feeders) list.push_back(std::move(feeder));
  return list;
}

void sample_others(const Itinerary& itinerary, int trip, double latest, std::vector<Feeder>& feeders) {
  int stops = 0;
  for (const Feeder& feeder : feeders) {
    for (const Cargo& cargo : feeder.others) stops = std::max(stops, cargo.link.stop + 1);
  }
  if (stops == 0) return;
  const Journey journey(itinerary, trip, stops);
  const double depart = itinerary.course(trip).depart;
  std::vector<double> worths(feeders.size());
  const auto sample = [&](double t) {
    const std::vector<Arrival> arrivals = journey.arrivals(t);
    for (std::size_t k = 0; k < feeders.size(); ++k) {
      worths[k] = 0;
      for (const auto& [points, link, demand] : feeders[k].others) {
        worths[k] += points * factor_of(itinerary, arrivals[link.stop], link, *demand);
      }
    }
    return std::accumulate(worths.begin(), worths.end(), 0.0);
  };
  const double planned = sample(depart);
  for (double t = depart, all = planned, gap = kLeastGap;;) {
    for (std::size_t k = 0; k < feeders.size(); ++k) feeders[k].samples.emplace_back(t, worths[k]);
    if (t >= latest || all <= kNoLoss * planned) return;
    const double before = all;
    gap = std::min({2 * gap, std::max(kLeastGap, kGapPerHourOfDelay * (t - depart)), latest - t});
    while ((all = sample(t + gap)) < before - kMostFallPerGap * planned && gap > kLeastGap) gap /= 2;
    t = gap < latest - t ? t + gap : latest;
  }
}

// All of the cargo is stock that is sure to be there.
bool has_all_at_hand(const Problem& problem, const Plan& plan, const std::vector<Ride>& rides,
                     double depart) {
  return std::ranges::all_of(rides, [&](const Ride& ride) {
    const Stock& stock = problem.stock(plan.shipments[ride.shipment].stock);
    return ride.leg == 0 && stock.passable == 1 && stock.available.sd() == 0 &&
           stock.available.cdf(depart - stock.handling) == 1;
  });
}

struct Prospect {
  double all_in = 1;  // A
  double worth = 0;   // W
  double in = 0;      // the sum of w_s G_s
};

Prospect prospect(const std::vector<Feeder>& feeders, double t) {
  Prospect at;
  for (const Feeder& feeder : feeders) {
    const double in_by = feeder.in_by(t), worth = feeder.worth(t);
    at.all_in *= in_by;
    at.worth += worth;
    at.in += worth * in_by;
  }
  return at;
}

double best_limit(const std::vector<Feeder>& feeders, double depart, double latest) {
  const Prospect planned = prospect(feeders, depart);
  if (planned.all_in >= 1) return depart;
  const double tolerance = kNoLoss * (1 - planned.all_in) * planned.worth;
  const double step = std::max(kMinute, (latest - depart) / kMostSteps);
  double limit = depart, best = planned.in - planned.all_in * planned.worth;
  double left_earlier = 0, all_in = planned.all_in;
  for (double steps = 1, t = depart; t < latest && all_in < 1; ++steps) {
    t = std::min(latest, depart + steps * step);
    const Prospect at = prospect(feeders, t);
    if (at.worth <= kWorthless * planned.worth) break;
    left_earlier += at.worth * (at.all_in - all_in);
    all_in = at.all_in;
    const double expected = left_earlier + at.in - at.all_in * at.worth;
    if (expected >= best - tolerance) limit = t;
    best = std::max(best, expected);
  }
  return limit;
}

}  // namespace

std::vector<double> wait_until(const Problem& problem, const Plan& plan) {
  simulation::crews_to_play(problem, plan);
  const auto rides = rides_of(plan);
  const Itinerary itinerary(problem, plan.trips);
  const auto next = next_trips(plan, itinerary);
  std::vector<double> limits;
  for (int index = 0; index < std::ssize(plan.trips); ++index) {
    const Trip& trip = plan.trips[index];
    limits.push_back(trip.depart);
    if (has_all_at_hand(problem, plan, rides[index], trip.depart)) continue;
    const double until = next[index] == kNoTrip
                             ? kNoLimit
                             : plan.trips[next[index]].depart - problem.vehicle(trip.vehicle).turnaround;
    const auto window = window_of(problem, trip, trip.depart - kTimeTolerance, until);
    if (!window || window->first > trip.depart + kTimeTolerance) continue;
    const double latest = std::min(problem.horizon(), window->last);
    if (latest <= trip.depart) continue;
    std::vector<Feeder> feeders = feeders_of(itinerary, plan, rides[index]);
    sample_others(itinerary, index, latest, feeders);
    limits.back() = best_limit(feeders, trip.depart, latest);
  }
  return limits;
}

}  // namespace hadr
