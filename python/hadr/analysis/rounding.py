"""Round figures for amounts that hadr suggests."""

import math


def rounded_up(amount: float, digits: int) -> float:
    """Return the least number of so many significant digits that covers the amount, rounding errors aside."""
    if amount <= 0:
        return 0
    step = 10.0 ** (math.floor(math.log10(amount)) - digits + 1)
    return float(f"{step * math.ceil(amount / step - 1e-9):.{digits}g}")
