// The cargo of a draft's rounds. It is loaded greedily, which takes a microsecond where the cargo program
// takes a millisecond. The router solves that program from time to time, and mends what greed got wrong.
#include <algorithm>
#include <cmath>
#include <ranges>

#include "model/packs.hpp"
#include "rounds/draft.hpp"
#include "search/merit.hpp"

namespace hadr::rounds {
namespace {

constexpr double kSure = 0.999;  // no better offer is looked for
constexpr double kHopeless = 1e-4;
constexpr int kMostOffers = 10;  // that one row takes at once

double share_of(const Visit& visit, double limit, double delay) {
  return visit.floor > limit + kTimeTolerance / 2 ? 0 : share_by(visit.unhindered, limit - delay);
}

double stock_ready(const Network& network, int stock, double depart) {
  const Stock& row = network.problem.stock(stock);
  const Curve* available = network.supplies[stock].available;
  return available ? row.passable * (*available)(depart - row.handling) : row.passable;
}

}  // namespace

double Draft::on_time(const Round& round, const Visit& visit, int demand, double delay) const {
  if (round.unit == kNone) return 1;
  const Network::Need& need = network_.needs[demand];
  const Pace& pace = network_.fleets[round.vehicle].pace;
  const double deadline = pace.worked(need.deadline);
  if (need.zeta == 0) return visit.passable * share_of(visit, deadline, delay);

  const auto kept_at = [&](double worked) {
    return worked <= deadline ? 1 : problem().demand(demand).lateness(pace.when(worked) - need.deadline);
  };
  // A grace that runs into the night is fewer working hours.
  const double zeta = pace.steady() ? need.zeta : (pace.worked(need.deadline + 2 * need.zeta) - deadline) / 2;
  if (visit.unhindered.variance < 0.02 * zeta * zeta) {
    return visit.passable * kept_at(std::max(visit.floor, visit.unhindered.mean + delay));
  }
  return visit.passable *
         std::min(kept_at(visit.floor), share_by(less_grace(visit.unhindered, zeta), deadline - delay));
}

double Draft::connects(const Round& feeder, const Visit& visit, double depart, double delay) const {
  const double limit = depart - problem().data().nodes[visit.node].handling;
  return visit.passable * share_of(visit, network_.fleets[feeder.vehicle].pace.worked(limit), delay);
}

double Draft::chance_aboard(const Source& source, const Round& last) const {
  double chance = 1;
  const Round* next = &last;
  for (int k = source.count - 1; k >= 0; --k) {
    const Round& feeder = rounds_[source.rounds[k]];
    chance *= connects(feeder, feeder.visits[feeder.stop_at(next->origin)], next->depart);
    next = &feeder;
  }
  return chance * stock_ready(network_, source.stock, next->depart);
}

double Draft::hurry(const Round& round, const Visit& visit) const {
  if (aim_.haste == 0) return 1;
  const double arrival =
      round.unit == kNone ? 0 : network_.fleets[round.vehicle].pace.when(visit.unloaded.mean);
  return search::haste_factor(problem(), aim_, arrival);
}

void Draft::serve(int demand, double more) {
  const Network::Need& need = network_.needs[demand];
  if (need.owed == 0 || more == 0) return;
  const double before = std::max(0.0, need.owed - served_[demand]);
  set(served_[demand], served_[demand] + more);
  totals_.shortfall += need.shortfall * (std::max(0.0, need.owed - served_[demand]) - before);
}

void Draft::revalue(int id) {
  Round& round = edit(id);
  double points = 0, least_per_weight = kNoLimit, least_per_volume = kNoLimit;
  for (Flow& flow : round.flows) {
    const Network::Need& need = network_.needs[flow.demand];
    const Visit& visit = round.visits[flow.stop];
    if (round.unit != kNone) {
      flow.aboard = chance_aboard(flow.source, round);
      const double chance = flow.aboard * on_time(round, visit, flow.demand);
      serve(flow.demand, flow.quantity * (chance - flow.chance));
      flow.chance = chance;
    }
    flow.points = need.points * flow.chance * hurry(round, visit);
    points += flow.quantity * flow.points;
    if (flow.points < least_per_weight * need.weight) least_per_weight = flow.points / need.weight;
    if (flow.points < least_per_volume * need.volume) least_per_volume = flow.points / need.volume;
  }
  round.least_per_weight = least_per_weight;
  round.least_per_volume = least_per_volume;
  totals_.points += points - std::exchange(round.points, points);
}

double Draft::room_for(const Round& round, int stop, const Network::Need& need) const {
  if (round.unit == kNone) return kNoLimit;
  if (!problem().can_carry(round.vehicle, need.commodity)) return 0;
  const Vehicle& vehicle = problem().vehicle(round.vehicle);
  double weight = vehicle.max_weight - round.weight, aboard = round.weight;
  for (int leg = 0; round.has_weight_limits && leg <= stop; ++leg) {
    const Visit& visit = round.visits[leg];
    if (visit.arc.limits) weight = std::min(weight, visit.arc.limits->max_weight - aboard);
    aboard -= visit.weight;
  }
  return std::max(0.0,
                  std::min(need.weight > 0 ? weight / need.weight : kNoLimit,
                           need.volume > 0 ? (vehicle.max_volume - round.volume) / need.volume : kNoLimit));
}

Offer Draft::best_offer(int origin, double depart, int demand) const {
  Offer best;
  std::array<int, kMostFeeders + 1> passed = {network_.needs[demand].node};
  find_offers(origin, depart, demand, {.source = {}, .chance = 1, .quantity = kNoLimit}, passed, best);
  std::reverse(best.source.rounds.begin(), best.source.rounds.begin() + best.source.count);
  return best;
}

// Depth first and backwards. `path` holds the feeders from `origin` on, and `passed` where each unloads.
void Draft::find_offers(int origin, double depart, int demand, Offer path,
                        std::array<int, kMostFeeders + 1>& passed, Offer& best) const {
  const Network::Need& need = network_.needs[demand];
  const int depth = path.source.count;
  // Under a budget, goods that are paid for come after those that are not.
  const auto rank = [&](double chance, double price) {
    return price == 0
               ? chance
               : kSure * (chance - aim_.money * price / worth(demand)) / (1 + 1e-3 * price / (1 + price));
  };
  for (const int stock : network_.stock_of(origin, need.commodity)) {
    if (stock_left_[stock] < need.least) continue;
    const double price = problem().stock(stock).price;
    const double chance = path.chance * stock_ready(network_, stock, depart);
    if (rank(chance, price) <= std::max(kHopeless, rank(best.chance, best.price))) continue;
    if (price > 0 && price * need.least > money_left()) continue;
    best = {path.source, chance, std::min(path.quantity, stock_left_[stock]), price,
            depth ? path.ready : network_.supplies[stock].ready};
    best.source.stock = stock;
  }
  if (!network_.has_transfers || depth == kMostFeeders || depth + 2 > problem().data().max_legs) return;

  passed[depth + 1] = origin;
  const auto follow = [&](int id) {
    const Round& feeder = rounds_[id];
    if (!feeder.active || feeder.unit == kNone || feeder.depart > depart) return;
    if (rank(best.chance, best.price) >= kSure * path.chance) return;
    const int stop = feeder.stop_at(origin);
    if (stop == kNone || std::count(passed.begin(), passed.begin() + depth + 2, feeder.origin)) return;
    Offer longer = path;
    longer.quantity = std::min(path.quantity, room_for(feeder, stop, need));
    if (longer.quantity < need.least) return;
    longer.chance *= connects(feeder, feeder.visits[stop], depart);
    if (longer.chance <= std::max(kHopeless, rank(best.chance, best.price))) return;
    if (depth == 0) {
      longer.ready = feeder.visits[stop].unloaded;
      longer.ready.mean = network_.fleets[feeder.vehicle].pace.when(longer.ready.mean) +
                          problem().data().nodes[origin].handling;
    }
    longer.source.rounds[longer.source.count++] = id;
    find_offers(feeder.origin, feeder.depart, demand, longer, passed, best);
  };
  for (const int id : changed_) follow(id);
  int left = kMostFeedersTried;
  for (const int id : std::views::reverse(visiting_[origin])) {
    const auto& [weight, volume, leaves] = spare_[id];
    if (weight < need.least * need.weight || volume < need.least * need.volume || leaves > depart) continue;
    if (!is_changed_[id]) follow(id);
    if (--left == 0) return;
  }
}

// Books a change in a flow's quantity everywhere.
void Draft::carry(int id, Flow& flow, double quantity) {
  const Network::Need& need = network_.needs[flow.demand];
  const double more = quantity - flow.quantity;
  const int flows = (quantity > 0) - (flow.quantity > 0);
  flow.quantity = quantity;
  set(stock_left_[flow.source.stock], stock_left_[flow.source.stock] - more);
  set(need_left_[flow.demand], need_left_[flow.demand] - more);
  serve(flow.demand, more * flow.chance);
  rounds_[id].points += more * flow.points;
  totals_.points += more * flow.points;
  totals_.cost += more * problem().stock(flow.source.stock).price;

  int stop = flow.stop;
  for (int k = flow.source.count, carrier = id;; --k) {
    Round& round = edit(carrier);
    Visit& visit = round.visits[stop];
    visit.flows += flows;
    visit.weight += more * need.weight;
    round.weight += more * need.weight;
    round.volume += more * need.volume;
    if (carrier != id && flows > 0 && !std::ranges::count(round.onward, id)) round.onward.push_back(id);
    if (k == 0) break;
    carrier = flow.source.rounds[k - 1];
    stop = rounds_[carrier].stop_at(round.origin);
  }
}

double Draft::load(int id, int stop, const Source& source, int demand, double quantity) {
  const Network::Need& need = network_.needs[demand];
  const Stock& stock = problem().stock(source.stock);
  quantity =
      std::min({quantity, stock_left_[source.stock], need_left_[demand], room_for(rounds_[id], stop, need)});
  if (stock.price > 0) quantity = std::min(quantity, money_left() / stock.price);
  for (int k = source.count - 1, next = id; k >= 0; next = source.rounds[k--]) {
    const Round& feeder = rounds_[source.rounds[k]];
    quantity = std::min(quantity, room_for(feeder, feeder.stop_at(rounds_[next].origin), need));
  }
  quantity = whole_packs(problem().commodity(need.commodity), quantity);
  if (quantity < need.least) return 0;

  Round& round = edit(id);
  Visit& visit = round.visits[stop];
  if (!round.kept) visit.opens = std::max(visit.opens, need.opens);
  auto flow = std::ranges::find_if(round.flows,
                                   [&](const Flow& f) { return f.demand == demand && f.source == source; });
  if (flow == round.flows.end()) {
    flow = round.flows.insert(flow, {source, demand, stop});
    flow->aboard = round.unit == kNone
                       ? stock.passable * stock.available.on_time_untabulated(
                                              need.deadline, problem().demand(demand).lateness)
                       : chance_aboard(source, round);
    flow->chance = flow->aboard * on_time(round, visit, demand);
    flow->points = need.points * flow->chance * hurry(round, visit);
    if (flow->points < round.least_per_weight * need.weight)
      round.least_per_weight = flow->points / need.weight;
    if (flow->points < round.least_per_volume * need.volume)
      round.least_per_volume = flow->points / need.volume;
  }
  carry(id, *flow, flow->quantity + quantity);
  return quantity;
}

// The last flow takes the place of one that is taken off whole.
void Draft::take_off(int id, int index, double quantity) {
  std::vector<Flow>& flows = edit(id).flows;
  const double rest = flows[index].quantity - quantity;
  const bool whole = rest < network_.needs[flows[index].demand].least;
  carry(id, flows[index], whole ? 0 : rest);
  if (!whole) return;
  flows[index] = flows.back();
  flows.pop_back();
}

void Draft::unload(int id, int first, int end) {
  const Round& round = rounds_[id];
  for (int k = static_cast<int>(round.flows.size()) - 1; k >= 0; --k) {
    if (first <= round.flows[k].stop && round.flows[k].stop < end) take_off(id, k, kNoLimit);
  }
  for (const int other : round.onward) {
    for (int k = static_cast<int>(rounds_[other].flows.size()) - 1; k >= 0; --k) {
      const auto feeders = rounds_[other].flows[k].source.feeders();
      const auto found = std::ranges::find(feeders, id);
      if (found == feeders.end()) continue;
      const int stop = round.stop_at(rounds_[found + 1 == feeders.end() ? other : found[1]].origin);
      if (first <= stop && stop < end) take_off(other, k, kNoLimit);
    }
  }
}

void Draft::drop_hopeless(int id) {
  for (int k = static_cast<int>(rounds_[id].flows.size()) - 1; k >= 0; --k) {
    if (rounds_[id].flows[k].chance < kHopeless) take_off(id, k, kNoLimit);
  }
}

void Draft::fill(int id, int stop) {
  const bool is_all = stop == kNone;
  for (const bool may_displace : {true, false}) {  // the second pass fills the room that whole packs left
    requests_.clear();
    for (int k = is_all ? 0 : stop; k < (is_all ? rounds_[id].stops() : stop + 1); ++k)
      add_requests(rounds_[id], k);
    std::ranges::sort(requests_, std::greater(),
                      [](const Request& request) { return std::pair(request.density, request.demand); });
    bool has_displaced = false;
    for (const Request& request : requests_) has_displaced |= fulfil(id, request, may_displace);
    if (!has_displaced || !is_all) return;
  }
}

// Among rows that earn alike the most urgent come first, since later rounds can still serve the others.
void Draft::add_requests(const Round& round, int stop) {
  const Visit& visit = round.visits[stop];
  const std::vector<int>& rows = network_.needs_at[visit.node];
  const Vehicle* vehicle = round.unit == kNone ? nullptr : &problem().vehicle(round.vehicle);
  const double start = vehicle ? std::max(round.depart, visit.wait_until) : -kNoLimit;
  auto row = std::ranges::partition_point(
      rows, [&](int demand) { return network_.needs[demand].last_chance < start; });
  for (int count = 0; row != rows.end(); ++row) {
    const Network::Need& need = network_.needs[*row];
    if (vehicle && count >= kMostRequests && need.last_chance > network_.needs[row[-1]].last_chance) return;
    if (!is_open(*row) || (vehicle && need.opens > start + kTimeTolerance / 2)) continue;
    const double chance = on_time(round, visit, *row);
    if (chance <= kHopeless) continue;
    const double size =
        vehicle ? std::max(need.weight / vehicle->max_weight, need.volume / vehicle->max_volume) : 1;
    const double urgency = 1 + kUrgency * 24 / (24 + std::max(0.0, need.deadline - round.depart));
    requests_.push_back({urgency * worth(*row) * chance / (size + 1e-100), chance, stop, *row});
    ++count;
  }
}

// Gives true if other cargo gave way.
bool Draft::fulfil(int id, const Request& request, bool may_displace) {
  const Round& round = rounds_[id];
  const Network::Need& need = network_.needs[request.demand];
  if (round.unit == kNone) {
    for (const int stock : network_.stock_of(round.origin, need.commodity)) {
      const Stock& row = problem().stock(stock);
      const bool is_late = network_.supplies[stock].ready.mean - row.handling > need.deadline + need.zeta;
      if (!is_late && worth(request.demand) > aim_.money * row.price)
        load(id, 0, {stock}, request.demand, kNoLimit);
    }
    return false;
  }
  if (!problem().can_carry(round.vehicle, need.commodity)) return false;
  bool has_displaced = false;
  for (int offers = 0; offers < kMostOffers && is_open(request.demand); ++offers) {
    const double room = room_for(round, request.stop, need);
    const double points = worth(request.demand) * request.on_time;
    const bool is_richer =
        points >
        kLeastGainToDisplace * std::min(round.least_per_weight * need.weight,
                                        need.volume > 0 ? round.least_per_volume * need.volume : kNoLimit);
    if (room < need.least && !(may_displace && is_richer)) break;
    const Offer offer = best_offer(round.origin, round.depart, request.demand);
    if (points * offer.chance <= aim_.money * offer.price) break;
    double wanted = std::min(need_left_[request.demand], offer.quantity);
    if (const double missing = need.owed - served_[request.demand]; missing > 0) {
      wanted = std::min(wanted, kShareMargin * missing / (offer.chance * request.on_time) + need.least);
    }
    wanted = whole_packs(problem().commodity(need.commodity), wanted);
    if (room < wanted && may_displace && is_richer) {
      has_displaced |= displace(id, request, points * offer.chance, wanted);
    }
    const double loaded = load(id, request.stop, offer.source, request.demand, wanted);
    if (loaded > 0 && !round.kept &&
        offer.ready.mean > 0) {  // it must not move up and leave this cargo behind
      const double sure = offer.ready.mean + kFarthest * std::sqrt(offer.ready.variance);
      rounds_[id].release = std::max(round.release, std::min(round.depart, sure));
    }
    if (loaded < std::max(wanted * (1 - 1e-9), need.least)) break;
  }
  return has_displaced;
}

// Takes off the flows that earn least for their weight, or for their volume where that is short, as long as
// the request earns more in their room. What a row is owed stays.
bool Draft::displace(int id, const Request& request, double points, double quantity) {
  const Round& round = rounds_[id];
  const Network::Need& need = network_.needs[request.demand];
  const Vehicle& vehicle = problem().vehicle(round.vehicle);
  bool has_displaced = false;
  for (std::size_t left = round.flows.size() + 1; left > 0; --left, has_displaced = true) {
    const double room = room_for(round, request.stop, need);
    if (room >= quantity * (1 - 1e-12)) return has_displaced;
    const bool by_volume =
        (vehicle.max_volume - round.volume) * (1 - 1e-9) <= room * need.volume && need.volume > 0;
    const auto size = by_volume ? &Network::Need::volume : &Network::Need::weight;
    const auto spare = [&](const Flow& flow) {
      const Network::Need& its = network_.needs[flow.demand];
      if (its.owed == 0 || flow.chance == 0) return flow.quantity;
      const double surplus = (served_[flow.demand] - kShareMargin * its.owed) / flow.chance;
      return std::min(flow.quantity, whole_packs(problem().commodity(its.commodity), surplus));
    };
    const double density = points / (need.*size);
    double least = density / kLeastGainToDisplace;
    int poorest = kNone;
    for (int k = 0; k < std::ssize(round.flows); ++k) {
      const Flow& flow = round.flows[k];
      const Network::Need& its = network_.needs[flow.demand];
      if (flow.points >= least * (its.*size) || flow.demand == request.demand || spare(flow) < its.least)
        continue;
      if (round.has_weight_limits && !by_volume && flow.stop < request.stop) continue;
      least = flow.points / (its.*size);
      poorest = k;
    }
    if (poorest == kNone) return has_displaced;

    const Flow& flow = round.flows[poorest];
    const Network::Need& its = network_.needs[flow.demand];
    const double missing = (quantity - room) * (need.*size);
    double taken = missing / (its.*size);
    if (its.pack > 0) {  // the last pack gives way only if that pays
      taken = its.pack * std::ceil(taken / its.pack - 1e-9);
      const double rest = missing - (taken - its.pack) * (its.*size);
      if (std::max(rest, need.pack * (need.*size)) * density < its.pack * flow.points) taken -= its.pack;
    }
    if (taken < its.least) return has_displaced;
    take_off(id, poorest, std::min(taken, spare(flow)));
  }
  return has_displaced;
}

}  // namespace hadr::rounds
