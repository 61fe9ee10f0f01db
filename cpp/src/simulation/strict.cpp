// The model to the letter. Every departure is fixed, so each leg of a shipment is a time to beat.
#include <algorithm>
#include <bit>

#include "simulation/play.hpp"

namespace hadr::simulation {
namespace {

struct Leg {
  int source;
  double limit;  // the most hours that it may take
};

struct Cargo {
  std::vector<Leg> connections;
  Leg last;
  const Demand* demand;
  double points;
};

Cargo cargo_of(const Problem& problem, const Plan& plan, const Sources& sources, const Shipment& shipment) {
  std::vector<Leg> connections;
  int source = sources.of_stock[shipment.stock];
  double since = 0, handling = problem.stock(shipment.stock).handling;
  for (const int index : shipment.trips) {
    const Trip& trip = plan.trips[index];
    connections.push_back({source, trip.depart - since - handling + kTimeTolerance});
    source = index;
    since = trip.depart;
    handling = problem.data().nodes[problem.route(trip.route).to].handling;
  }
  const Demand& demand = problem.demand(shipment.demand);
  return {connections,
          {source, demand.deadline - since},
          &demand,
          shipment.quantity * problem.points(shipment.demand)};
}

class Strict : public Play {
 public:
  Strict(const Problem& problem, const Plan& plan, Sources& sources) {
    for (Source& source : sources.all) source.early = std::numeric_limits<double>::max();
    const auto note = [&](const Leg& leg) {
      sources.all[leg.source].early = std::min(sources.all[leg.source].early, leg.limit);
    };
    for (const Shipment& shipment : plan.shipments) {
      if (shipment.quantity <= 0) continue;
      const Cargo& cargo = cargo_.emplace_back(cargo_of(problem, plan, sources, shipment));
      std::ranges::for_each(cargo.connections, note);
      note(cargo.last);
      points_ += cargo.points;
    }
  }

  // In most runs every leg of a shipment is early. So all points are given first, and only the other runs
  // are looked at one by one.
  void block(const std::vector<Draws>& draws, Deliveries& deliveries) const override {
    for (double& points : deliveries.points) points += points_;
    for (const Cargo& cargo : cargo_) {
      const Draws& last = draws[cargo.last.source];
      Runs lost = last.blocked;
      for (const Leg& leg : cargo.connections) {
        lost |= draws[leg.source].blocked | over_limit(draws[leg.source], leg.limit);
      }
      for_each_run(lost, [&](int run) { deliveries.points[run] -= cargo.points; });
      for_each_run(over_limit(last, cargo.last.limit) & ~lost, [&](int run) {
        const double kept = share_kept(cargo.demand->lateness, last.hours[run] - cargo.last.limit);
        deliveries.points[run] -= cargo.points * (1 - kept);
        lost |= Runs{kept < kWorthless} << run;
      });
      deliveries.reached[cargo.demand->node] |= ~lost;
    }
  }

 private:
  template <class Visit>
  static void for_each_run(Runs runs, Visit visit) {
    for (; runs != 0; runs &= runs - 1) visit(std::countr_zero(runs));
  }

  static Runs over_limit(const Draws& draws, double limit) {
    Runs over = 0;
    for_each_run(draws.late, [&](int run) { over |= Runs{draws.hours[run] > limit} << run; });
    return over;
  }

  std::vector<Cargo> cargo_;
  double points_ = 0;
};

}  // namespace

std::unique_ptr<Play> strict_play(const Problem& problem, const Plan& plan, Sources& sources) {
  return std::make_unique<Strict>(problem, plan, sources);
}

}  // namespace hadr::simulation
