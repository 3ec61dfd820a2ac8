"""A job with further covers: the main answer and the inquiries take turns, under one limit."""

from collections.abc import Callable
from contextlib import suppress
from itertools import islice

import numpy as np

from mincover_solver.catalog.registry import METHODS
from mincover_solver.catalog.rules import Rules
from mincover_solver.catalog.selection import listed
from mincover_solver.compiled.arrays import indices
from mincover_solver.core.gate import Gate
from mincover_solver.core.run import Stopped
from mincover_solver.engines import solve_model
from mincover_solver.formulation.original import ScoredCover
from mincover_solver.further.alternatives import Alternatives
from mincover_solver.further.curve import Curve
from mincover_solver.further.explanation import Explanation
from mincover_solver.further.inquiry import Board
from mincover_solver.further.parameters import TurnParameters
from mincover_solver.further.runs import JobRun
from mincover_solver.model.instance import Instance
from mincover_solver.model.labels import Label, Labels, find_labels
from mincover_solver.model.result import Notice, StopReason


def solve_further(
    instance: Instance, rules: Rules, gate: Gate, run: JobRun, break_ties: Callable[[], None]
) -> StopReason:
    reason: StopReason = "proved"
    if run.state.status != "infeasible":
        reason = _Turns(_board_of(instance, rules, gate, run), break_ties).take_all()
    if run.config.alternatives or run.config.curve:
        run.publish(covers_complete=run.state.covers_complete or run.state.status == "infeasible")
    return reason


def _board_of(instance: Instance, rules: Rules, gate: Gate, run: JobRun) -> Board:
    board, config = Board(rules, gate, run), run.config
    if config.alternatives:
        board.inquiries.append(Alternatives(board))
    if config.curve:
        board.inquiries.append(Curve(board))
    if config.explain:
        board.inquiries.append(Explanation(board))
    run.amendments = board.amendments
    run.publish()
    if config.initial_covers:
        gate.offer_warm_start()
        _start_from(config.initial_covers, instance.set_labels, board)
    return board


def _start_from(covers: list[list[Label]], set_labels: Labels, board: Board) -> None:
    run, lister = board.run, board.inquiries[0]
    dropped: list[Label] = []
    names = [name for cover in covers for name in cover]
    positions = iter(find_labels(set_labels, names))
    for number, cover in enumerate(covers):
        if run.limit_reached():
            break
        found = set(islice(positions, len(cover)))
        if None in found or not lister.seed(np.sort(indices(list(found)))):
            dropped.append(number)
    lister.start()
    if dropped:
        run.publish(warnings=(*run.state.warnings, dropped_notice(dropped)))
    run.publish()


def dropped_notice(numbers: list[Label]) -> Notice:
    detail = (
        "config.initial_covers has covers that name an unknown set or break a rule, which were "
        f"dropped. Counted from 0, they are: {listed(numbers)}."
    )
    return Notice("initial_covers_dropped", detail)


class _Turns:
    """A turn of the main answer starts from its cover and multipliers, as a resumed job does."""

    def __init__(self, board: Board, break_ties: Callable[[], None]) -> None:
        self._break_ties = break_ties
        self._board, self._run, self.tuning = board, board.run, board.run.parameters[TurnParameters]
        self._main_outcome: StopReason | None = None  # once it has ended by itself
        self._stalled_beside: ScoredCover | None = None  # a better main answer wakes the inquiries
        if self._run.config.work_limit is None:  # or the clock would decide, and not the work
            board.horizon = self.tuning.first_round_seconds / self._run.config.time_limit
        self._extend_horizon()

    def take_all(self) -> StopReason:
        run, board, tuning = self._run, self._board, self.tuning
        share = tuning.main_share_beside_curve if run.config.curve else tuning.main_share
        self._solve_main(until=share * board.horizon)
        while not run.limit_reached() and (self._is_main_open or self._may_inquire):
            if self._may_inquire:
                self._inquire()
            if self._is_main_open and not run.limit_reached():
                self._solve_main(until=run.used + share * (board.horizon - run.used))
        for inquiry in board.inquiries:
            inquiry.start()  # Even a curve that is stopped at once has its two ends.
        run.publish()
        run.statistics["work_by_question"] = {each.name: each.work for each in board.inquiries}
        return self._reason()

    @property
    def _is_main_open(self) -> bool:
        return self._main_outcome is None and self._run.state.status != "optimal"

    @property
    def _may_inquire(self) -> bool:
        return self._board.has_work and self._board.best is not self._stalled_beside

    def _solve_main(self, until: float) -> None:
        """Past `until`, it goes on for as long as the inquiries have nothing to do."""
        run = self._run
        run.begin_turn(lambda: self._may_inquire and run.used >= until)
        with suppress(Stopped):
            solve_model(self._board.gate, METHODS[run.config.method], run)
        self._break_ties()  # before the inquiries, which start from the main cover
        if not run.has_yielded:
            self._main_outcome = run.outcome

    def _inquire(self) -> None:
        run, board = self._run, self._board
        run.gained_at = run.elapsed
        inquiry = board.inquiries[0]
        while self._may_inquire and not run.limit_reached():
            if self._extend_horizon() and self._is_main_open:
                return
            pending = [each for each in board.inquiries if each.is_pending]
            behind = min(pending, key=lambda each: each.work)
            if inquiry not in pending or inquiry.work > behind.work + self.tuning.lead:
                inquiry = behind
            run.enter(inquiry.name)
            before = run.work
            inquiry.step()
            inquiry.work += run.work - before
            run.publish()
            self._stalled_beside = board.best if run.has_stalled else None

    def _extend_horizon(self) -> bool:
        """Whether a round has ended."""
        board, before = self._board, self._board.horizon
        while board.horizon <= min(self._run.used, 0.5):
            board.horizon *= self.tuning.round_growth
        if board.horizon > 0.5:
            board.horizon = 1.0
        return board.horizon > before

    def _reason(self) -> StopReason:
        run, board = self._run, self._board
        if run.state.status == "infeasible":
            return "proved"
        if board.has_work:
            return run.limit_reached() or "stall_limit"
        if run.state.status != "optimal":
            return self._main_outcome or run.limit_reached() or "finished"
        return "proved" if all(each.is_proved for each in board.inquiries) else "gap_limit"
