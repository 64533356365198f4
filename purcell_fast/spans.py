"""How much of a cycle is integrated: all of it, the quarter that starts on φ1 = φ2 or on φ1 = −φ2, or a half."""

FULL_CYCLE, QUARTER_FROM_U, QUARTER_FROM_S, HALF_CYCLE = range(4)
# How often each span, or its mirror image, stands in a cycle.
REPEATS = (1, 4, 4, 2)
