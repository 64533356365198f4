"""The width of a pack, and the sampled gait that the kernels for prescribed strokes read."""

# Strokes integrated side by side. Even where a register holds only four, four would be no faster.
LANES = 8

# The rows of `samples`, shape (6, nodes): a gait, sampled where RK4 needs it.
#   U, W         (s1 + s2)/2 and (s1 − s2)/2, so that aspect scales W alone
#   DU, DW       their rates, for a step of length 1
#   PER_RATE     1 / (the moving joint's rate), which turns power into torque; else 0
#   PIECE_NODES  the length of the node's smooth piece: 1 + 4 nodes for each pair of steps
U, W, DU, DW, PER_RATE, PIECE_NODES = range(6)
SAMPLE_ROWS = 6
