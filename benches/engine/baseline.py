#!/usr/bin/env python3
"""The speed baseline: GDL-III on clingo, the papers' method. Needs `pip install clingo`.

Every history is kept explicitly, and every predicate takes the history as an extra argument.
Prints the processor seconds that clingo spent grounding, and nothing else that it took.

    baseline.py solve GAME
    baseline.py replay GAME PLAY
"""
from __future__ import annotations

import itertools
import re
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import clingo

Term = Any  # a string, or a tuple of terms
Literal = tuple[bool, Term]
Key = tuple[str, int]
Rows = Callable[..., Iterator[Sequence[clingo.Symbol]]]
Joint = tuple[clingo.Symbol, ...]
Edge = tuple[int, Joint]


def read(text: str) -> list[Term]:
    stack = [[]]
    for token in re.findall(r"[()]|[^\s()]+", re.sub(r";[^\n\r]*", "", text)):
        if token == "(":
            stack.append([])
        elif token == ")":
            done = stack.pop()
            stack[-1].append(tuple(done))
        else:
            stack[-1].append(token)
    assert len(stack) == 1, "unbalanced"
    return stack[0]


def show(term: Term) -> str:
    return term if isinstance(term, str) else "(" + " ".join(map(show, term)) + ")"


def variables(term: Term) -> set[str]:
    if isinstance(term, str):
        return {term.lower()} if term[0] == "?" else set()
    return set().union(*map(variables, term))


def split(atom: Term) -> tuple[str, Sequence[Term]]:
    return (atom.lower(), ()) if isinstance(atom, str) else (atom[0].lower(), atom[1:])


class Game:
    def __init__(self, text: str) -> None:
        self.names, self.spelling, self.decoded = {}, {}, {}
        self.rules, self.modal, self.watched = [], [], {}
        self.seconds, self.fresh = 0.0, itertools.count()
        for form in read(text):
            head, body = (form[1], form[2:]) if split(form)[0] == "<=" else (form, ())
            for literals in self.dnf(("and", *body), True):
                self.rules.append((head, self.bind(head, literals)))
        for name, arity, common in list(self.watched):
            atom = (name, *[f"?v{i}" for i in range(arity)]) if arity else name
            self.watched[name, arity, common] = (self.modality(atom, common, watch=False), atom)
        self.compile()
        self.roles = list(dict.fromkeys(self.term(h[1]) for h, _ in self.rules if self.key(h) == ("role", 1)))
        self.roles = [clingo.parse_term(r) for r in self.roles]
        is_random = lambda r: self.text(r).lower() == "random"
        self.knowers = [r for r in self.roles if not is_random(r)]
        hidden = any(self.key(h) == ("sees", 2) for h, _ in self.rules) or any(map(is_random, self.roles))
        self.perfect = not hidden and not self.modal

    @staticmethod
    def key(atom: Term) -> Key:
        name, args = split(atom)
        return name, len(args)

    def bind(self, head: Term, literals: list[Literal]) -> list[Literal]:
        """Read the two customary kinds of unbound variable: any role, and 'for no value' under `not`."""
        bound = set().union(*[variables(a) for positive, a in literals if positive and self.key(a) != ("distinct", 2)])
        name, args = split(head)
        if name in ("legal", "sees", "goal") and isinstance(args[0], str) and variables(args[0]) - bound:
            literals, bound = literals + [(True, ("role", args[0]))], bound | variables(args[0])
        out, others = [], variables(head).union(*[variables(a) for positive, a in literals if positive])
        for positive, atom in literals:
            if not positive and self.key(atom) != ("distinct", 2) and variables(atom) - bound - others:
                some = (f"@n{next(self.fresh)}", *sorted(variables(atom) & (bound | others)))
                self.rules.append((some, [(True, atom)]))
                atom = some
            out.append((positive, atom))
        return out

    def modality(self, formula: Term, common: bool, watch: bool = True) -> tuple[str, list[str]]:
        free = sorted(variables(formula))
        inner, outer = (f"@{kind}{next(self.fresh)}" for kind in "fk")
        for literals in self.dnf(formula, True):
            self.rules.append(((inner, *free), literals))
        self.modal.append((outer, inner, len(free), common))
        name, args = split(formula)
        if watch and name not in ("not", "or", "and", "knows", "distinct"):
            self.watched[formula if isinstance(formula, str) else formula[0], len(args), common] = None
        return outer, free

    def dnf(self, formula: Term, positive: bool) -> list[list[Literal]]:
        name, args = split(formula)
        if name == "not":
            return self.dnf(args[0], not positive)
        if name in ("and", "or"):
            parts = [self.dnf(a, positive) for a in args]
            if (name == "or") == positive:
                return [c for p in parts for c in p]
            return [sum(choice, []) for choice in itertools.product(*parts)]
        if name == "knows":
            outer, free = self.modality(args[-1], len(args) == 1)
            return [[(positive, (outer, args[0] if len(args) == 2 else "@all", *free))]]
        return [[(positive, formula)]]

    def symbol(self, name: str) -> str:
        ident = self.names.setdefault(name.lower(), f"s{len(self.names)}")
        self.spelling.setdefault(ident, name)
        return ident

    def term(self, term: Term) -> str:
        if isinstance(term, str):
            return "V" + term[1:].lower().encode().hex() if term[0] == "?" else self.symbol(term)
        inside = ",".join(map(self.term, term[1:]))
        return self.symbol(term[0]) + (f"({inside})" if inside else "")

    def text(self, symbol: clingo.Symbol) -> str:
        if symbol not in self.decoded:
            name, args = self.spelling[symbol.name], symbol.arguments
            self.decoded[symbol] = f"({name} {' '.join(map(self.text, args))})" if args else name
        return self.decoded[symbol]

    def predicate(self, key: Key) -> str:
        return "p" + key[0].encode().hex() + f"_{key[1]}"

    def compile(self) -> None:
        level = defaultdict(int, {("true", 1): 1, ("does", 2): 2, ("next", 1): 2, ("sees", 2): 2})
        level.update({("legal", 2): 1, ("goal", 2): 1, ("terminal", 0): 1})
        for outer, inner, arity, _ in self.modal:
            level[outer, arity + 1] = level[inner, arity] = 1
        changed = True
        while changed:
            changed = False
            for head, body in self.rules:
                top = max([level[self.key(a)] for _, a in body], default=0)
                if top > level[self.key(head)]:
                    level[self.key(head)], changed = top, True

        def atom(a: Term) -> str:
            args = [[], ["W"], ["E"]][level[self.key(a)]] + [self.term(t) for t in split(a)[1]]
            return self.predicate(self.key(a)) + (f"({','.join(args)})" if args else "")

        def literal(positive: bool, a: Term) -> str:
            if self.key(a) == ("distinct", 2):
                return self.term(a[1]) + ("!=" if positive else "=") + self.term(a[2])
            return ("" if positive else "not ") + atom(a)

        needed = {("legal", 2), ("goal", 2), ("terminal", 0), ("next", 1), ("sees", 2), ("init", 1)}
        needed |= {(inner, arity) for _, inner, arity, _ in self.modal}
        while True:
            more = {self.key(a) for h, b in self.rules if self.key(h) in needed for _, a in b} - needed
            if not more:
                break
            needed |= more
        lines = []
        for head, body in self.rules:
            if self.key(head) in needed:
                guard = [[], ["w(W)"], ["e(E,W)"]][level[self.key(head)]]
                parts = guard + [literal(*l) for l in body]
                lines.append(atom(head) + (" :- " + ", ".join(parts) if parts else "") + ".")
        for outer, inner, arity, common in self.modal:
            xs = "".join(f",X{i}" for i in range(arity))
            k, f = self.predicate((outer, arity + 1)), self.predicate((inner, arity))
            who = ("R=" if common else "R!=") + self.symbol("@all")
            lines.append(f"c{k}(R,C{xs}) :- rep(R,C,V), {who}, {f}(V{xs}), {f}(W{xs}) : cls(R,C,W).")
            lines.append(f"{k}(W,R{xs}) :- c{k}(R,C{xs}), cls(R,C,W).")
        self.program = "\n".join(lines)

    def ground(self, facts: list[str]) -> Rows:
        control = clingo.Control(["--warn=none"], logger=lambda *_: None)
        source = self.program + "\n" + "\n".join(facts)
        start = time.process_time()
        control.add("base", [], source)
        control.ground([("base", [])])
        self.seconds += time.process_time() - start

        def rows(name: str, arity: int, indexed: bool = True) -> Iterator[Sequence[clingo.Symbol]]:
            for a in control.symbolic_atoms.by_signature(self.predicate((name, arity)), arity + indexed):
                assert a.is_fact, "not stratified"
                yield a.symbol.arguments
        return rows

    def start(self) -> list[World]:
        state = frozenset(r[0] for r in self.ground([])("init", 1, False))
        return [World(state, (0,) * len(self.knowers))]

    def facts(self, worlds: list[World]) -> list[str]:
        true, out = self.predicate(("true", 1)), []
        for i, w in enumerate(worlds):
            out.append(f"w({i}).")
            out += [f"{true}({i},{f})." for f in w.state]
        if self.modal:
            views = [(r, [w.classes[n] for w in worlds]) for n, r in enumerate(self.knowers)]
            for who, classes in views + [(self.symbol("@all"), components(worlds))]:
                out += [f"cls({who},{c},{i})." for i, c in enumerate(classes)]
                out += [f"rep({who},{c},{i})." for c, i in {c: i for i, c in enumerate(classes)}.items()]
        return out

    def evaluate(self, worlds: list[World]) -> Rows:
        rows = self.ground(self.facts(worlds))
        for w in worlds:
            w.legal, w.goals, w.terminal = defaultdict(list), defaultdict(list), False
        for i, r, m in rows("legal", 2):
            worlds[i.number].legal[r].append(m)
        for i, r, v in rows("goal", 2):
            worlds[i.number].goals[r].append(v)
        for (i,) in rows("terminal", 0):
            worlds[i.number].terminal = True
        return rows

    def successors(self, worlds: list[World], edges: list[Edge]) -> list[World]:
        does, facts = self.predicate(("does", 2)), self.facts(worlds)
        for e, (i, joint) in enumerate(edges):
            facts.append(f"e({e},{i}).")
            facts += [f"{does}({e},{r},{m})." for r, m in zip(self.roles, joint)]
        rows = self.ground(facts)
        states, sees = defaultdict(set), defaultdict(lambda: defaultdict(set))
        for e, f in rows("next", 1):
            states[e.number].add(f)
        for e, r, p in rows("sees", 2):
            sees[e.number][r].add(p)
        ids, out = {}, []
        for e, (i, joint) in enumerate(edges):
            parent = worlds[i]
            views = [
                (c, joint if self.perfect else joint[self.roles.index(r)], frozenset(sees[e][r]))
                for c, r in zip(parent.classes, self.knowers)
            ]
            world = World(frozenset(states[e]), tuple(ids.setdefault(v, len(ids)) for v in views))
            out.append(world)
        return out

    def edges(self, worlds: list[World]) -> list[Edge]:
        found = (
            (i, joint)
            for i, w in enumerate(worlds) if not w.terminal
            for joint in itertools.product(*[w.legal[r] for r in self.roles])
        )
        return list(found)

    def solve(self) -> None:
        worlds, self.perfect = self.start(), False
        self.evaluate(worlds)
        while edges := self.edges(worlds):
            worlds = self.successors(worlds, edges)
            self.evaluate(worlds)

    def replay(self, play: list[dict[str, str]]) -> None:
        """Keeps the worlds connected to the actual one. A role left out has one legal move."""
        worlds, actual = self.start(), 0
        self.evaluate(worlds)
        for step in play:
            joint = []
            for role in self.roles:
                named = step.get(self.text(role))
                (move,) = [m for m in worlds[actual].legal[role] if named in (None, self.text(m))]
                joint.append(move)
            edges = self.edges(worlds)
            after = self.successors(worlds, edges)
            taken, parts = edges.index((actual, tuple(joint))), components(after)
            worlds = [world for world, part in zip(after, parts) if part == parts[taken]]
            actual = worlds.index(after[taken])
            self.evaluate(worlds)


class World:
    def __init__(self, state: frozenset[clingo.Symbol], classes: tuple[int, ...]) -> None:
        self.state, self.classes = state, classes


def components(worlds: list[World]) -> list[int]:
    root = list(range(len(worlds)))

    def find(i: int) -> int:
        while root[i] != i:
            root[i] = root[root[i]]
            i = root[i]
        return i

    first = {}
    for i, w in enumerate(worlds):
        for view in enumerate(w.classes):
            a, b = find(i), find(first.setdefault(view, i))
            root[a] = b
    return [find(i) for i in range(len(worlds))]


def read_play(text: str) -> list[dict[str, str]]:
    return [{show(r): show(m) for r, m in form[1:]} for form in read(text) if form[0] == "step"]


def main(command: str, game_path: str, play_path: str = "") -> None:
    game = Game(Path(game_path).read_text(encoding="utf-8"))
    if command == "solve":
        game.solve()
    else:
        game.replay(read_play(Path(play_path).read_text(encoding="utf-8")))
    print(game.seconds)


if __name__ == "__main__":
    main(*sys.argv[1:])
