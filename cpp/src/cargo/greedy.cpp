#include "cargo/greedy.hpp"

#include <algorithm>

#include "cargo/parameters.hpp"

namespace hadr::search {
namespace {

constexpr double kSure = 0.999;          // no better offer is looked for
constexpr double kRicher = 1 + 1e-3;     // cargo gives way only to what earns so many times more
constexpr double kPastShare = 1 + 1e-9;  // so that rounding leaves no shortfall

}  // namespace

std::span<const int> leaving_by(const Draft& draft, std::span<const int> ids, double time) {
  std::size_t count = ids.size();
  for (std::size_t step = count / 2; step > kMostFeeders / 2; step /= 2) {
    if (draft[ids[count - step]].depart > time) count -= step;
  }
  return ids.first(count);
}

// Of two that are as likely, the cheaper comes first.
double Greedy::rank(const Offer& offer, int need) const {
  if (offer.price == 0) return offer.chance;
  const double net = offer.chance - draft_.prices.money * offer.price / draft_.worth(need);
  return kSure * net / (1 + 1e-3 * offer.price / (1 + offer.price));
}

Offer Greedy::best_offer(int origin, const Leaving& trip, int need) const {
  Offer best;
  Passed passed;
  passed[0] = network_.needs[need].node;
  if (origin == passed[0]) return best;
  find_offers(origin, trip, need, {.feeders = {}, .chance = 1, .quantity = kNoLimit, .ready = {}}, passed,
              best);
  std::reverse(best.feeders.ids.begin(), best.feeders.ids.begin() + best.feeders.count);
  return best;
}

Offer Greedy::best_offer(const Dispatch& trip, int stop, int need) const {
  Offer best = best_offer(trip.origin, trip.leaving(), need);
  if (!network_.has_pickups || !trip.has_leg_limits) return best;
  Offer picked;
  find_pickups(trip, stop, need, {.feeders = {}, .chance = 1, .quantity = kNoLimit, .ready = {}}, {}, picked);
  const bool is_full =
      picked.chance > 0 && draft_.room_for(trip, stop, network_.needs[need]) < network_.needs[need].least;
  return is_full || rank(picked, need) > rank(best, need) ? picked : best;
}

// The supply is on the first trip of the path with this chance.
void Greedy::consider(int supply, double chance, int need, const Offer& path, Offer& best) const {
  const Supply& row = network_.supplies[supply];
  const double least = network_.needs[need].least;
  if (draft_.supply_left(supply) < least || draft_.price_of(row.price * least) == kNoLimit) return;
  const Offer offer{supply,
                    path.feeders,
                    path.chance * chance,
                    std::min(path.quantity, draft_.supply_left(supply)),
                    row.price,
                    path.feeders.count ? path.ready : row.ready,
                    path.boards};
  if (rank(offer, need) > std::max(kHopeless, rank(best, need))) best = offer;
}

// At the stops before this one. The last of them needs the least room.
void Greedy::find_pickups(const Dispatch& trip, int stop, int need, const Offer& path,
                          std::span<const int> passed, Offer& best) const {
  const Need& row = network_.needs[need];
  for (int on = stop - 1; on >= 0 && best.chance < kSure * path.chance; --on) {
    const int node = trip.visits[on].node;
    if (node == trip.origin || std::ranges::count(passed, node)) continue;
    network_.for_each_pickup(node, row.commodity, [&](int supply) {
      Offer from_there = path;
      from_there.boards = on;
      if (path.feeders.count > 0)
        from_there.quantity = std::min(path.quantity, draft_.room_for(trip, stop, row, on));
      if (from_there.quantity >= row.least)
        consider(supply, network_.ready_by(supply, trip.leaving_from(on)), need, from_there, best);
    });
  }
}

// Depth first and backwards. `path` holds the feeders from `origin` on, and `passed` where each unloads.
void Greedy::find_offers(int origin, const Leaving& trip, int need, const Offer& path, Passed& passed,
                         Offer& best) const {
  const Need& row = network_.needs[need];
  const int depth = path.feeders.count;
  for (const int supply : network_.supplies_at(origin, row.commodity))
    consider(supply, network_.ready_by(supply, trip), need, path, best);
  if (!network_.has_transfers || depth == Feeders::kMost || depth + 2 > draft_.problem().data().max_legs)
    return;

  passed[depth + 1] = origin;
  int tries = kMostFeeders;
  double to_beat = std::max(kHopeless, rank(best, need));
  for (const int id : std::views::reverse(leaving_by(draft_, draft_.visiting(origin), trip.depart))) {
    if (to_beat >= kSure * path.chance) return;
    const Dispatch& feeder = draft_[id];
    if (feeder.has_leg_limits && network_.has_pickups && feeder.depart < trip.depart &&
        feeder.stale > feeder.stops()) {
      const int stop = feeder.stop_at(origin);
      Offer longer = path;
      longer.chance *= draft_.connects(feeder, stop, trip);
      if (depth == 0) longer.ready = draft_.ready_after(feeder, stop);
      longer.feeders.ids[longer.feeders.count++] = id;
      find_pickups(feeder, stop, need, longer, std::span(passed).first(depth + 2), best);
    }
    if (feeder.depart > trip.depart || feeder.weight + row.least * row.weight > feeder.max_weight) continue;
    if (feeder.stale <= feeder.stops() || std::count(&passed[0], &passed[depth + 2], feeder.origin)) continue;
    const int stop = feeder.stop_at(origin);
    Offer longer = path;
    longer.quantity = std::min(path.quantity, draft_.room_for(feeder, stop, row));
    if (longer.quantity < row.least) continue;
    if (--tries < 0) return;
    longer.chance *= draft_.connects(feeder, stop, trip);
    if (longer.chance <= to_beat) continue;
    if (depth == 0) longer.ready = draft_.ready_after(feeder, stop);
    longer.feeders.ids[longer.feeders.count++] = id;
    find_offers(feeder.origin, feeder.leaving(), need, longer, passed, best);
    to_beat = std::max(to_beat, rank(best, need));
  }
}

double Greedy::gain_in_place(int need) const {
  const Need& row = network_.needs[need];
  double most = 0;
  for (int supply = row.first_local; supply < row.end_local; ++supply) {
    const double share = std::min(1.0, draft_.supply_left(supply) / draft_.need_left(need));
    const double gain = draft_.worth(need) * network_.chance_in_place(supply, need) -
                        draft_.price_of(network_.supplies[supply].price);
    if (share > 0) most = std::max(most, share * gain);
  }
  return most;
}

RoomPrices Greedy::room_prices(const Dispatch& trip) const {
  RoomPrices prices;
  for (const Flow& flow : trip.flows) {
    const Need& need = network_.needs[flow.need];
    const double points = need.points * flow.chance();
    if (need.owed > 0 && draft_.owed(flow.need) > -need.least) continue;
    if (points < prices.weight * need.weight) prices.weight = points / need.weight;
    if (points < prices.volume * need.volume) prices.volume = points / need.volume;
    prices.pack = std::min(prices.pack, draft_.splits_packs ? 0 : points * need.pack);
  }
  return prices;
}

void Greedy::drop_hopeless(int id) {
  for (int k = static_cast<int>(draft_[id].flows.size()); k-- > 0;) {
    if (draft_[id].flows[k].chance() < kHopeless) draft_.take_off(id, k, kNoLimit);
  }
}

void Greedy::fill_in_place(int node, bool only_sure) {
  const int id = draft_.in_place(node);
  if (id == kNone) return;
  for (;;) {
    int best_need = kNone, best_supply = kNone;
    double most = 0;
    for (const int need : network_.needs_at(node)) {
      const Need& row = network_.needs[need];
      for (int supply = row.first_local; supply < row.end_local && draft_.is_open(need); ++supply) {
        const double chance = network_.chance_in_place(supply, need), price = network_.supplies[supply].price;
        if (draft_.supply_left(supply) < row.least || (only_sure && (price > 0 || chance < kSure))) continue;
        const double gain =
            draft_.worth(need) * chance - draft_.price_of(price * row.least) / row.least - 1e-12 * price;
        if (gain > most && chance >= kHopeless) most = gain, best_need = need, best_supply = supply;
      }
    }
    if (best_need == kNone || draft_.load(id, 0, best_supply, {}, best_need, kNoLimit) == 0) return;
  }
}

void Greedy::fill(int id, int stop) {
  const Dispatch& trip = draft_[id];
  const bool is_all = stop == kNone;
  for (const bool may_displace : {true, false}) {  // the second pass fills the room that whole packs left
    requests_.clear();
    for (int k = is_all ? 0 : stop; k < (is_all ? trip.stops() : stop + 1); ++k) add_requests(trip, k);
    if (requests_.size() > 1) {
      std::ranges::sort(requests_, std::greater(),
                        [](const Request& request) { return std::pair(request.density, request.need); });
    }
    bool has_displaced = false;
    for (const Request& request : requests_) has_displaced |= fulfil(id, request, may_displace);
    if (!has_displaced || !is_all) return;
  }
}

// Among needs that earn alike the most urgent come first, since later trips can still serve the others.
void Greedy::add_requests(const Dispatch& trip, int stop) {
  const Visit& visit = trip.visits[stop];
  Numbers needs = network_.needs_at(visit.node);
  if (std::ssize(needs) > kMostNeeds * network_.tiers)
    needs = network_.needs_at(visit.node, std::max(trip.depart, visit.wait_until));
  const auto first = std::ranges::find_if(needs, [&](int need) { return draft_.is_open(need); });
  if (first == needs.end()) return;
  const Unloading there = draft_.unloading(trip, stop);
  OnTime on_time(there);
  int count = 0;
  for (const int need : Numbers(first, needs.end())) {
    const Need& row = network_.needs[need];
    if (count >= kMostNeeds * network_.tiers && row.last_chance > network_.needs[need - 1].last_chance)
      return;
    if (!draft_.is_open(need) || (!least_points.empty() && row.points < least_points[row.commodity]))
      continue;
    ++count;
    const double chance = trip.has_waited(stop, row) ? on_time(row) : 0;
    if (chance <= kHopeless) continue;
    const double size = std::max(row.weight / trip.max_weight, row.volume / trip.max_volume);
    const double urgency = 1 + kUrgency * 24 / (24 + std::max(0.0, row.deadline - trip.depart));
    const double density = urgency * draft_.worth(need) * chance / (size + 1e-100);
    if (density > 0) requests_.push_back({density, chance, stop, need});
  }
}

// Gives true if other cargo gave way.
bool Greedy::fulfil(int id, const Request& request, bool may_displace) {
  const Dispatch& trip = draft_[id];
  const int need = request.need;
  const Need& row = network_.needs[need];
  if (!draft_.may_carry(trip, row)) return false;
  bool has_displaced = false;
  for (int offers = 0; offers < kMostFeeders && draft_.is_open(need); ++offers) {
    double room = draft_.room_for(trip, request.stop, row);
    if (room < row.least && !may_displace && !trip.has_leg_limits) break;
    const Offer offer = best_offer(trip, request.stop, need);
    const int on = offer.feeders.count ? kAtOrigin : offer.boards;
    if (on != kAtOrigin) room = draft_.room_for(trip, request.stop, row, on);
    const double chance = offer.chance * request.on_time;
    const double points =
        draft_.worth(need) * chance - draft_.prices.money * offer.price - gain_in_place(need);
    if (points <= 0) break;
    double wanted = std::min(draft_.need_left(need), offer.quantity);
    if (draft_.is_owed(need)) wanted = std::min(wanted, kPastShare * draft_.owed(need) / chance + row.least);
    wanted = draft_.packed(row, wanted);
    if (room < wanted && may_displace) has_displaced |= displace(id, request, on, points, wanted);
    const double loaded = draft_.load(id, request.stop, offer.supply, offer.feeders, need, wanted);
    if (loaded < std::max(wanted * (1 - 1e-9), row.least)) break;
  }
  return has_displaced;
}

// Takes off the flows that earn least for their weight, or for their volume where that is short, as long as
// the request earns more in their room. What a need is owed stays.
bool Greedy::displace(int id, const Request& request, int on, double points, double quantity) {
  const Dispatch& trip = draft_[id];
  const Need& row = network_.needs[request.need];
  const auto spare = [&](const Flow& flow) {
    const Need& its = network_.needs[flow.need];
    if (its.owed == 0 || flow.chance() == 0) return flow.quantity;
    return std::min(flow.quantity, draft_.packed(its, -draft_.owed(flow.need) / flow.chance() / kPastShare));
  };
  bool has_displaced = false;
  for (std::size_t left = trip.flows.size() + 1; left > 0; --left, has_displaced = true) {
    const double room = draft_.room_for(trip, request.stop, row, on);
    if (room >= quantity * (1 - 1e-12)) break;
    const bool by_volume =
        row.volume > 0 && (trip.max_volume - trip.volume) * (1 - 1e-9) <= room * row.volume;
    const auto size = by_volume ? &Need::volume : &Need::weight;
    const double density = points / (row.*size);
    double least = density / kRicher;
    int poorest = kNone;
    for (int k = 0; k < std::ssize(trip.flows); ++k) {
      const Flow& flow = trip.flows[k];
      const Need& its = network_.needs[flow.need];
      const double earned = its.points * flow.chance();
      if (earned >= least * (its.*size) || flow.need == request.need) continue;
      if (spare(flow) < std::min(its.least, flow.quantity)) continue;
      if (trip.has_leg_limits && !by_volume && flow.stop < request.stop) continue;
      if (trip.pickups > 0 || on != kAtOrigin) {  // it must be aboard on all the legs of the request
        const int boards =
            flow.inbound == kNone ? trip.boarding_at(network_.supplies[flow.supply].node) : kAtOrigin;
        if (boards > on || flow.stop < request.stop) continue;
      }
      least = earned / (its.*size);
      poorest = k;
    }
    if (poorest == kNone) break;

    const Need& its = network_.needs[trip.flows[poorest].need];
    const double missing = (quantity - room) * (row.*size);
    double taken = missing / (its.*size);
    if (its.pack > 0 && !draft_.splits_packs) {  // the last pack gives way only if that pays
      taken = its.pack * std::ceil(taken / its.pack - 1e-9);
      const double rest = missing - (taken - its.pack) * (its.*size);
      if (std::max(rest, row.pack * (row.*size)) * density < kRicher * its.pack * least * (its.*size))
        taken -= its.pack;
    }
    if (taken < 1e-9 * its.quantity) break;
    draft_.take_off(id, poorest, std::min(taken, spare(trip.flows[poorest])));
  }
  return has_displaced;
}

}  // namespace hadr::search
