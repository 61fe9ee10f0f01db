#include "worlds/aim.hpp"

#include <map>
#include <numeric>

#include "worlds/cargo.hpp"

namespace hadr::worlds {
namespace {

constexpr std::uint64_t kSeed = 3;  // neither the judge's nor that by which the search compares plans
constexpr double kMostRounds = 16;

}  // namespace

SampledAim::SampledAim(const Problem& problem, const Plan& plan, double money, double work)
    : problem_(problem), strata_(problem), caution_(problem.data().caution) {
  const double per_round = kBlock * strata_.round() * static_cast<double>(plan.shipments.size() + 1);
  const auto rounds = static_cast<std::size_t>(std::clamp(work / per_round, 1.0, kMostRounds));
  blocks_ = rounds * strata_.round();

  const Itinerary itinerary(problem, plan.trips);
  const Player player(itinerary, plan, plan.awaits, crews_of(problem));
  const Cargo cargo(player, plan);
  chain_of_ = cargo.chain_of;
  chances_.resize(cargo.chains.size()), kept_.resize(cargo.chains.size());
  Played played;
  Cargo::Fates fates;
  for (std::size_t block = 0; block < blocks_; ++block) {
    weights_.push_back(strata_.weight_of(block) / static_cast<double>(rounds * kBlock));
    player.worlds().draw(kSeed, block, played.luck, strata_.of(block).chances);
    player.drive(played);
    cargo.follow(played, fates);
    for (std::size_t k = 0; const Cargo::Chain& chain : cargo.chains) {
      auto& kept = kept_[k].emplace_back();
      for_each_world(fates.connected(chain),
                     [&](int world) { kept[world] = static_cast<float>(fates.kept[chain.ending][world]); });
      chances_[k++] += weights_[block] * std::reduce(kept.begin(), kept.end());
    }
  }

  std::map<int, std::size_t> places;
  for (int index = 0; const Shipment& shipment : plan.shipments) {
    prices_.push_back(money * problem.stock(shipment.stock).price);
    const auto [found, is_new] = places.try_emplace(shipment.demand, rows_.size());
    if (is_new) rows_.push_back({shipment.demand});
    if (chance(index) > 0) rows_[found->second].shipments.push_back(index);
    ++index;
  }
  for (Row& row : rows_) {
    for (std::size_t block = 0; block < blocks_ && caution_ > 0 && problem.need_law(row.demand); ++block)
      draw_need(problem, row.demand, kSeed, block, row.needs.emplace_back());
  }
}

void SampledAim::receive(const Row& row, std::size_t block, Times& received) const {
  received.fill(0);
  for (const int shipment : row.shipments) {
    const double quantity = quantities_[shipment];
    const auto& kept = kept_[chain_of_[shipment]][block];
    for (int world = 0; quantity > 0 && world < kBlock; ++world) received[world] += quantity * kept[world];
  }
}

double SampledAim::at(std::span<const double> quantities) {
  quantities_.assign(quantities.begin(), quantities.end());
  points_.assign(blocks_, {});
  double mean = 0;
  Times received;
  for (const Row& row : rows_) {
    const double points = problem_.points(row.demand);
    for (std::size_t block = 0; block < blocks_; ++block) {
      receive(row, block, received);
      double sum = 0;
      if (caution_ < 1) for_each_met(problem_, row.demand, received, [&](int, double met) { sum += met; });
      mean += points * weights_[block] * sum;
      const Times& needs = row.needs.empty() ? received : row.needs[block];
      for (int world = 0; caution_ > 0 && world < kBlock; ++world)
        points_[block][world] += points * std::min(received[world], needs[world]);
    }
  }
  const double spent = std::inner_product(prices_.begin(), prices_.end(), quantities.begin(), 0.0);
  return (caution_ > 0 ? std::lerp(mean, WorstTenth(strata_, points_).mean(), caution_) : mean) - spent;
}

std::vector<double> SampledAim::slopes() const {
  std::vector<Times> in_worst(blocks_);
  if (caution_ > 0) {
    const WorstTenth worst(strata_, points_);
    for (std::size_t block = 0; block < blocks_; ++block) in_worst[block] = worst.weights(block);
  }
  std::vector<double> slopes;
  for (const double price : prices_) slopes.push_back(-price);
  Times received, worth;  // of one more unit, in each world
  for (const Row& row : rows_) {
    const NeedLaw* law = problem_.need_law(row.demand);
    const double points = problem_.points(row.demand), quantity = problem_.demand(row.demand).quantity;
    for (std::size_t block = 0; block < blocks_; ++block) {
      receive(row, block, received);
      double last = 0, exceeds = 1;
      for (int world = 0; world < kBlock; ++world) {
        const double own = received[world];
        if (law && caution_ < 1 && own > 0 && own != last) exceeds = law->exceeds((last = own) / quantity);
        const bool is_needed = row.needs.empty() || own < row.needs[block][world];
        worth[world] = std::lerp(weights_[block] * (own > 0 ? exceeds : 1),
                                 is_needed * in_worst[block][world], caution_);
      }
      for (const int shipment : row.shipments) {
        const auto& kept = kept_[chain_of_[shipment]][block];
        slopes[shipment] += points * std::transform_reduce(worth.begin(), worth.end(), kept.begin(), 0.0);
      }
    }
  }
  return slopes;
}

}  // namespace hadr::worlds
