"""A reliability that no feasible plan exceeds. docs/bound.md has the argument.

`Bound(problem).value` starts at the ceiling, and `tighten(known, work, stop)` lowers it. The
core's cpp/src/bound/bound.hpp describes each member.
"""

from hadr._core import Bound

__all__ = ["Bound"]
