"""The numbers that direct the search. The core's own are in the files cpp/src/*/parameters.hpp.

Effort is counted in moves, and a plan's size in stops.
"""


class Limits:
    """A search that is given no limit makes `least_moves + moves_per_size * size**1.5` moves."""

    least_moves = 10_000
    moves_per_size = 500
    most_moves = 1_000_000
    most_seconds = 45  # which leaves a slow machine time to end within a minute
    patience = 0.6  # it stops early after this share of its moves without a gain
    seconds_per_move = 30e-6  # assumed until it is measured


class Annealing:
    """One annealing has at most `least_moves + moves_per_square * size**2` moves. Then another follows."""

    least_moves = 100
    moves_per_square = 50
    moves_for_two = 1000  # per stop, for a second annealer where moves are counted
    least_epoch, most_epoch = 50, 2000  # moves of one annealer, between two looks at the clock
    stops_per_part = 100  # at least, for annealers to divide a plan
    selections = 16  # of the best of several annealers, in one annealing
    moves_per_offer = 300  # per stop, between two looks by the judge


class Dives:
    brief_moves = 40  # per stop, of the annealing that shows what a dive is worth
    most_waiting = 0.75  # the share of the effort for which the first dive is awaited
    further_effort = 0.7  # of what is left then, for more dives
    most_further = 400
    least_removed, most_removed = (
        0.1,
        1.0,
    )  # the share of the best draft's trips that such a dive chooses again
    noise = 1.5  # each trip's merit is multiplied by up to exp(noise), or divided
    size_for_full_noise = 80  # a larger dive gets less, since most random choices lose points


class Hubs:
    effort = 0.5  # at most
    races, stages = 2, 5  # that each race leaves effort for
    thinning = 3  # one in so many goes on to the next stage
    most_entries = 80
    least_moves, most_moves = 5, 20  # per stop for one entry, and per squared stop for one stage


class Caution:
    """One stage of an annealing has so many moves or more, since it needs a network of its own."""

    moves_per_stop, moves_per_route = 10, 0.2
    most_stages = 40
    least_share = 0.15  # by which the chances move after a stage
    moves_per_square = 8  # of an annealing. A draft only estimates the aim, so the judge should see many


class Hedges:
    effort = 0.1  # at most, for trips that stand in where others fail
    most_failures = 12  # in a row
    least_moves, moves_per_stop = 20, 5  # of the search for such trips
    share_left_over = 0.3  # of those searches, that leave the settled trips their cargo
    # Of each step that loads cargo on worlds, in chains times worlds.
    least_work, work_per_move, most_work = 3e5, 10, 5e6


class Finish:
    """What follows the search for reliability."""

    cost_effort = 0.03  # the least share that is left for the cheapest of equally reliable plans
    # That search ends after `least_moves + moves_per_cube * size**3` moves without a gain.
    least_moves, moves_per_cube = 1000, 20
    tie_moves = 30  # per stop, for the earliest of equally cheap plans
    moves_per_turn = 10  # per stop. The polish makes one turn for so many moves of the search
    work_on_waits, most_work_on_waits = 5, 1e6  # per move, in legs times worlds, to tune them at the end
    seconds_per_stop = 0.0005  # that a time limit keeps back for the polish
    share_to_sample, most_seconds_to_sample = 0.1, 0.4  # and to judge a plan on sampled worlds
    seconds_per_row = 0.0004  # of demand, that it keeps back to load goods that were merged


class TradeOff:
    """The short searches from a finished plan. Each effort is a share of the main search's moves."""

    rule_effort = 0.15  # to find what `min_share` has cost, and again for `keep`
    effort = 0.3  # for thrift, and again for haste
    late_effort = 0.1  # for need that cannot be met on time
    hint_effort = 0.02
    tidiness = 0.01  # what all stops count in thrift, as a share of the cost, and again all hours
    corrections = 4  # of the points that a draft must keep, so that its plan loses what it may
    effort_before_correction = 0.7  # of what is left
    budgets = 10  # that are tried for thrift, with the same trips
    grace_seconds = 0.3  # past a time limit, for the last steps and the hints
    unseen_points = 0.01  # that sampling cannot show, so that flexible orders may lose them to be sooner
    hinted_haste, least_hinted_hours = 0.5, 1.0
    hinted_thrift, least_hinted_saving = 0.1, 0.1  # points, and a share of the cost


class BoundWork:
    """The bound's units of work. One takes about as long as two moves."""

    per_move = 0.05
    per_move_for_gap = 2.0  # with `gap`
    between_checks = 200  # of whether the first dive has ended
