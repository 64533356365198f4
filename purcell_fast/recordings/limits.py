"""How large and how small a recording may be."""

from purcell_fast.errors import InputError

MOST_BYTES = 128 * 2**20
MOST_FRAMES = 1_000_000
# Points or joints, in all frames together.
MOST_SAMPLES = 20_000_000
FEWEST_FRAMES = 5
# Those of three links.
FEWEST_POINTS = 4


class TooFewFramesError(InputError):
    pass


def check_extent(frames: int, each: int, what: str) -> None:
    if frames > MOST_FRAMES or frames * each > MOST_SAMPLES:
        limits = f"{MOST_FRAMES:,} frames, and {MOST_SAMPLES:,} {what} in all"
        raise InputError(f"{frames:,} frames of {each:,} {what} are beyond the limits of {limits}. Give a part of it.")


def check_enough(frames: int, of: int, why: str = "") -> None:
    if frames < FEWEST_FRAMES:
        raise TooFewFramesError(
            f"Only {frames} of {of:,} frames can be used, and a recording needs {FEWEST_FRAMES}.{why}"
        )
