#include "search/construction.hpp"

#include "cargo/loading.hpp"
#include "search/parameters.hpp"

namespace hadr::search {
namespace {

// Those with most to earn first, and a long operation from its first day on.
std::vector<Wish> wishes_in_order(const Draft& draft, Random& random) {
  const Network& network = draft.network();
  std::vector<std::tuple<double, double, Wish>> ranked;
  for (const int node : network.destinations) {
    const Numbers needs = network.needs_at(node);
    const bool is_long = std::ssize(needs) > kMostNeedsPriced;
    for (const int need : needs) {
      const double deadline = network.needs[need].deadline;
      if (need == needs[0] || (is_long && deadline > network.needs[need - 1].deadline)) {
        ranked.emplace_back(is_long ? std::floor(deadline / 24) : 0, 0,
                            Wish{node, is_long ? deadline : -kNoLimit});
      }
      std::get<1>(ranked.back()) -=
          draft.need_left(need) * draft.worth(need) * random.between(1, 1 + kSeldom);
    }
  }
  std::ranges::sort(ranked);
  const auto wishes = ranked | std::views::elements<2>;
  return {wishes.begin(), wishes.end()};
}

// Small prices, so that of two ways to earn as much the shorter and cheaper is taken.
void set_prices(Draft& draft) {
  const Totals& totals = draft.totals();
  draft.prices.hour = totals.hours > 0 ? kHourPrice * kHot * totals.points / totals.hours : 0;
  if (draft.network().has_prices && totals.cost > 0) draft.prices.money = 1e-3 * totals.points / draft.cost();
}

}  // namespace

void construct(Draft& draft, Recreate& recreate, Moves& moves, Random& random,
               const std::function<void(bool)>& end_step, const Stop& stop) {
  const Network& network = draft.network();
  draft.prices.overspending = draft.money_left() < 0 ? 0 : kNoLimit;
  draft.prices.money = draft.prices.hour = 0;
  const bool has_empty_trips = !draft.trips().empty() && draft.totals().points == 0;
  for (const int id : network.has_waiting_cargo && !has_empty_trips ? draft.trips() : std::vector<int>()) {
    recreate.retimer.tune(id, kRoughPrecision);
    end_step(draft.is_sound());
  }
  for (const int node : network.destinations) recreate.greedy.fill_in_place(node, true);
  for (const int id : draft.trips()) recreate.greedy.fill(id);
  end_step(true);
  if (has_empty_trips && draft.splits_packs) reload(draft, end_step, stop);
  draft.prices.overspending = kNoLimit;

  // Gives false if neither a stop there nor a feeder gains anything.
  const auto extend_to = [&](const Wish& wish) {
    set_prices(draft);
    for (int tries = 0; tries <= network.has_transfers; ++tries) {
      const double before = draft.merit();
      bool gains = tries == 0 || moves.feed(wish);
      if (gains) recreate.serve(wish, kMostSplits);
      gains = gains && recreate.prune() && draft.merit() > before + kPointTolerance;
      end_step(gains);
      moves.wishes.clear();
      if (gains) return true;
    }
    return false;
  };
  for (const Wish& wish : wishes_in_order(draft, random)) {
    for (int failures = 0; failures <= (network.has_transfers || network.has_repeats) && !stop.requested() &&
                           recreate.inserter.gather(wish);) {
      if (recreate.inserter.leading_need().deadline > wish.time && wish.time > -kNoLimit) break;
      recreate.inserter.is_first_try = failures == 0;
      failures = extend_to(wish) ? 0 : failures + 1;
    }
  }
  recreate.inserter.is_first_try = false;
  for (const int node : network.destinations) recreate.greedy.fill_in_place(node);
  end_step(true);
}

}  // namespace hadr::search
