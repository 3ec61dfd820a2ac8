"""The helper's script: core-guided search by OLL (Morgado, Dodaro and Marques-Silva 2014).

Each column is a variable and each row a clause. A *term* is a literal that costs its weight when it
is true; at first the terms are the columns. A *core* is a group of terms that cannot all be false.
It raises the bound by its least weight, and a counter over it makes a new term, "two or more".
Weights are whole numbers, so all of it is exact.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from pysat.card import ITotalizer
from pysat.solvers import Cadical195

# Budgets, as (conflicts, decisions). The second spares a trial the cost of a whole assignment.
_CALL, _TO_SHRINK, _TO_EXHAUST = (1_000, 0), (30, 100), (2_000, 1_000)
_CALLS_BEFORE_COUNTING = 3  # a hard call is seldom worth its time while counters wait
_WORK_PER_PAUSE = 30_000_000
_WORK_PER_CALL, _WORK_PER_ASSUMPTION, _WORK_PER_PAIR = 10_000, 100, 20
_WORK_PER = {"propagations": 80, "conflicts": 20_000}


class _Finished(Exception):
    """The bound has passed the cutoff."""


class SatServer:
    def __init__(self, pause: Callable[[object], Any]) -> None:
        self._pause = pause

    def search(self, weights: list[int], rows: list[list[int]], cutoff: int) -> tuple[Any, ...]:
        """Columns count from 1. Replies (whether it has ended, bound, a new cover, work).

        The request that answers a pause is the cutoff, which may have fallen.
        """
        with Cadical195(bootstrap_with=rows) as solver:
            search = _OllSearch(solver, weights, cutoff, self._pause)
            with suppress(_Finished):
                search.run(rows)
            return search.report(has_ended=True)


class _OllSearch:
    def __init__(
        self, solver: Any, weights: list[int], cutoff: int, pause: Callable[[object], Any]
    ) -> None:
        self._solver, self._costs, self._cutoff, self._pause = solver, weights, cutoff, pause
        self._terms = dict(enumerate(weights, 1))  # weight by literal
        self._counters: dict[int, tuple[Any, int]] = {}  # by term: it says "more than this many"
        self._waiting: list[tuple[list[int], int]] = []  # cores without a counter yet
        self._top, self._bound = len(weights), 0
        self._cover: list[int] | None = None
        self._work = self._solver_work = 0

    def run(self, rows: list[list[int]]) -> None:
        self._charge_cliques(rows)
        for row in sorted(rows, key=len):  # each is a core, with no search
            if all(column in self._terms for column in row):
                self._charge(row)
        self._count_waiting(exhausts=False)
        least, calls = max(self._terms.values(), default=0), 0
        while True:
            self._harden()
            terms = [term for term, weight in self._terms.items() if weight >= least]
            answer = self._solve(terms, _CALL)
            calls = calls + 1 if answer is None else 0
            if answer is False:
                self._charge(self._shrunk(self._core()))
            elif answer:
                self._note_model()
                if not self._waiting:
                    # The heaviest terms come first. Once all are false, the cover costs the bound.
                    least = max(w for w in self._terms.values() if w < least) // 2 + 1
            if answer or calls == _CALLS_BEFORE_COUNTING:
                self._count_waiting()

    def report(self, has_ended: bool = False) -> tuple[Any, ...]:
        reply = has_ended, self._bound, self._cover, self._work
        self._cover, self._work = None, 0
        return reply

    def _pause_if_due(self) -> None:
        """The parent's thread waits for each reply, and so do all who share that thread."""
        if self._work > _WORK_PER_PAUSE:
            self._cutoff = min(self._cutoff, self._pause(self.report()))
            self._raise_bound(0)

    def _solve(self, terms: Iterable[int], budget: tuple[int, int]) -> bool | None:
        """Whether these terms can all be false. None if the budget ends first."""
        self._pause_if_due()
        assumptions, (conflicts, decisions) = [-term for term in terms], budget
        self._solver.conf_budget(conflicts)
        self._solver.dec_budget(decisions or -1)
        answer: bool | None = self._solver.solve_limited(assumptions)
        counts, before = self._solver.accum_stats(), self._solver_work
        self._solver_work = sum(counts[name] * work for name, work in _WORK_PER.items())
        self._work += self._solver_work - before
        self._work += _WORK_PER_CALL + _WORK_PER_ASSUMPTION * len(assumptions)
        return answer

    def _core(self) -> list[int]:
        return [-literal for literal in self._solver.get_core() or ()]

    def _shrunk(self, core: list[int]) -> list[int]:
        """Leave out each term that the core can quickly be shown to do without."""
        needed: list[int] = []
        untried = sorted(core, key=self._terms.__getitem__, reverse=True)
        while untried and len(needed) + len(untried) > 1:
            term = untried.pop()
            if self._solve(needed + untried, _TO_SHRINK) is False:
                smaller = set(self._core())
                needed = [other for other in needed if other in smaller]
                untried = [other for other in untried if other in smaller]
            else:
                needed.append(term)
        return needed + untried

    def _raise_bound(self, gain: int) -> None:
        self._bound += gain
        if self._bound > self._cutoff:
            raise _Finished

    def _take_weight(self, terms: list[int]) -> int:
        """Move the least of their weights off these terms."""
        weight = min(self._terms[term] for term in terms)
        for term in terms:
            self._terms[term] -= weight
            if not self._terms[term]:
                del self._terms[term]
        return weight

    def _charge(self, core: list[int]) -> None:
        if not core:  # nothing is left within the cutoff
            self._raise_bound(self._cutoff + 1 - self._bound)
        weight = self._take_weight(core)
        self._raise_bound(weight)
        self._solver.add_clause(core)
        self._waiting.append((core, weight))

    def _count_waiting(self, exhausts: bool = True) -> None:
        """Counters slow the solver, so they wait until no core is left that needs none."""
        waiting, self._waiting = self._waiting, []
        for core, weight in waiting:
            for term in core:
                if term in self._counters:
                    counter, count = self._counters[term]
                    self._add_term(counter, count + 1, weight)
            if len(core) > 1:
                counter, count = ITotalizer(core, ubound=1, top_id=self._top), 1
                self._top = counter.top_id
                self._solver.append_formula(counter.cnf.clauses)
                while exhausts and count < len(core) and self._must_exceed(counter, count):
                    self._raise_bound(weight)
                    count += 1
                self._add_term(counter, count, weight)

    def _must_exceed(self, counter: Any, count: int) -> bool:
        literal = self._more_than(counter, count)
        if self._solve([literal], _TO_EXHAUST) is not False:
            return False
        self._solver.add_clause([literal])
        return True

    def _add_term(self, counter: Any, count: int, weight: int) -> None:
        if count < len(counter.lits):
            term = self._more_than(counter, count)
            self._terms[term] = self._terms.get(term, 0) + weight
            self._counters[term] = counter, count

    def _more_than(self, counter: Any, count: int) -> int:
        if count >= len(counter.rhs):
            counter.increase(ubound=count, top_id=self._top)
            self._top = counter.top_id
            self._solver.append_formula(
                counter.cnf.clauses[len(counter.cnf.clauses) - counter.nof_new :]
            )
        return int(counter.rhs[count])

    def _harden(self) -> None:
        """A term that would take the bound past the cutoff is false in every better cover."""
        slack = self._cutoff - self._bound
        for term in [term for term, weight in self._terms.items() if weight > slack]:
            self._solver.add_clause([-term])
            del self._terms[term]

    def _note_model(self) -> None:
        cover = [column for column in self._solver.get_model()[: len(self._costs)] if column > 0]
        cost = sum(self._costs[column - 1] for column in cover)
        self._work += 20 * self._top
        if cost <= self._cutoff:
            self._cover, self._cutoff = cover, cost - 1
            self._raise_bound(0)

    def _charge_cliques(self, rows: list[list[int]]) -> None:
        """Where rows of two columns make a clique, all its columns but one are paid for."""
        neighbours: dict[int, set[int]] = {}
        for first, second in (row for row in rows if len(row) == 2):
            neighbours.setdefault(first, set()).add(second)
            neighbours.setdefault(second, set()).add(first)
        for seed in sorted(neighbours, key=lambda column: len(neighbours[column])):
            while seed in self._terms:
                clique = [seed]
                candidates = {other for other in neighbours[seed] if other in self._terms}
                while candidates:
                    self._pause_if_due()
                    pairs = sum(min(len(neighbours[c]), len(candidates)) for c in candidates)
                    self._work += _WORK_PER_PAIR * pairs
                    clique.append(
                        max(
                            candidates,
                            key=lambda c: (len(neighbours[c] & candidates), -len(neighbours[c])),
                        )
                    )
                    candidates &= neighbours[clique[-1]]
                if len(clique) < 2:
                    break
                weight = self._take_weight(clique)
                self._raise_bound(weight * (len(clique) - 1))
                self._top += 1  # a term for "all of them"
                self._terms[self._top] = weight
                self._solver.add_clause([self._top, *(-column for column in clique)])
