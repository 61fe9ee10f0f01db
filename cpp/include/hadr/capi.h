/* The C interface, for C, Cython and any language that calls C.
 *
 * A problem is read from a file, or handed over from C++ (at the end of this file) or from Python. Problems
 * and plans never change, so any number of threads may share one. No call needs Python's GIL, and none writes
 * its outputs unless it returns HADR_OK. Rows are counted from 0, in the order of the problem's tables, and
 * times are hours after the start.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "hadr/export.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum hadr_status {
  HADR_OK = 0,
  HADR_INVALID_ARGUMENT = 1,
  HADR_INFEASIBLE_PLAN = 2,
  HADR_OUT_OF_MEMORY = 3,
  HADR_INTERNAL_ERROR = 4
} hadr_status;

typedef struct hadr_problem hadr_problem;
typedef struct hadr_plan hadr_plan; /* it keeps its problem alive */

typedef struct hadr_state hadr_state; /* a copy of a problem that one thread may change */

typedef enum hadr_table {
  HADR_COMMODITIES,
  HADR_NODES,
  HADR_STOCK,
  HADR_DEMAND,
  HADR_ROUTES,
  HADR_VEHICLES
} hadr_table;

/* In place of a route's index. */
enum {
  HADR_NO_ROUTE = -1, /* the trip is not direct: see hadr_get_course */
  HADR_FLIGHT = -2    /* the straight flight of a vehicle with a speed */
};

typedef struct hadr_trip {
  int vehicle;
  int unit;
  int route;
  double depart;
  int kept; /* not 0: the search may change its cargo and nothing else */
} hadr_trip;

/* A place where a trip unloads or that it passes through, and the way to it. */
typedef struct hadr_stop {
  int node;
  int route;         /* forwards or backwards, or HADR_FLIGHT */
  double wait_until; /* unloading starts no earlier; 0 or less for no wait */
  int passes;        /* not 0: it only passes through, and `wait_until` is not read */
} hadr_stop;

/* Where a trip goes. With no stops it goes along its own `route` and back, and the rest has no meaning. */
typedef struct hadr_course {
  int origin;
  int end;
  int end_route; /* as that of hadr::Trip */
  size_t stop_count;
  const hadr_stop* stops;
} hadr_course;

typedef struct hadr_shipment {
  int stock;
  int demand;
  double quantity;
  size_t legs;
  const int* trips; /* its chain: `legs` positions among the plan's trips */
} hadr_shipment;

/* With flexible orders, a trip waits for another to unload at its origin, or for a stock row to come in. */
typedef struct hadr_await {
  int trip;
  int feeder, stock; /* one of the two. The other is -1 */
  double until;
} hadr_await;

typedef struct hadr_score {
  double reliability;
  double cost;
  double shortfall;
  size_t violations; /* 0 for a feasible plan */
} hadr_score;

/* A sentence that lasts for ever. */
HADR_API const char* hadr_message(hadr_status status);

/* Reads a file that Python's CompiledProblem.save wrote. `plan` may be NULL. */
HADR_API hadr_status hadr_read(const char* path, hadr_problem** problem, hadr_plan** plan);

/* The row with this id, or -1. Only a problem that comes from `hadr_read` has ids, and so do its changed
 * copies. */
HADR_API int hadr_find(const hadr_problem* problem, hadr_table table, const char* id);

/* Copies the arrays, which may be NULL when empty. The plan need not be feasible, but each shipment's trips
 * must lead from its stock to its demand. */
HADR_API hadr_status hadr_plan_new(const hadr_problem* problem, const hadr_trip* trips, size_t trip_count,
                                   const hadr_shipment* shipments, size_t shipment_count, hadr_plan** plan);

/* The same with a course for each trip. The `route` of a trip with stops is not read. */
HADR_API hadr_status hadr_plan_new_with_courses(const hadr_problem* problem, const hadr_trip* trips,
                                                const hadr_course* courses, size_t trip_count,
                                                const hadr_shipment* shipments, size_t shipment_count,
                                                hadr_plan** plan);

/* A copy of a plan that has these awaits in place of its own. */
HADR_API hadr_status hadr_plan_with_awaits(const hadr_plan* plan, const hadr_await* awaits,
                                           size_t await_count, hadr_plan** copy);

/* Each does nothing with NULL. What a Python capsule holds is Python's to free. */
HADR_API void hadr_plan_free(hadr_plan* plan);
HADR_API void hadr_problem_free(hadr_problem* problem);

/* Each is 0 for NULL. */
HADR_API size_t hadr_trip_count(const hadr_plan* plan);
HADR_API size_t hadr_shipment_count(const hadr_plan* plan);
HADR_API size_t hadr_await_count(const hadr_plan* plan);

/* A course's `stops` and a shipment's `trips` last as long as the plan. */
HADR_API hadr_status hadr_get_trip(const hadr_plan* plan, size_t index, hadr_trip* trip);
HADR_API hadr_status hadr_get_course(const hadr_plan* plan, size_t index, hadr_course* course);
HADR_API hadr_status hadr_get_shipment(const hadr_plan* plan, size_t index, hadr_shipment* shipment);
HADR_API hadr_status hadr_get_await(const hadr_plan* plan, size_t index, hadr_await* found);

/* Its figures, whether it is feasible or not. Where they are sampled, the standard error is 0.05 or less. */
HADR_API hadr_status hadr_evaluate(const hadr_plan* plan, hadr_score* score);

/* Reliability and its subgradient, from tables, were the plan to have these times and quantities. `departs`
 * and `by_depart` have an entry per trip, `quantities` and `by_quantity` one per shipment. Allocates nothing,
 * unless the plan is large or has waits or nights. It is only for a timetable with no correlation. */
HADR_API hadr_status hadr_gradient(const hadr_plan* plan, const double* departs, const double* quantities,
                                   double* reliability, double* by_depart, double* by_quantity);

/* Tries `moves` changes to a feasible plan, which may be empty. `better` is a new plan that is no worse. */
HADR_API hadr_status hadr_improve(const hadr_plan* plan, uint64_t seed, int64_t moves, hadr_plan** better);

/* To change a problem, make a state of it, set cells, and make a new problem of that. They share their
 * tables. */
HADR_API hadr_status hadr_state_new(const hadr_problem* problem, hadr_state** state);
HADR_API void hadr_state_free(hadr_state* state);
HADR_API hadr_status hadr_problem_new(const hadr_state* state, hadr_problem** problem);

/* A `row` of -1 adds one at the end. Stock comes at a normal time, with this mean and sd. */
HADR_API hadr_status hadr_set_stock(hadr_state* state, int row, int node, int commodity, double quantity,
                                    double available, double sd);
HADR_API hadr_status hadr_set_quantity(hadr_state* state, hadr_table stock_or_demand, int row,
                                       double quantity);
HADR_API hadr_status hadr_set_deadline(hadr_state* state, int demand, double deadline);
/* When and where a unit can next leave, and how many more trips it may make. A `node` of -1 is its base. */
HADR_API hadr_status hadr_set_unit(hadr_state* state, int vehicle, int unit, double available, int node,
                                   int max_trips);
/* No trip starts on it before `opens`, which may be INFINITY. A `mean` of 0 or more gives it a lognormal
 * time. */
HADR_API hadr_status hadr_set_route(hadr_state* state, int route, double opens, double mean, double sd);
HADR_API hadr_status hadr_set_budget(hadr_state* state, double budget);

/* As hadr::decide: a plan for `problem`, from a plan for the problem that it was changed from. */
HADR_API hadr_status hadr_decide(const hadr_problem* problem, const hadr_plan* old, double now, uint64_t seed,
                                 int64_t moves, hadr_plan** plan);

/* Plays a feasible plan out `runs` times. `outcomes` is NULL, or takes the points that each run delivers. */
HADR_API hadr_status hadr_simulate(const hadr_plan* plan, uint64_t seed, int64_t runs, double* mean,
                                   double* standard_error, double* outcomes);

#ifdef __cplusplus
} /* extern "C" */

namespace hadr {

class Problem;
struct Plan;

// Each makes a handle for the caller to free. The second throws std::invalid_argument as Objective does.
HADR_API hadr_problem* hand_over(const Problem& problem);
HADR_API hadr_plan* hand_over(const hadr_problem& problem, Plan plan);

HADR_API const Plan& plan_of(const hadr_plan& plan);
// Whether the plan was made for this very handle.
HADR_API bool belongs_to(const hadr_plan& plan, const hadr_problem& problem);

}  // namespace hadr
#endif
