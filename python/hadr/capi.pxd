# The C interface for Cython. include/hadr/capi.h documents each call. None needs the GIL or raises.

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport int64_t, uint64_t


cdef extern from "hadr/capi.h" nogil:
    ctypedef enum hadr_status:
        HADR_OK
        HADR_INVALID_ARGUMENT
        HADR_INFEASIBLE_PLAN
        HADR_OUT_OF_MEMORY
        HADR_INTERNAL_ERROR

    enum:
        HADR_NO_ROUTE
        HADR_FLIGHT

    ctypedef struct hadr_problem
    ctypedef struct hadr_plan
    ctypedef struct hadr_state

    ctypedef enum hadr_table:
        HADR_COMMODITIES
        HADR_NODES
        HADR_STOCK
        HADR_DEMAND
        HADR_ROUTES
        HADR_VEHICLES

    ctypedef struct hadr_trip:
        int vehicle
        int unit
        int route
        double depart
        bint kept

    ctypedef struct hadr_stop:
        int node
        int route
        double wait_until
        int passes

    ctypedef struct hadr_course:
        int origin
        int end
        int end_route
        size_t stop_count
        const hadr_stop* stops

    ctypedef struct hadr_shipment:
        int stock
        int demand
        double quantity
        size_t legs
        const int* trips

    ctypedef struct hadr_await:
        int trip
        int feeder
        int stock
        double until

    ctypedef struct hadr_score:
        double reliability
        double cost
        double shortfall
        size_t violations

    const char* hadr_message(hadr_status status)

    hadr_status hadr_read(const char* path, hadr_problem** problem, hadr_plan** plan)
    int hadr_find(const hadr_problem* problem, hadr_table table, const char* id)

    hadr_status hadr_state_new(const hadr_problem* problem, hadr_state** state)
    void hadr_state_free(hadr_state* state)
    hadr_status hadr_problem_new(const hadr_state* state, hadr_problem** problem)
    hadr_status hadr_set_stock(hadr_state* state, int row, int node, int commodity, double quantity,
                               double available, double sd)
    hadr_status hadr_set_quantity(hadr_state* state, hadr_table stock_or_demand, int row, double quantity)
    hadr_status hadr_set_deadline(hadr_state* state, int demand, double deadline)
    hadr_status hadr_set_unit(hadr_state* state, int vehicle, int unit, double available, int node,
                              int max_trips)
    hadr_status hadr_set_route(hadr_state* state, int route, double opens, double mean, double sd)
    hadr_status hadr_set_budget(hadr_state* state, double budget)
    hadr_status hadr_decide(const hadr_problem* problem, const hadr_plan* old, double now, uint64_t seed,
                            int64_t moves, hadr_plan** plan)

    hadr_status hadr_plan_new(const hadr_problem* problem, const hadr_trip* trips, size_t trip_count,
                              const hadr_shipment* shipments, size_t shipment_count, hadr_plan** plan)
    hadr_status hadr_plan_new_with_courses(const hadr_problem* problem, const hadr_trip* trips,
                                           const hadr_course* courses, size_t trip_count,
                                           const hadr_shipment* shipments, size_t shipment_count,
                                           hadr_plan** plan)
    hadr_status hadr_plan_with_awaits(const hadr_plan* plan, const hadr_await* awaits, size_t await_count,
                                      hadr_plan** copy)
    void hadr_plan_free(hadr_plan* plan)
    void hadr_problem_free(hadr_problem* problem)

    size_t hadr_trip_count(const hadr_plan* plan)
    size_t hadr_shipment_count(const hadr_plan* plan)
    size_t hadr_await_count(const hadr_plan* plan)
    hadr_status hadr_get_trip(const hadr_plan* plan, size_t index, hadr_trip* trip)
    hadr_status hadr_get_course(const hadr_plan* plan, size_t index, hadr_course* course)
    hadr_status hadr_get_shipment(const hadr_plan* plan, size_t index, hadr_shipment* shipment)
    hadr_status hadr_get_await(const hadr_plan* plan, size_t index, hadr_await* found)

    hadr_status hadr_evaluate(const hadr_plan* plan, hadr_score* score)
    hadr_status hadr_gradient(const hadr_plan* plan, const double* departs, const double* quantities,
                              double* reliability, double* by_depart, double* by_quantity)
    hadr_status hadr_improve(const hadr_plan* plan, uint64_t seed, int64_t moves, hadr_plan** better)
    hadr_status hadr_simulate(const hadr_plan* plan, uint64_t seed, int64_t runs, double* mean,
                              double* standard_error, double* outcomes)


# These two need the GIL, and raise ValueError for anything but what CompiledProblem.capsule gives.
# A pointer lasts as long as its capsule.

cdef inline const hadr_problem* hadr_problem_in(object capsule) except NULL:
    return <const hadr_problem*> PyCapsule_GetPointer(capsule, "hadr_problem")


cdef inline const hadr_plan* hadr_plan_in(object capsule) except NULL:
    return <const hadr_plan*> PyCapsule_GetPointer(capsule, "hadr_plan")
