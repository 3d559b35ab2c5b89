"""OpenSpiel beside gdlide. It needs `pip install open_spiel`.

`openspiel.py time GAME POINTS` prints the seconds that the iterations of its CFR+ (C++) take on its
own version of a game, until the mean gain is 0.01 points; a unit of its payoffs is POINTS points.
It gives up after a minute, and prints `inf`.
`openspiel.py value FILE` prints the first player's value in an .efg file, by the same solver.
"""

import math
import sys
import time
from pathlib import Path
from typing import Any

import pyspiel  # type: ignore[import-not-found, import-untyped, unused-ignore]

WITHIN = 0.01
MOST_SECONDS = 60


def solve(game: Any, points: float) -> tuple[float, float]:
    """The seconds of the iterations alone, and the first player's value."""
    solver, seconds, iterations = pyspiel.CFRPlusSolver(game), 0.0, 0
    while seconds < MOST_SECONDS:
        batch, start = max(5, iterations // 10), time.monotonic()
        for _ in range(batch):
            solver.evaluate_and_update_policy()
        seconds, iterations = seconds + time.monotonic() - start, iterations + batch
        policy = solver.average_policy()
        if pyspiel.nash_conv(game, policy) * points <= 2 * WITHIN:
            return seconds, pyspiel.expected_returns(game.new_initial_state(), policy, -1, True)[0]
    return math.inf, math.nan


if __name__ == "__main__":
    if sys.argv[1] == "time":
        print(solve(pyspiel.load_game(sys.argv[2]), float(sys.argv[3]))[0])
    else:
        print(solve(pyspiel.load_efg_game(Path(sys.argv[2]).read_text(encoding="utf-8")), 1)[1])
