"""The baseline for claims: every play at once on CUDD, straight from the rules.

    all_plays.py GAME PLAYS [RELATION...]

It unrolls the game, counts at each step the histories in which each relation holds, checks that
PLAYS plays end, and prints the seconds. It evaluates no operator about time. The variables encode
the choices made so far, and each has a primed copy for the relation between histories that look
alike. It needs `pip install dd clingo`.
"""

import os
import sys
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from baseline import Game, show, split, variables
from dd import cudd  # type: ignore[import-not-found, import-untyped, unused-ignore]

Term = Any
Diagram = Any
Key = tuple[str, int]
Values = dict[str, Term]
Table = dict[Term, Diagram]
Literal = tuple[bool, Key, Sequence[Term], set[str]]

WIDE = 4  # A choice among more moves gets one variable per move, ordered by move and not by step.


def match(pattern: Term, term: Term, values: Values) -> bool:
    if isinstance(pattern, str):
        return bool((values.setdefault(pattern, term) if pattern[0] == "?" else pattern) == term)
    if isinstance(term, str) or len(term) != len(pattern):
        return False
    return all(match(part, other, values) for part, other in zip(pattern, term))


def fill(pattern: Term, values: Values) -> Term:
    if isinstance(pattern, str):
        return values.get(pattern, pattern)
    return tuple(fill(part, values) for part in pattern)


class AllPlays:
    def __init__(self, text: str) -> None:
        game: Any = Game(text)
        self.rules: dict[Key, list[tuple[Sequence[Term], list[Literal]]]] = defaultdict(list)
        for head, body in game.rules:
            literals = [(sign, game.key(it), split(it)[1], variables(it)) for sign, it in body]
            self.rules[game.key(head)].append((split(head)[1], literals))
        self.modal = {(outer, n + 1): (inner, n, common) for outer, inner, n, common in game.modal}
        self.roles: list[str] = [game.text(role) for role in game.roles]
        self.knowers = [role for role in self.roles if role != "random"]
        self.bdd = cudd.BDD(memory_estimate=4 << 30, initial_cache_size=1 << 22)
        self.bdd.configure(reordering=False)
        self.names: list[str] = []
        self.last: dict[Term, str] = {}
        self.all = self.public = self.bdd.true
        self.alike = dict.fromkeys(self.knowers, self.bdd.true)
        self.copies: dict[Diagram, Diagram] = {}
        self.tables: dict[Key, Table] = {}
        self.load(dict.fromkeys(self.table(("init", 1)), self.bdd.true))

    def variable(self, near: Term = None) -> str:
        name, bdd = f"x{len(self.names)}", self.bdd
        level = bdd.level_of_var(self.last[near]) + 2 if near in self.last else len(bdd.vars)
        bdd.insert_var(name, level)
        bdd.insert_var(name + "_", level + 1)
        self.names.append(name)
        if near is not None:
            self.last[near] = name
        return name

    def load(self, state: Table) -> None:
        self.tables = {("true", 1): state, ("does", 2): {}}

    def table(self, key: Key) -> Table:
        if key in self.modal and key not in self.tables:
            self.tables[key] = self.known(*self.modal[key])
        if key in self.tables:
            return self.tables[key]
        rows = self.tables[key] = {}
        is_recursive = any(it[1] == key for _, body in self.rules[key] for it in body)
        while True:
            before = dict(rows)
            for head, body in self.rules[key]:
                for values, where in list(self.join(body, {}, self.bdd.true)):
                    row = fill(head, values)
                    rows[row] = rows.get(row, self.bdd.false) | where
            if not is_recursive or rows == before:
                return rows

    def join(
        self, body: list[Literal], values: Values, where: Diagram
    ) -> Iterator[tuple[Values, Diagram]]:
        if where == self.bdd.false:
            return
        if not body:
            yield values, where
            return
        binding = (it for it in body if it[0] and it[1] != ("distinct", 2))
        ready = next((it for it in body if it[3] <= values.keys()), None) or next(binding)
        (is_positive, key, args, free), rest = ready, [it for it in body if it is not ready]
        if key == ("distinct", 2):
            if (fill(args[0], values) != fill(args[1], values)) == is_positive:
                yield from self.join(rest, values, where)
        elif free <= values.keys():
            holds = self.table(key).get(fill(args, values), self.bdd.false)
            yield from self.join(rest, values, where & (holds if is_positive else ~holds))
        else:
            for row, holds in list(self.table(key).items()):
                if match(args, row, more := dict(values)):
                    yield from self.join(rest, more, where & holds)

    def primed(self, where: Diagram) -> Diagram:
        if where not in self.copies:
            primes = {name: name + "_" for name in self.bdd.support(where)}
            self.copies[where] = self.bdd.let(primes, where) if primes else where
        return self.copies[where]

    def possible(self, role: str, where: Diagram) -> Diagram:
        primes = [name + "_" for name in self.names]
        alike = self.alike[role] & self.public
        return cudd.and_exists(alike, self.primed(where), primes) & self.all

    def known(self, inner: str, arity: int, is_common: bool) -> Table:
        rows: Table = {}
        for row, holds in self.table((inner, arity)).items():
            fails, before = self.all & ~holds, None
            if fails == self.all:
                continue
            if not is_common:
                rows.update({(who, *row): ~self.possible(who, fails) for who in self.knowers})
                continue
            while fails != before:
                before = fails
                for role in self.knowers:
                    fails = self.possible(role, fails)
            rows["@all", *row] = ~fails
        return rows

    def holds(self, name: str) -> Diagram:
        return self.table((name, 0)).get((), self.bdd.false) & self.all

    def choose(self, legal: Table, going: Diagram) -> tuple[Table, list[Diagram]]:
        """Where each move is made, and the conditions that exactly one legal move is."""
        bdd, some, is_forced = self.bdd, self.bdd.false, True
        for where in legal.values():
            is_forced, some = is_forced and some & where & going == bdd.false, some | where
        if is_forced:
            return legal, [some]
        one = bdd.false
        if len(legal) > WIDE:
            names, none = {move: self.variable(move) for move in sorted(legal, key=show)}, bdd.true
            for name in sorted(names.values(), key=bdd.level_of_var, reverse=True):
                none, one = none & ~bdd.var(name), bdd.ite(bdd.var(name), none, one)
            does = {move: bdd.var(name) for move, name in names.items()}
        else:
            bits, does = [self.variable() for _ in range((len(legal) - 1).bit_length())], {}
            for index, move in enumerate(legal):
                does[move] = bdd.cube({it: bool(index >> bit & 1) for bit, it in enumerate(bits)})
                one |= does[move]
        return does, [one] + [~does[move] | legal[move] for move in legal]

    def advance(self) -> None:
        bdd, going = self.bdd, self.all & ~self.holds("terminal")
        legal: dict[str, Table] = defaultdict(dict)
        for (role, move), where in self.table(("legal", 2)).items():
            if where & going != bdd.false:
                legal[role][move] = where
        does, conditions = self.tables["does", 2], []
        for role in self.roles:
            options, needed = self.choose(legal[role], going)
            does.update({(role, move): where for move, where in options.items()})
            conditions += needed
        views = defaultdict(set)
        for (role, _), where in [*does.items(), *self.table(("sees", 2)).items()]:
            views[role].add(~where if where.negated else where)
        state = self.table(("next", 1))
        self.all = going
        for where in conditions:
            self.all &= where
        shared = set.intersection(*(views[role] for role in self.knowers))
        # Unconstrained, a percept that mixes many bits makes the relation explode.
        if any(len(where) > 2 for where in shared):
            self.public &= self.all & self.primed(self.all)
        for where in sorted(shared, key=lambda where: where.level):
            self.public &= where.equiv(self.primed(where))
        for role in self.knowers:
            for where in views[role] - shared:
                self.alike[role] &= where.equiv(self.primed(where))
        self.load({fact: where for fact, where in state.items() if where & self.all != bdd.false})

    def count(self, where: Diagram) -> int:
        free, counts = len(self.names), dict[int, int]()

        def below(node: Diagram) -> int:
            if node.var is None:
                return int(node == self.bdd.true) << free
            if int(node) not in counts:
                count = (below(node.low) + below(node.high)) >> 1
                counts[int(node)] = (1 << free) - count if node.negated else count
            return counts[int(node)]

        return below(where)


def main(game: str, plays: str, *relations: str) -> None:
    sys.setrecursionlimit(100_000)
    start, ended = time.monotonic(), 0
    model = AllPlays(Path(game).read_text().lower())
    while model.all != model.bdd.false:
        ended += model.count(model.holds("terminal"))
        for relation in relations:
            model.count(model.holds(relation))
        model.advance()
    assert ended == int(plays), ended
    print(time.monotonic() - start, flush=True)
    os._exit(0)  # At a normal exit, the library complains of nodes that are still in use.


if __name__ == "__main__":
    main(*sys.argv[1:])
