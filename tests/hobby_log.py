"""Simulate the log of the robot in docs/robots.md, as it plays that page's servo file.

python tests/hobby_log.py servo.csv > sweeps/logs/hobby-robot.csv
"""

import sys

import numpy as np
import pandas as pd

import purcell_fast as pf

LENGTH_MM, RADIUS_MM, ETA = 150, 4, 0.271
# The servos follow their commands with a lag of first order.
LAG_SECONDS = 0.03
SECONDS, ROWS_A_SECOND = 8, 40


def log_of(servo_file):
    commands, phases = pd.read_csv(servo_file, comment="#"), np.arange(256) / 256
    period = commands["time"].iloc[-1]
    wanted = np.array([np.interp(phases * period, commands["time"], commands[name]) for name in ("phi1", "phi2")])
    lagged = np.fft.irfft(np.fft.rfft(wanted - 90) / (1 + 2j * np.pi * np.arange(129) * LAG_SECONDS / period))
    gait = pf.Gait.polygon(lagged.T, degrees=True, times=phases)
    stroke = pf.trace(ETA, 1, gait, slenderness=LENGTH_MM / RADIUS_MM)

    time = np.arange(SECONDS * ROWS_A_SECOND) / ROWS_A_SECOND
    cycles, phase = np.divmod(time / period, 1)
    now = {name: np.interp(phase, stroke["time"], stroke[name]) for name in stroke}
    x, y = (LENGTH_MM * (now[name] + cycles * stroke[name].iloc[-1]) for name in "xy")
    servos = 90 + np.degrees([now["phi1"], now["phi2"]])
    columns = np.random.default_rng(1).normal([*servos, x, y, np.degrees(now["theta"])], 0.3).round(1)
    names = ["servo1", "servo2", "x_mm", "y_mm", "heading_deg"]
    return pd.DataFrame({"time_ms": np.rint(1000 * time).astype(int), **dict(zip(names, columns, strict=True))})


if __name__ == "__main__":
    print("# Simulated by tests/hobby_log.py: real rods and servos that lag")
    print(log_of(sys.argv[1]).to_csv(index=False), end="")
