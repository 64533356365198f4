"""How much of a cycle is integrated: all of it, or the quarter that starts on φ1 = φ2 or on φ1 = −φ2."""

FULL_CYCLE, QUARTER_FROM_U, QUARTER_FROM_S = range(3)
