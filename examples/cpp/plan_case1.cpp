// Plans the paper's Case 1 without Python: builds the problem, chains the search's steps, and examines the
// plan.
#include <cstdio>
#include <exception>
#include <hadr/objective.hpp>
#include <hadr/search.hpp>
#include <hadr/simulate.hpp>
#include <vector>

namespace {

enum Place { kSupplier, kDepot, kForwardBase, kVillage };
constexpr const char* kVehicleNames[] = {"plane", "lorry", "truck"};

// Three vehicles in a chain. Each may wait for the one before it, or leave with the stock at its base.
hadr::Problem case1() {
  using hadr::TravelTime;
  return hadr::Problem({
      .commodities = {{.weight = 1}},
      .nodes = std::vector<hadr::Node>(4),
      .stock = {{.node = kSupplier, .quantity = 200},
                {.node = kDepot, .quantity = 100},
                {.node = kForwardBase, .quantity = 200}},
      .demand = {{.node = kVillage, .quantity = 500, .deadline = 6.2, .lateness = 0.001}},
      .routes = {{.origin = kSupplier, .to = kDepot, .travel = TravelTime::normal(1.5, 0.3), .cost = 1},
                 {.origin = kDepot, .to = kForwardBase, .travel = TravelTime::normal(2.5, 0.8), .cost = 1},
                 {.origin = kForwardBase, .to = kVillage, .travel = TravelTime::gamma(1.2, 0.6), .cost = 1}},
      .vehicles = {{.base = kSupplier, .max_weight = 1000, .routes = {0}},
                   {.base = kDepot, .max_weight = 1000, .routes = {1}},
                   {.base = kForwardBase, .max_weight = 1000, .routes = {2}}},
  });
}

hadr::Plan search(const hadr::Problem& problem) {
  const hadr::Stop stop(/*seconds=*/10);
  hadr::Plan plan = hadr::first_plan(problem, /*kept=*/{}, stop);
  for (int seed = 0; seed < 4; ++seed) plan = hadr::improve(problem, plan, seed, /*moves=*/500, stop);
  return hadr::polish(problem, plan, /*aim=*/{}, stop);
}

// Points of reliability per hour that each trip is held back.
std::vector<double> slopes(const hadr::Problem& problem, const hadr::Plan& plan) {
  std::vector<double> departs, quantities;
  for (const hadr::Trip& trip : plan.trips) departs.push_back(trip.depart);
  for (const hadr::Shipment& shipment : plan.shipments) quantities.push_back(shipment.quantity);
  std::vector<double> by_depart(departs.size()), by_quantity(quantities.size());
  hadr::Objective(problem, plan).value(departs, quantities, by_depart, by_quantity);
  return by_depart;
}

}  // namespace

int main() try {
  const hadr::Problem problem = case1();
  const hadr::Plan plan = search(problem);

  const hadr::Evaluation judged = hadr::evaluate(problem, plan);
  std::printf("reliability %.4f at a cost of %g\n", judged.score.reliability, judged.score.cost);

  const std::vector<double> by_depart = slopes(problem, plan);
  for (std::size_t k = 0; k < plan.trips.size(); ++k) {
    std::printf("%s leaves at %.3f with %g, slope %.2f\n", kVehicleNames[plan.trips[k].vehicle],
                plan.trips[k].depart, judged.loads[k].weight, by_depart[k]);
  }

  const hadr::Simulation played = hadr::simulate(problem, plan, {.runs = 100'000, .seed = 1});
  std::printf("simulated %.2f with a standard error of %.2f\n", played.mean, played.standard_error);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
