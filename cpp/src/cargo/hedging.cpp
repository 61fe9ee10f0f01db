// With trips and waits fixed, the aim is a concave function of the shipments. It is climbed by sequential
// linear programming (Griffith and Stewart, 1961): the cargo program, with each chain's slope on sampled
// worlds as its gain, and within move limits that narrow where a quantity has turned round.
#include "cargo/hedging.hpp"

#include <map>
#include <numeric>
#include <set>

#include "cargo/parameters.hpp"
#include "cargo/program.hpp"
#include "draft/conversion.hpp"
#include "model/packs.hpp"
#include "worlds/aim.hpp"

namespace hadr::search {
namespace {

// The plan's own shipments come first. Then each trip may take any goods of a place that its cargo comes from
// to any row that it stops for.
Plan with_other_chains(const Draft& draft, std::span<const int> ids, Plan plan) {
  const Network& network = draft.network();
  std::set<std::tuple<int, int, std::vector<int>>> known;
  std::set<std::vector<int>> chains;
  for (const auto& [stock, demand, quantity, trips] : plan.shipments) {
    known.emplace(stock, demand, trips);
    for (auto end = trips.begin(); end != trips.end();) chains.emplace(trips.begin(), ++end);
  }
  for (int trip = 0; trip < std::ssize(ids); ++trip) chains.insert({trip});
  const auto add = [&](int origin, const Need& need, const std::vector<int>& trips) {
    for (const int supply : network.supplies_at(origin, need.commodity)) {
      if (const int stock = network.supplies[supply].stock; known.emplace(stock, need.demand, trips).second)
        plan.shipments.push_back({stock, need.demand, 0, trips});
    }
  };
  for (const Need& need : network.needs) add(need.node, need, {});
  for (const std::vector<int>& trips : chains) {
    if (trips.size() > 1 && std::ranges::count(trips, draft[ids[trips[0]]].origin,
                                               [&](int trip) { return draft[ids[trip]].origin; }) > 1)
      continue;
    const Dispatch& last = draft[ids[trips.back()]];
    for (int stop = 0; stop < last.stops(); ++stop) {
      const int node = last.visits[stop].node;
      if (std::ranges::count(trips, node, [&](int trip) { return draft[ids[trip]].origin; })) continue;
      for (const int need :
           network.needs_at(node, plan.trips[trips.back()].depart) | std::views::take(kMostNeeds)) {
        if (last.has_waited(stop, network.needs[need]))
          add(draft[ids[trips[0]]].origin, network.needs[need], trips);
      }
    }
  }
  return plan;
}

class Hedger {
 public:
  Hedger(const Problem& problem, const Plan& plan, const Aim& aim, double work)
      : network_(problem, 0, kOneTier),
        draft_(network_, {}),
        ids_(pin_trips(draft_, {plan.trips, {}, plan.awaits})),
        program_(draft_),
        plan_(usable(with_other_chains(draft_, ids_, plan))),
        aim_(problem, plan_, aim.money, work) {
    for (const Shipment& shipment : plan_.shipments) {
      program_.add_column(chain_of(shipment), {aim_.chance(columns_.all.size()), 0}, columns_);
      given_.push_back(shipment.quantity);
    }
  }

  Plan best(const Stop& stop) {
    if (given_.empty()) return plan_;
    std::vector<double> quantities = in_packs(climbed(stop));
    const std::vector<double> before = in_packs(given_);
    if (merit(quantities) < merit(before)) quantities = before;
    Plan plan{plan_.trips, {}, plan_.awaits};
    for (std::size_t k = 0; k < quantities.size(); ++k) {
      if (quantities[k] > 0) plan.shipments.emplace_back(plan_.shipments[k]).quantity = quantities[k];
    }
    return plan;
  }

 private:
  Chain chain_of(const Shipment& shipment) const {
    const int need = network_.need_of[shipment.demand];
    Chain chain{network_.supply_of[shipment.stock], need, draft_.in_place(network_.needs[need].node), {}};
    for (const int trip : shipment.trips) chain.feeders.ids[chain.feeders.count++] = ids_[trip];
    if (chain.feeders.count > 0) chain.trip = chain.feeders.ids[--chain.feeders.count];
    return chain;
  }

  Plan usable(Plan plan) const {
    std::erase_if(plan.shipments, [&](const Shipment& shipment) {
      const int need = network_.need_of[shipment.demand];
      const auto carries = [&](int trip) {
        return program_.carries(draft_[ids_[trip]], network_.needs[need]);
      };
      return need == kNone || network_.supply_of[shipment.stock] == kNone ||
             std::ssize(shipment.trips) > Feeders::kMost || !std::ranges::all_of(shipment.trips, carries);
    });
    return plan;
  }

  // What each row of the program has left.
  std::vector<double> slack_of(std::span<const double> quantities) const {
    std::vector<double> slack;
    for (const CargoProgram::Row& row : program_.rows()) slack.push_back(row.limit);
    for (std::size_t k = 0; const Column& column : columns_.all) {
      for (const auto& [row, entry] : columns_.of(column))
        slack[row] -= entry * quantities[k] / column.quantity;
      ++k;
    }
    return slack;
  }

  double merit(std::span<const double> quantities) {
    double shortfall = 0;
    const std::vector<double> slack = slack_of(quantities);
    for (const int need : program_.needs_with_shares())
      shortfall += std::max(0.0, -slack[program_.share_row(need)]);
    return aim_.at(quantities) - 100 * draft_.prices.fairness * shortfall;
  }

  // No row is passed by more than it was, so the plan stays as fair.
  std::vector<double> climbed(const Stop& stop) {
    LinearProgram linear;
    const std::vector<double> slack = slack_of(given_);
    for (std::size_t row = 0; row < slack.size(); ++row)
      linear.add_row(-kNoLimit, program_.rows()[row].limit - std::min(0.0, slack[row]));
    for (const Column& column : columns_.all) linear.add_column(0, 0, 0, columns_.of(column));

    std::vector<double> now = given_, best = now, limits(now.size(), kFirstMove), moves(now.size());
    double most = aim_.at(now);
    for (int step = 0; step < kHedgingSteps && !stop.requested(); ++step) {
      const std::vector<double> slopes = aim_.slopes();
      for (int k = 0; const Column& column : columns_.all) {
        const double value = now[k] / column.quantity;
        linear.change_column(k, 1e3 * (slopes[k] * column.quantity - kLeastSlope),
                             std::max(0.0, value - limits[k]), value + limits[k]);
        ++k;
      }
      if (linear.solve_primal(1000 + 50 * linear.rows(), &stop) != LinearProgram::Status::optimal) break;
      double largest = 0;
      for (int k = 0; const Column& column : columns_.all) {
        const double move = linear.value(k) - now[k] / column.quantity;
        if (move * moves[k] < 0) limits[k] /= 2;
        if (std::abs(move) > 1e-9) moves[k] = move, now[k] = std::max(0.0, linear.value(k) * column.quantity);
        largest = std::max(largest, std::abs(move));
        ++k;
      }
      if (const double value = aim_.at(now); value > most) most = value, best = now;
      if (largest < kLeastMove) break;
    }
    return best;
  }

  // The draft sees to it that every limit holds. Split packs are rounded up where they fit, the largest
  // first.
  std::vector<double> in_packs(std::span<const double> quantities) {
    std::vector<double> loaded;
    std::multimap<double, std::size_t, std::greater<>> rests;
    for (const Column& column : columns_.all) {
      const double pack = network_.needs[column.chain.need].pack, wanted = quantities[loaded.size()];
      loaded.push_back(wanted > 0 ? load_chain(draft_, column.chain, wanted + 1e-6 * pack) : 0);
      if (pack > 0 && wanted > loaded.back() + 1e-6 * pack)
        rests.emplace((wanted - loaded.back()) / pack, loaded.size() - 1);
    }
    for (const auto& [rest, k] : rests) {
      const Chain& chain = columns_.all[k].chain;
      loaded[k] += load_chain(draft_, chain, network_.needs[chain.need].pack);
    }
    draft_.rollback();
    return loaded;
  }

  const Network network_;
  Draft draft_;
  const std::vector<int> ids_;
  CargoProgram program_;
  const Plan plan_;  // with a shipment for each column
  worlds::SampledAim aim_;
  Columns columns_;
  std::vector<double> given_;
};

}  // namespace

Plan hedged(const Problem& problem, const Plan& plan, const Aim& aim, double work, const Stop& stop) {
  return Hedger(problem, plan, aim, work).best(stop);
}

}  // namespace hadr::search
