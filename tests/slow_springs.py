"""The sprung swimmer by SciPy's stiff solver and plain shooting. It shares no code with the package."""

from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp
from slow_solver import POINTS, mean_heading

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


def local_drag(eta, drag_ratio):
    """G and W from the drag at two Gauss points on each link. Points and velocities are complex numbers."""
    side = (1 - eta) / 2
    roots, lengths = np.repeat([[-eta / 2, -eta / 2, eta / 2], [eta, side, side]], 2, axis=1)
    distances, turns = lengths * np.tile(POINTS, 3), np.repeat([[0, 0], [-1, 0], [0, 1]], 2, axis=0)
    signs, velocity = np.repeat([1, -1, 1], 2), np.tile([1, 1j, 0, 0, 0], (6, 1))

    def fluid(angles):
        along = signs * np.exp(1j * (turns @ angles))
        velocity[:, 2] = 1j * (roots + distances * along)
        velocity[:, 3:] = (1j * distances * along)[:, None] * turns
        local = velocity * (np.sqrt(lengths / 2) / along)[:, None]
        full = local.real.T @ local.real + drag_ratio * local.imag.T @ local.imag
        connection = -np.linalg.solve(full[:3, :3], full[:3, 3:])
        return connection, full[3:, 3:] + full[3:, :3] @ connection

    return fluid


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
    ):
        self.tolerance, self.eta = tolerance, eta
        self.path, self.stiffness, self.sprung = path, stiffness, SPRUNG[springs]
        self.gain = stiffness if drive == "angle" else 1
        self.held = self.gain / stiffness if stiffness else 0
        self.scale = eps / 2 * np.array([[1 + aspect, 1 - aspect], [1 - aspect, 1 + aspect]])
        self.fluid = fluid or local_drag(eta, drag_ratio)
        drag = self.fluid(np.zeros(2))[1][0, 0]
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
        rates[sprung] = np.linalg.solve(metric[sprung, sprung], torques - metric[sprung] @ rates)
        vx, vy, omega = connection @ rates
        velocity = complex(vx, vy) * np.exp(1j * state[2])
        return [
            velocity.real,
            velocity.imag,
            omega,
            rates @ metric @ rates,
            *(rates - self.held * wanted_rates)[sprung],
        ]

    def swim(self, lags, until=1.0):
        """Return the last state, and each leg's command and solution."""
        state, legs = np.append(np.zeros(4), lags), []
        options = {"rtol": self.tolerance, "atol": self.tolerance / 10 * self.sizes[: len(state)], "dense_output": True}
        for start, end, command in self.path:
            if start < until - 1e-12:
                solved = solve_ivp(self.field, (start, min(end, until)), state, "LSODA", args=(command,), **options)
                assert solved.success, solved.message
                state = solved.y[:, -1]
                legs.append((command, solved.sol))
        return state, legs

    def monodromy(self, lags, until=1.0, nudge=1e-4):
        nudges = nudge * np.eye(len(lags))
        gaps = [self.swim(lags + step, until)[0][4:] - self.swim(lags - step, until)[0][4:] for step in nudges]
        return np.column_stack(gaps) / (2 * nudge)

    def shoot(self, lags, mirrored):
        """Return the first lags of the cycle. A mirrored one is at their opposites after half a period."""
        until, closing = (0.5, -1) if mirrored else (1.0, 1)
        # Newton's method starts from the slope of a spring that forgets its start, which is right for a stiff one.
        slope, last = -closing * np.eye(len(lags)), np.inf
        for _ in range(40):
            end = self.swim(lags, until)[0][4:]
            miss = np.abs(end - closing * lags).max()
            if miss < 40 * self.tolerance * self.sizes[4]:
                return lags
            if miss > last / 30:
                ends = [self.swim(lags + step, until)[0][4:] for step in 1e-5 * np.eye(len(lags))]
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
            thetas += list(solution(times)[2])
            shapes += [
                self.shape(self.scale @ command(t)[0], lag) for t, lag in zip(times, solution(times)[4:].T, strict=True)
            ]
        found = dict(zip(("displacement", "drift", "rotation"), state, strict=False))
        found |= {"period": np.sqrt(state[3]), "peak_angle": np.abs(shapes).max(), "shapes": shapes}
        found["heading"] = mean_heading(self.eta, shapes, thetas)
        if multiplier:
            found["multiplier"] = np.abs(np.linalg.eigvals(self.monodromy(lags))).max()
        return found
