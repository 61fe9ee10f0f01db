// The C calls that read a problem, change it, and decide again.
#include <algorithm>
#include <array>
#include <fstream>

#include "capi/handles.hpp"
#include "hadr/search.hpp"
#include "require.hpp"

using namespace hadr;

struct hadr_state {
  ProblemData data;
  std::shared_ptr<const Ids> ids;
};

namespace {

template <class Change>
hadr_status changing(hadr_state* state, Change change) {
  return state ? guarded([&] { return change(state->data), HADR_OK; }) : HADR_INVALID_ARGUMENT;
}

template <class Row>
Row& row_of(std::vector<Row>& rows, int index) {
  require(has(rows, index), "no such row");
  return rows[index];
}

}  // namespace

hadr_status hadr_read(const char* path, hadr_problem** problem, hadr_plan** plan) {
  if (!path || !problem) return HADR_INVALID_ARGUMENT;
  return guarded([&] {
    std::ifstream file(path, std::ios::binary);
    Stored stored = read_stored(file);
    auto made = std::make_unique<hadr_problem>(
        hadr_problem{std::make_shared<const Problem>(std::move(stored.problem)),
                     std::make_shared<const Ids>(std::move(stored.ids))});
    if (plan) *plan = hand_over(*made, std::move(stored.plan));
    *problem = made.release();
    return HADR_OK;
  });
}

int hadr_find(const hadr_problem* problem, hadr_table table, const char* id) {
  constexpr std::array kTables = {&Ids::commodities, &Ids::nodes,  &Ids::stock,
                                  &Ids::demand,      &Ids::routes, &Ids::vehicles};
  if (!problem || !id || !has(kTables, table)) return -1;
  const std::vector<std::string>& ids = *problem->ids.*kTables[table];
  const auto found = std::find(ids.begin(), ids.end(), id);
  return found == ids.end() ? -1 : static_cast<int>(found - ids.begin());
}

hadr_status hadr_state_new(const hadr_problem* problem, hadr_state** state) {
  if (!problem || !state) return HADR_INVALID_ARGUMENT;
  return guarded([&] { return *state = new hadr_state{problem->shared->data(), problem->ids}, HADR_OK; });
}

void hadr_state_free(hadr_state* state) { delete state; }

hadr_status hadr_problem_new(const hadr_state* state, hadr_problem** problem) {
  if (!state || !problem) return HADR_INVALID_ARGUMENT;
  return guarded([&] {
    return *problem = new hadr_problem{std::make_shared<const Problem>(state->data), state->ids}, HADR_OK;
  });
}

hadr_status hadr_set_stock(hadr_state* state, int row, int node, int commodity, double quantity,
                           double available, double sd) {
  return changing(state, [&](ProblemData& data) {
    const TravelTime comes = TravelTime::normal(available, sd);
    Stock& stock = row == -1 ? data.stock.emplace_back() : row_of(data.stock, row);
    stock.node = node, stock.commodity = commodity, stock.quantity = quantity, stock.available = comes;
  });
}

hadr_status hadr_set_quantity(hadr_state* state, hadr_table table, int row, double quantity) {
  return changing(state, [&](ProblemData& data) {
    require(table == HADR_STOCK || table == HADR_DEMAND, "no such column");
    if (table == HADR_STOCK) return void(row_of(data.stock, row).quantity = quantity);
    Demand& need = row_of(data.demand, row);
    if (need.quantity_sd > 0) need.quantity_sd *= quantity / need.quantity;
    need.quantity = quantity;
  });
}

hadr_status hadr_set_deadline(hadr_state* state, int demand, double deadline) {
  return changing(state, [&](ProblemData& data) { row_of(data.demand, demand).deadline = deadline; });
}

hadr_status hadr_set_unit(hadr_state* state, int vehicle, int unit, double available, int node,
                          int max_trips) {
  return changing(state, [&](ProblemData& data) {
    Unit& own = row_of(row_of(data.vehicles, vehicle).units, unit);
    own.available = available, own.max_trips = max_trips;
    own.node = node == -1 ? std::nullopt : std::optional(node);
  });
}

hadr_status hadr_set_route(hadr_state* state, int route, double opens, double mean, double sd) {
  return changing(state, [&](ProblemData& data) {
    Route& own = row_of(data.routes, route);
    if (mean >= 0) {
      own.travel = TravelTime::lognormal(mean, sd);
      if (own.cycle_is_default) own.cycle.reset();
    }
    own.opens = std::min(opens, kMostHours);
  });
}

hadr_status hadr_set_budget(hadr_state* state, double budget) {
  return changing(state, [&](ProblemData& data) { data.budget = budget; });
}

hadr_status hadr_decide(const hadr_problem* problem, const hadr_plan* old, double now, uint64_t seed,
                        int64_t moves, hadr_plan** plan) {
  if (!problem || !old || !plan || moves < 0) return HADR_INVALID_ARGUMENT;
  return guarded([&] {
    return *plan = hand_over(*problem, decide(*problem->shared, plan_of(*old), now, seed, moves)), HADR_OK;
  });
}
