"""The numbers that direct the search, tuned on the families of bench/. docs/glossary.md has the words.

The core's own numbers are in cpp/src/search/parameters.hpp. A temperature is a share of the points that one
trip earns, and effort is counted in moves.
"""

from hadr import _core


class Limits:
    """A search that is given no limit makes `least_moves + moves_per_size * size**1.5` moves."""

    least_moves = 5000
    moves_per_size = 900
    most_moves = 1_500_000
    most_work_per_trip = 3e7  # about 0.4 s on one core. A trial annealing shows the work of a move
    trial_temperature = 0.02
    patience = 0.6  # it stops early after this share of its moves without a gain
    most_seconds = 45  # which leaves a slow machine time to end within a minute
    seconds_per_move = 30e-6  # assumed until it is measured


class Finish:
    """What follows the main search."""

    seconds_per_trip = 0.0015  # that a time limit keeps back for the polish
    seconds_per_row = 0.0004  # of demand, that it keeps back to load goods that were merged
    least_cost_moves = 5000  # for the cheapest of equally reliable drafts
    cost_moves_per_trip = 500  # on top of that
    most_rounded = 6  # other members of the population that are rounded to whole packs
    rounding_points = 0.2  # by which such a draft must beat the plan, to be tried
    epochs_per_rounding = 4  # during the search, so that the bound is compared with a real plan


class Genetic:
    founder_temperature = 0.06  # at the start of a member that has no parents
    child_temperature = 0.008
    temperature_spread = 3  # a child's is drawn from so many times lower to so many times higher
    final_temperature = 0.003
    moves_per_trip = 35  # of one annealing, up to `usual_size` trips. Larger problems get more
    usual_size = 24
    least_moves = 300  # of one annealing, or Python's share of the work would grow
    least_annealings = 15  # that must fit in the effort, to prefer this search to decomposition
    most_parts = 3  # and then the problem may have the size of so many parts
    annealings_per_member = 27
    small_population = 4  # that a short search has, once it can anneal each member so many times too
    largest_population = 40
    members_per_pair = 6  # an epoch makes two children for so many members
    crossover_chance = 0.75  # the other children are mutations
    mutation_share = 0.3  # of its parent's trips, that a mutation removes
    most_mutated = 8  # trips, on average
    first_distance = 0.2  # between survivors, as a share of the trips. It falls to 0
    least_gain = 1e-3  # points that count as progress


class Decomposition:
    part_size = 32  # trips
    first_temperature, final_temperature = 0.07, 0.004
    moves_for_full_heat = 1000  # per trip. A shorter run starts cooler, or it would not recover
    brief_moves = 50  # per trip, of an annealing that only tries a start
    waiting_effort = 0.05  # the most that each such annealing takes while the first dive is awaited
    dived_effort = 0.1  # the same for the first dive's trips
    least_epochs = 60  # so that the parts change often enough
    least_part_moves, most_part_moves = 100, 400  # in one epoch
    most_extra_moves = 3  # times its share, for a part whose moves take little work
    moves_per_load = 20  # per trip, between two loadings of the whole plan, which take about one move a trip


class Routing:
    """Here a size is a number of stops. cpp/src/rounds/router.hpp has the unit of the temperatures."""

    first_temperature, final_temperature = _core.ROUTER_HOT, _core.ROUTER_COLD
    widening_for_cost = 3  # where money has a price, the first is so many times higher, and the last lower
    new_founders_for_cost = 0.5  # the share of the founders that then start from nothing
    least_cooling = 4  # the first temperature over the last one, where the first is low
    moves_for_full_heat = 500  # per stop. A shorter annealing starts cooler, or it would not recover
    least_annealing_moves = 600  # a founder gets `least_annealing_moves + annealing_moves * size**1.5` moves
    annealing_moves = 20
    least_annealings = 10  # that must fit in the effort, to prefer the genetic search to one annealing
    annealings_per_member = 8  # that are still to come. So the population shrinks toward the end
    largest_population = 16
    child_moves = 0.3  # as a share of a founder's
    least_child_heat = 0.1  # a child's first temperature is drawn from this share of a founder's to all of it
    least_moves = 15_000  # in place of `Limits.least_moves`
    moves_per_size = 200  # in place of `Limits.moves_per_size`
    most_moves = 400_000  # in place of `Limits.most_moves`
    least_moves_for_two = 500  # per stop, for a second router where moves are counted
    least_epoch_moves, most_epoch_moves = 100, 1500  # of one router
    selections = 16  # in one long annealing
    moves_per_offer = 100  # per stop, between two looks by the judge, which take about 3 moves a stop
    first_offer = 3  # the same before the first look. It then doubles
    least_gain = 1e-3  # points, or per cent of the cost, that count as progress
    seconds_per_stop = 0.0005  # that a time limit keeps back for the polish
    cost_effort = 0.03  # the least share that is left for the cheapest of equally reliable plans
    cost_patience = 60  # annealings
    # The search for direct trips as a start:
    most_stops_for_direct = 3  # on an average trip of the first plan
    least_size_for_direct = 4
    least_moves_for_direct = 100  # per stop
    trial_effort = 0.03  # for each of the two searches
    direct_handicap = 10  # points by which its trial may be behind, since it gains more from a longer run
    direct_effort = 0.95  # of what is left then
    heat_after_direct = 0.02  # times the first temperature


class Dives:
    least_noise, most_noise = 0.5, 2  # each trip's score is multiplied by up to exp(noise), or divided
    size_for_full_noise = 80  # a larger dive gets less, since most random choices lose points
    # In the genetic search:
    first_chance = 0.8  # that a start comes from a dive. It falls to 0, since late ones cannot catch up
    most_genetic_effort = 0.6
    removed_from_member = 0.65  # the share of its trips that the dive chooses again
    genetic_bound_work = 2  # per move, until the first dive has ended
    # In decomposition:
    least_moves_to_wait = 150  # per trip. The first dive takes as long as about 100
    size_for_full_wait = 200  # a smaller problem's dive takes less for each trip
    most_waiting = 0.75  # the share of the effort for which the first dive is awaited
    decomposition_bound_work = 8  # per move meanwhile, since the dive's trips mostly replace the draft
    further_effort = 0.5  # for more dives
    removed_from_best = 0.4
    least_brief_annealings = 4  # that must still fit in that effort


class Money:
    """The budget is a soft limit with an adaptive penalty, as in Vidal and others (2012)."""

    first_price = 0.1  # as a share of the points that a unit of money has earned on average
    log_price_range = 7
    overspent_share = 0.7  # the price settles where this share of the drafts is past the budget
    step = 0.3  # in the log of the price, for each draft
    rise_per_excess = 4  # a further step of at most 1, for each share of the budget that a draft is past it
    price_spread = 5  # each child's price is drawn from so many times lower to so many times higher
    founders_discount = 0.2  # so that they try the expensive vehicles
    most_penalty_rises = 7  # for a child that ends past the budget
    penalty_rise, price_fall = 2.5, 0.8  # at each of those
    first_penalty_share = 0.3  # in decomposition, of the price that only overspending pays. It rises to 1


class TradeOff:
    """The short searches from a finished plan. Each effort is a share of the main search's moves."""

    rule_effort = 0.15  # to find what `min_share` has cost, and again for `keep`
    haste_effort = 0.3
    thrift_effort = 0.5
    prices = 4  # of an hour, that are tried for haste
    first_speedup = 0.3  # the first price pays all of the points for this share of the time of arrival
    price_factor = 4.0  # between two prices, until one loses too much
    budgets, budgets_by_loading = 6, 10  # that are tried for thrift
    least_saving = 0.02  # the share of the cost that the first of them leaves out
    saving_per_loss = 4  # or so many times the share of the reliability that may be given up
    grace_seconds = 0.3  # past a time limit, for the last steps and the hints
    hint_effort = 0.04
    hinted_haste, least_hinted_hours = 0.5, 1.0
    least_moves_to_hint = 20_000  # after a shorter search, the hint of haste changes only times
    hinted_thrift, least_hinted_saving = 0.1, 0.1  # points, and a share of the cost
    least_hint_moves, hint_moves_per_trip = 50, 5  # of a first look for that saving
    hopeless_points = 1.0  # if it loses so much more, the search for the saving ends


class BoundWork:
    """The bound's units of work. One takes about as long as a move."""

    per_move = 0.1
    per_move_for_gap = 3.0  # with `gap`
    most_for_first_dive = 300_000
    between_checks = 500  # of whether the first dive has ended
