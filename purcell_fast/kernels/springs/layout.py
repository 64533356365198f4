"""The arrays and records that the sprung kernels exchange. In scratch arrays each row is one pack."""

from typing import NamedTuple

from purcell_fast.arrays import Floats
from purcell_fast.kernels.numbers import Pack

# The rows of `block`, shape (21, strokes): ten that the kernels read and eleven that they write.
#   BACK, ETA, FRONT  the three links' lengths
#   TABLE_ROW         for interacting rods, where the stroke's table of G and W begins
#   CONTACT           positive if the links collide; its size means nothing
FIELDS = (
    *("drag_ratio", "aspect", "eps", "back", "eta", "front", "payload", "stiffness", "slenderness", "table_row"),
    *("displacement", "drift", "rotation", "period", "displacement_error", "period_error"),
    *("peak_angle", "contact", "multiplier", "heading", "status"),
)
DRAG_RATIO, ASPECT, EPS, BACK, ETA, FRONT, PAYLOAD, STIFFNESS, SLENDERNESS, TABLE_ROW = range(10)
INPUT_ROWS, STATUS, ALL_ROWS = 10, 20, 21

# What the kernels say of a stroke: its cycle was found, its branch of cycles ends before eps, or
# the cycle on the coarse mesh is not near one on the fine mesh.
FOUND, BRANCH_ENDS, MESHES_DISAGREE = range(3)

# The rows of a mesh, shape (5, steps × stages): the gait at each node, which is one stage of one step.
#   U, W      (s1 + s2)/2 and (s1 − s2)/2
#   DU, DW    their rates, times the step's duration
#   DURATION  of the step
U, W, DU, DW, DURATION = range(5)

# A cycle is one array. Rows 0 and 1 hold the joints' angles at t = 0. Row 2 + 2 node + joint holds the
# joint's *move* at that node: its rate there, times the step's duration.
FIRST_MOVE = 2

# The rows that `path` has for the end of each step: φ1, φ2, x, y, θ and the energy spent.
PATH_X, PATH_Y, PATH_THETA, PATH_ENERGY, PATH_ROWS = range(2, 7)


class Tableau(NamedTuple):
    """A Runge–Kutta method whose last stage ends the step."""

    a: Floats  # stage i stands at the step's start + Σ a[i, j] · move j
    b: Floats  # shape (1, stages): the step ends at its start + Σ b[j] · move j
    c: Floats  # when each stage falls, as a share of the step
    cubic: Floats  # row n turns the moves into the coefficient of shareⁿ⁺¹ in the angle's change
    halves: Floats  # turns the moves of a step into those of its two halves
    explicit: bool


class Setup(NamedTuple):
    """What all strokes of a call share: the joints from `first` to before `stop`, counted from 0, are sprung."""

    first: int
    stop: int
    by_torque: bool
    closing: float  # the mesh ends at this multiple of the first angles: 1 for a whole cycle, −1 for a mirrored half
    uneven: bool | None  # True for local drag on another body than Purcell's. As None it selects another kernel


class Forcing(NamedTuple):
    """At a sprung joint the torque is gain · command − stiffness · angle, and the command is eps · s(t)."""

    eps: Pack
    aspect: Pack
    stiffness: Pack
    gain: Pack


class Scratch(NamedTuple):
    """One worker's arrays, each of shape (rows, LANES)."""

    state: Floats
    system: Floats  # the linear equations of one step
    cycle: Floats
    kept: Floats  # the last cycle that was solved on the coarse mesh
    earlier: Floats  # and the one before it
    updates: Floats  # three rows for each move: its Newton update, and that update's slopes by the step's first angles
    path: Floats
    coarse_path: Floats
    work: Floats  # the fluid's own, of the shape that it asks for
