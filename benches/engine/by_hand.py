"""Times Muddy Children encoded by hand on CUDD: `by_hand.py CHILDREN MUDDY` prints seconds.

This is how a symbolic model checker has the puzzle, with one variable per child and no rule to
read. It needs `pip install dd`.
"""

import os
import sys
import time

from dd import cudd  # type: ignore[import-not-found, import-untyped, unused-ignore]


def seconds(children: int, muddy: int) -> float:
    """Plays the rounds of No, and checks that the first child then knows."""
    start = time.monotonic()
    bdd = cudd.BDD()
    bdd.configure(reordering=False)
    names = [f"c{number}" for number in range(children)]
    bdd.declare(*names)
    worlds = bdd.false
    for name in names:
        worlds |= bdd.var(name)
    for _ in range(muddy - 1):
        for knowing in [bdd.forall([name], ~worlds | bdd.var(name)) for name in names]:
            worlds &= ~knowing
    actual = {name: number < muddy for number, name in enumerate(names)}
    first_knows = worlds & bdd.forall(["c0"], ~worlds | bdd.var("c0"))
    assert bdd.let(actual, first_knows) == bdd.true
    return time.monotonic() - start


if __name__ == "__main__":
    print(seconds(int(sys.argv[1]), int(sys.argv[2])), flush=True)
    os._exit(0)  # At a normal exit, the library complains of nodes that are still in use.
