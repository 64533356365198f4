"""The sprung swimmer by SciPy's stiff solver and plain shooting. It shares no code with the package."""

from itertools import pairwise

import numpy as np
from scipy.integrate import odeint, solve_ivp
from scipy.linalg.lapack import dgesv
from slow_solver import POINTS

SPRUNG = {"both": slice(0, 2), "1": slice(0, 1), "2": slice(1, 2)}


def polygon(points, times=None):
    """A timed path is a list of (start, end, function from time to the command and its rate).

    `times` has one value more than `points`, for the return to the first. Without it the speed is even.
    """
    corners = np.array([*points, points[0]], dtype=float)
    if times is None:
        times = np.append(0, np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1)))
    times = (np.array(times) - times[0]) / (times[-1] - times[0])
    return [
        (t0, t1, lambda t, a=a, t0=t0, rate=(b - a) / (t1 - t0): (a + (t - t0) * rate, rate))
        for (a, b), (t0, t1) in zip(pairwise(corners), pairwise(times), strict=True)
    ]


def fourier(cos, sin, mean=(0, 0)):
    cos, sin, orders = np.array(cos), np.array(sin), 2 * np.pi * np.arange(1, len(cos) + 1)

    def command(t):
        c, s = np.cos(orders * t), np.sin(orders * t)
        return mean + c @ cos + s @ sin, (orders * c) @ sin - (orders * s) @ cos

    return [(0.0, 1.0, command)]


CIRCLE = fourier(np.sqrt([[0.5, 0.5]]), np.sqrt(0.5) * np.array([[1, -1]]))
FLAP = fourier([[0, 0]], [[0, 1]])
SQUARE = polygon([(1, 1), (1, -1), (-1, -1), (-1, 1)])


def local_drag(lengths, payload, drag_ratio):
    """G and W from the drag at two Gauss points on each link, and at the front tip. Points are complex numbers."""
    back, middle, front = lengths
    links = [0, 0, 1, 1, 2, 2, 2]
    roots, turns = np.array([-1, -1, 1])[links] * middle / 2, np.array([[-1.0, 0], [0, 0], [0, 1]])[links]
    reaches = np.array([-back, middle, front])[links] * np.append(np.tile(POINTS, 3), 1)
    shares = np.repeat(lengths, 2) / 2
    drags = np.append([*shares, payload], [*drag_ratio * shares, payload])[:, None]
    velocity = np.tile([1, 1j, 0, 0, 0], (7, 1))

    def fluid(angles):
        along = np.exp(1j * (turns @ angles))
        swings = 1j * reaches * along
        velocity[:, 2], velocity[:, 3:] = 1j * roots + swings, swings[:, None] * turns
        local = velocity / along[:, None]
        parts = np.concatenate([local.real, local.imag])
        full = parts.T @ (drags * parts)
        connection = -solve(full[:3, :3], full[:3, 3:])
        return connection, full[3:, 3:] + full[3:, :3] @ connection

    return fluid


def solve(matrix, right):
    """NumPy's checks would take most of the time."""
    return dgesv(matrix, right)[2]


class Swimmer:
    """`fluid` takes the two angles and returns G and W. By default it is local drag.

    The state is x, y, θ, the energy spent, and the sprung joints' *lags*: how far each is from where its spring
    would hold it. A stiff spring's torque would be lost in the rounding of the angle itself.
    """

    def __init__(
        self,
        path,
        eta,
        eps,
        stiffness,
        springs="both",
        drive="angle",
        drag_ratio=2,
        aspect=1,
        fluid=None,
        tolerance=1e-10,
        skew=0,
        payload=0,
    ):
        self.tolerance, self.lengths = (
            tolerance,
            np.array([(1 - eta) * (1 - skew), 2 * eta, (1 - eta) * (1 + skew)]) / 2,
        )
        self.path, self.stiffness, self.sprung = path, stiffness, SPRUNG[springs]
        self.gain = stiffness if drive == "angle" else 1
        self.held = self.gain / stiffness if stiffness else 0
        self.scale = eps / 2 * np.array([[1 + aspect, 1 - aspect], [1 - aspect, 1 + aspect]])
        self.fluid = fluid or local_drag(self.lengths, payload, drag_ratio)
        drag = self.fluid(np.zeros(2))[1].diagonal()[self.sprung].min()
        self.sizes = np.array([1, 1, 1, drag, drag / (drag + stiffness), drag / (drag + stiffness)])

    def shape(self, wanted, lags):
        angles = wanted.copy()
        angles[self.sprung] = self.held * wanted[self.sprung] + lags
        return angles

    def field(self, t, state, command):
        sprung, lags = self.sprung, state[4:]
        wanted, wanted_rates = (self.scale @ vector for vector in command(t))
        connection, metric = self.fluid(self.shape(wanted, lags))
        rates = wanted_rates.copy()
        rates[sprung] = 0
        torques = -self.stiffness * lags if self.stiffness else wanted[sprung]
        rates[sprung] = solve(metric[sprung, sprung], torques - metric[sprung] @ rates)
        vx, vy, omega = connection @ rates
        velocity = complex(vx, vy) * np.exp(1j * state[2])
        return [
            velocity.real,
            velocity.imag,
            omega,
            rates @ metric @ rates,
            *(rates - self.held * wanted_rates)[sprung],
        ]

    def swim(self, lags):
        """Return the last state, and each leg's command and solution."""
        state, legs = np.append(np.zeros(4), lags), []
        for start, end, command in self.path:
            solved = solve_ivp(self.field, (start, end), state, "LSODA", dense_output=True, **self.options(command))
            assert solved.success, solved.message
            state = solved.y[:, -1]
            legs.append((command, solved.sol))
        return state, legs

    def last_lags(self, lags, until=1.0):
        """By the same method, but quicker, since it keeps nothing on the way."""
        state = np.append(np.zeros(4), lags)
        for start, end, command in self.path:
            if start < until - 1e-12:
                times = (start, min(end, until))
                state = odeint(self.field, state, times, tfirst=True, mxstep=10**6, **self.options(command))[-1]
        return state[4:]

    def options(self, command):
        sizes = self.sizes[: 4 + self.sprung.stop - self.sprung.start]
        return {"args": (command,), "rtol": self.tolerance, "atol": self.tolerance / 10 * sizes}

    def monodromy(self, lags, until=1.0, nudge=1e-4):
        nudges = nudge * np.eye(len(lags))
        gaps = [self.last_lags(lags + step, until) - self.last_lags(lags - step, until) for step in nudges]
        return np.column_stack(gaps) / (2 * nudge)

    def shoot(self, lags, mirrored):
        """Return the first lags of the cycle. A mirrored one is at their opposites after half a period."""
        until, closing = (0.5, -1) if mirrored else (1.0, 1)
        # Newton's method starts from the slope of a spring that forgets its start, which is right for a stiff one.
        slope, last = -closing * np.eye(len(lags)), np.inf
        for _ in range(40):
            end = self.last_lags(lags, until)
            miss = np.abs(end - closing * lags).max()
            if miss < 40 * self.tolerance * self.sizes[4]:
                return lags
            if miss > last / 30:
                ends = [self.last_lags(lags + step, until) for step in 1e-5 * np.eye(len(lags))]
                slope = (np.column_stack(ends) - end[:, None]) / 1e-5 - closing * np.eye(len(lags))
            update = np.linalg.solve(slope, end - closing * lags)
            lags, last = lags - update / max(1, np.abs(update).max() / max(miss, 0.5)), miss
        raise AssertionError("Shooting did not converge.")

    def cycle(self, guess=(0, 0), mirrored=False, multiplier=False):
        """Shooting starts with the sprung joints at the angles `guess`."""
        lags = self.shoot((guess - self.held * self.scale @ self.path[0][2](0)[0])[self.sprung], mirrored)
        state, legs = self.swim(lags)
        shapes, thetas = [], []
        for command, solution in legs:
            times = np.linspace(solution.t_min, solution.t_max, 1000 // len(legs))
            times = np.union1d(times, solution.ts)
            states = solution(times)
            thetas += list(states[2])
            shapes += [self.shape(self.scale @ command(t)[0], lag) for t, lag in zip(times, states[4:].T, strict=True)]
        found = dict(zip(("displacement", "drift", "rotation"), state, strict=False))
        found |= {"period": np.sqrt(state[3]), "peak_angle": np.abs(shapes).max(), "shapes": shapes}
        # The links' angles, weighted by their lengths, and then averaged over the length of the joints' path.
        headings = thetas + shapes @ (self.lengths[::2] * [-1, 1])
        steps = np.linalg.norm(np.diff(shapes, axis=0), axis=1)
        found["heading"] = steps @ (headings[:-1] + headings[1:]) / 2 / steps.sum()
        if multiplier:
            found["multiplier"] = np.abs(np.linalg.eigvals(self.monodromy(lags))).max()
        return found
