"""The default search against an enumeration of trips on a time grid, on seeded scenarios of up to 4 trips.

Run `python -m bench.small_cases [--rounds] [COUNT] [FIRST_SEED]`. With --rounds, they have the columns of
rounds and working days. A bound below the enumeration's best plan also counts as a miss.
"""

import sys

from tests.support.scenarios import tiny, tiny_rounds
from tests.support.small_cases import miss


def main(count: int = 200, first_seed: int = 0, *, rounds: bool = False) -> None:
    misses = []
    for seed in range(first_seed, first_seed + count):
        if found := miss(tiny_rounds(seed) if rounds else tiny(seed), rounds):
            misses.append(seed)
            print(f"Seed {seed}: {found}", flush=True)
    print("| Scenarios | As good as the enumeration, or better | Seeds that miss |\n|--:|--:|---|")
    print(f"| {count} | {count - len(misses)} | {', '.join(map(str, misses))} |")


if __name__ == "__main__":
    main(*(int(word) for word in sys.argv[1:] if word != "--rounds"), rounds="--rounds" in sys.argv)
