#include "hadr/simulate.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <future>
#include <map>
#include <numeric>

#include "model/shorthand.hpp"
#include "require.hpp"
#include "simulation/play.hpp"

namespace hadr {
namespace {

using namespace simulation;

void check(const Problem& problem, const Plan& plan, const SimulationOptions& options) {
  require(options.runs >= 1, "runs is ", options.runs, ", but must be 1 or more");
  require(options.threads >= 1, "threads is ", options.threads, ", but must be 1 or more");
  const auto fits = [](const std::vector<int>& luck, std::size_t rows) {
    return luck.empty() || (luck.size() == rows && std::ranges::min(luck) >= 0);
  };
  require(fits(options.luck, plan.trips.size()),
          "luck must be empty, or hold a number from 0 up for each trip");
  require(fits(options.stock_luck, problem.data().stock.size()),
          "stock_luck must be empty, or hold a number from 0 up for each stock row");
  std::size_t legs = 0;
  for (const Trip& trip : plan.trips) legs += with_stops(problem, trip).stops.size();
  require(fits(options.leg_luck, legs), "leg_luck must be empty, or hold a number from 0 up for each stop");
  require(evaluate(problem, plan).violations.empty(), "the plan is not feasible");
}

// Rows with the same number share their luck. Without numbers, each row has its own.
class Luck {
 public:
  explicit Luck(const std::vector<int>& numbers) : numbers_(numbers) {
    for (const int number : numbers) ++sharers_[number];
  }
  int number(int row) const { return numbers_.empty() ? row : numbers_[row]; }
  bool is_shared(int row) const { return !numbers_.empty() && sharers_.at(numbers_[row]) > 1; }

 private:
  const std::vector<int>& numbers_;
  std::map<int, int> sharers_;
};

// Each kind of source has streams of its own, so that returns do not change the times of trips.
Sources sources_of(const Itinerary& itinerary, const Plan& plan, const SimulationOptions& options) {
  enum Kind { kLeg, kStock, kReturn, kKinds };
  const auto stream = [](std::uint64_t number, Kind kind) { return number * kKinds + kind; };
  const Problem& problem = itinerary.problem();
  const Luck of_trip(options.luck), of_leg(options.leg_luck), of_stock(options.stock_luck);

  Sources sources{.all = {}, .first_leg = {}, .of_stock = std::vector<int>(problem.data().stock.size(), -1)};
  const auto add = [&](TravelTime law, double passable, Kind kind, int trip, int stop) {
    const bool by_leg = !options.leg_luck.empty();
    const int leg = sources.first_leg[trip] + stop;
    const std::uint64_t number =
        by_leg ? of_leg.number(leg) : of_trip.number(trip) + (std::int64_t{stop} << 32);
    sources.all.push_back({std::move(law), passable, stream(number, kind),
                           by_leg ? of_leg.is_shared(leg) : of_trip.is_shared(trip)});
  };
  for (int trip = 0; trip < std::ssize(plan.trips); ++trip) {
    sources.first_leg.push_back(static_cast<int>(sources.all.size()));
    for (int stop = 0; const CourseStop& call : itinerary.course(trip).stops) {
      add(travel_of(problem, itinerary.course(trip).legs_to(stop)), call.leg.passable, kLeg, trip, stop);
      ++stop;
    }
  }
  for (const Shipment& shipment : plan.shipments) {
    if (sources.of_stock[shipment.stock] >= 0) continue;
    sources.of_stock[shipment.stock] = static_cast<int>(sources.all.size());
    const Stock& row = problem.stock(shipment.stock);
    sources.all.push_back({row.available, row.passable, stream(of_stock.number(shipment.stock), kStock),
                           of_stock.is_shared(shipment.stock)});
  }
  sources.first_return = static_cast<int>(sources.all.size());
  for (int trip = 0; options.policy != Policy::strict && trip < std::ssize(plan.trips); ++trip) {
    const Course& course = itinerary.course(trip);
    const int stops = static_cast<int>(course.stops.size());
    add(travel_of(problem, course.legs_to(stops)), 1, kReturn, trip, stops - 1);
  }
  return sources;
}

// Hands out blocks in order, so that those played before a stop are the first ones.
class Blocks {
 public:
  Blocks(const Problem& problem, const Plan& plan, const SimulationOptions& options)
      : problem_(problem),
        options_(options),
        itinerary_(problem, plan.trips),
        sources_(sources_of(itinerary_, plan, options)),
        play_(options.policy == Policy::strict ? strict_play(itinerary_, plan, sources_)
                                               : flexible_play(itinerary_, plan, sources_, options.policy)),
        outcomes_(options.runs) {}

  std::int64_t count() const { return (options_.runs + kBlock - 1) / kBlock; }

  // Plays blocks until none is left. Gives, per node, the runs in which it got anything.
  std::vector<std::int64_t> work(const Stop& stop) {
    const std::size_t nodes = problem_.data().nodes.size();
    std::vector<std::int64_t> reached(nodes);
    std::vector<Draws> draws(sources_.all.size());
    std::vector<std::size_t> changing(draws.size());
    std::iota(changing.begin(), changing.end(), 0);
    Deliveries deliveries;
    for (std::int64_t block; (next_ == 0 || !stop.requested()) && (block = next_++) < count();) {
      for (const std::size_t source : changing)
        draw(sources_.all[source], options_.seed, block, draws[source]);
      std::erase_if(changing, [&](std::size_t source) { return sources_.all[source].is_certain(); });
      deliveries.points.fill(problem_.anything_demanded() ? 0 : 100);
      deliveries.reached.assign(nodes, 0);
      play_->block(draws, deliveries);

      const auto runs = static_cast<int>(std::min<std::int64_t>(kBlock, options_.runs - block * kBlock));
      for (int run = 0; run < runs; ++run) {
        outcomes_[block * kBlock + run] = std::clamp(deliveries.points[run], 0.0, 100.0);
      }
      for (std::size_t node = 0; node < nodes; ++node) {
        reached[node] += std::popcount(deliveries.reached[node] << (kBlock - runs));
      }
    }
    return reached;
  }

  std::vector<double> take_outcomes() {
    outcomes_.resize(std::min(options_.runs, next_ * kBlock));
    return std::move(outcomes_);
  }

 private:
  const Problem& problem_;
  const SimulationOptions& options_;
  const Itinerary itinerary_;
  Sources sources_;
  std::unique_ptr<Play> play_;
  std::vector<double> outcomes_;
  std::atomic<std::int64_t> next_ = 0;
};

Simulation summarise(std::vector<double> outcomes, const std::vector<std::int64_t>& reached) {
  const auto runs = static_cast<double>(outcomes.size());
  const double mean = std::reduce(outcomes.begin(), outcomes.end()) / runs;
  const double squares =
      std::transform_reduce(outcomes.begin(), outcomes.end(), 0.0, std::plus(),
                            [=](double points) { return (points - mean) * (points - mean); });
  std::vector<double> nothing;
  for (const std::int64_t times : reached) nothing.push_back(1 - static_cast<double>(times) / runs);
  return {mean, runs > 1 ? std::sqrt(squares / (runs - 1) / runs) : 0, std::move(outcomes), nothing};
}

}  // namespace

Simulation simulate(const Problem& problem, const Plan& plan, const SimulationOptions& options,
                    const Stop& stop) {
  check(problem, plan, options);
  Blocks blocks(problem, plan, options);
  std::vector<std::future<std::vector<std::int64_t>>> helpers;
  for (int thread = 1; thread < std::min<std::int64_t>(options.threads, blocks.count()); ++thread) {
    helpers.push_back(std::async(std::launch::async, [&] { return blocks.work(stop); }));
  }
  std::vector<std::int64_t> reached = blocks.work(stop);
  for (auto& helper : helpers) std::ranges::transform(helper.get(), reached, reached.begin(), std::plus());
  return summarise(blocks.take_outcomes(), reached);
}

}  // namespace hadr
