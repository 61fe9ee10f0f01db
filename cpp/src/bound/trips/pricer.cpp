#include "bound/trips/pricer.hpp"

#include <algorithm>
#include <numeric>

namespace hadr::bound::trips {
namespace {

constexpr std::size_t kMostNodesOfWalks = 400, kWalksPerShift = 20;
constexpr double kMostTripsPerCall = 50;  // with more, walks hardly limit a fleet
constexpr double kFewestCalls = 64;       // that a pricing may give as columns

// Rough costs in microseconds, which only pace the work.
constexpr double kPerLoad = 0.08, kPerStep = 0.002, kPerExtension = 0.02, kPerVisit = 1.5;

}  // namespace

Pricer::Pricer(const Problem& problem, const Fleet& fleet, int number, int first_row, int slots)
    : fleet_(fleet),
      number_(number),
      first_row_(first_row),
      stops_(fleet.trips * std::min<double>(fleet.vehicle.max_stops, problem.data().nodes.size())),
      per_step_(slots) {
  int counted = 0;
  for (const Shift& shift : fleet.shifts) {
    const int end = std::min(shift.end + fleet.turnaround + 1, fleet.steps);
    for (counted = std::max(counted, shift.first); counted < end; ++counted)
      per_step_[slot_of(counted)] += fleet.at_once;
  }
  const double steps = std::accumulate(per_step_.begin(), per_step_.end(), 0.0);
  for (double& share : per_step_) share = share > 0 ? 1 / share : 0;
  most_calls_ = 0;
  double busy = kNoLimit, cost = kNoLimit;
  for (const Call& call : fleet.calls)
    busy = std::min<double>(busy, call.busy), cost = std::min(cost, call.cost);
  if (fleet.calls.empty()) return;
  // Each unit may have one more call that the grid's end cuts short.
  most_calls_ = std::min(busy > 0 ? steps / busy + fleet.at_once : kNoLimit,
                         cost > 0 ? (problem.data().budget + 1e-6) / cost : kNoLimit);
}

double Pricer::most_columns(bool are_trips) const {
  return std::min(most_calls_, are_trips ? fleet_.trips : stops_);
}

bool Pricer::suits_walks() const {
  return fleet_.vehicle.roams() && fleet_.earliest.size() <= kMostNodesOfWalks && !fleet_.calls.empty() &&
         most_columns(true) <= kMostTripsPerCall * static_cast<double>(fleet_.calls.size());
}

void Pricer::add_hours(int first, int last, Column& column) const {
  if (!counts_hours()) return;
  for (int step = first; step < std::min(last, fleet_.steps);) {
    const int slot = slot_of(step), from = step;
    while (step < std::min(last, fleet_.steps) && slot_of(step) == slot) ++step;
    if (per_step_[slot] > 0) column.entries[first_row_ + 2 + slot] = (step - from) * per_step_[slot];
  }
}

// The row that counts the columns needs no price: each of them earns at most what the best one does.
std::optional<Pricer::Priced> Pricer::price(Cargo& cargo, const Prices& prices, bool is_rough, Prices& by_row,
                                            const Stop& stop) const {
  std::vector<double> hours(fleet_.steps + 1);
  for (int step = 0; counts_hours() && step < fleet_.steps; ++step)
    hours[step + 1] = hours[step] + prices[first_row_ + 2 + slot_of(step)] * per_step_[slot_of(step)];
  std::optional<Priced> priced = walks_
                                     ? price_walks(cargo, hours, prices[stops_row()] / stops_, is_rough, stop)
                                     : price_calls(cargo, hours, by_row, stop);
  if (!priced) return priced;
  priced->gain = most_columns(counts_trips()) * priced->gain + (walks_ ? prices[stops_row()] : 0);
  for (int slot = 0; counts_hours() && slot < std::ssize(per_step_); ++slot)
    priced->gain += prices[first_row_ + 2 + slot];
  priced->microseconds += kPerStep * fleet_.steps;
  return priced;
}

// Cargo gains less the later it is. So a start matters only if its hours are cheaper than all before.
std::optional<Pricer::Priced> Pricer::price_calls(Cargo& cargo, std::span<const double> hours, Prices& by_row,
                                                  const Stop& stop) const {
  struct Choice {
    double gain;
    const Call* call;
    int start;
  };
  Priced priced;
  std::vector<Choice> choices;
  for (const Call& call : fleet_.calls) {
    if (stop.requested()) return std::nullopt;
    if (!cargo.is_wanted_at(call.node)) continue;
    Choice best{0, &call, -1};
    double cheapest = kNoLimit, earned = kNoLimit;
    for (const Shift& shift : fleet_.shifts) {
      const int last = std::min({fleet_.vehicle.roams() ? shift.end : shift.last, shift.end - call.trail,
                                 call.closes, fleet_.steps - 1 - call.unloaded});
      for (int start = std::max(shift.first + call.lead, call.opens);
           start <= last && earned > best.gain && cheapest > 0; ++start) {
        priced.microseconds += kPerStep;
        const double price = hours[std::min(start + call.busy, fleet_.steps)] - hours[start];
        if (price >= cheapest * (1 - 1e-12) || (earned - price <= best.gain)) continue;
        earned = cargo.load(number_, call, start + call.unloaded) - call.cost * cargo.price_of_money();
        for (const Cargo::Lot& lot : cargo.lots())
          by_row[lot.row] = std::max(by_row[lot.row], lot.most * lot.gain);
        priced.microseconds += kPerLoad * static_cast<double>(1 + cargo.lots().size());
        cheapest = price;
        if (earned - price > best.gain) best = {earned - price, &call, start};
      }
    }
    if (best.start >= 0) choices.push_back(best);
  }

  std::ranges::stable_sort(choices, std::greater(), &Choice::gain);
  choices.resize(std::min<double>(choices.size(), std::max(kFewestCalls, most_columns(counts_trips()))));
  for (const auto& [gain, call, start] : choices) {
    priced.gain = std::max(priced.gain, gain), priced.microseconds += kPerVisit;
    Column& column = priced.columns.emplace_back();
    column.entries[counts_trips() ? trips_row() : stops_row()] = 1 / (counts_trips() ? fleet_.trips : stops_);
    cargo.load(number_, *call, start + call->unloaded);
    cargo.add_lots(number_, column), cargo.add_cost(call->cost, column);
    add_hours(start, start + call->busy, column);
  }
  return priced;
}

// A stop that earns less than its price is left out, which delays no other.
std::optional<Pricer::Priced> Pricer::price_walks(Cargo& cargo, std::span<const double> hours,
                                                  double per_stop, bool is_rough, const Stop& stop) const {
  Priced priced;
  Walks::Prizes prizes{
      {}, cargo.price_of_money(), counts_hours() ? hours : std::span<const double>(), is_rough};
  for (const Call& call : fleet_.calls) {
    std::vector<double>& own = prizes.of_stops.emplace_back();
    for (int step = 0; step < fleet_.steps; step += walks_->steps_per_cell()) {
      const double prize = cargo.load(number_, call, step) - per_stop;
      if (prize <= 0) break;
      own.push_back(prize);
    }
    priced.microseconds += kPerLoad * static_cast<double>(own.size());
  }
  for (const Shift& shift : fleet_.shifts) {
    double extensions = 0;
    auto walks = walks_->best(shift, prizes, extensions, stop);
    if (!walks) return std::nullopt;
    priced.microseconds += kPerExtension * extensions;
    walks->resize(std::min(walks->size(), kWalksPerShift));
    for (const Walks::Walk& walk : *walks) {
      const auto stops = static_cast<double>(walk.visits.size());
      priced.gain = std::max(priced.gain, walk.gain), priced.microseconds += kPerVisit * stops;
      Column& column = priced.columns.emplace_back(
          Column{0, {{trips_row(), 1 / fleet_.trips}, {stops_row(), stops / stops_}}});
      for (const auto& [call, step] : walk.visits)
        cargo.load(number_, fleet_.calls[call], step), cargo.add_lots(number_, column);
      cargo.add_cost(walk.cost, column);
      add_hours(walk.first, walk.last, column);
    }
  }
  return priced;
}

}  // namespace hadr::bound::trips
