"""What is known of a gait's times beyond their ratios."""

from typing import NamedTuple


class Clock(NamedTuple):
    tick: float = 1.0  # the seconds in one unit of the times
    # Whether the rows were made for a servo's own clock. Such a gait is played as written, also within limits.
    is_sampled: bool = False
