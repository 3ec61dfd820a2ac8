"""The zip of a model and its proof, written a step at a time in version 3 of VeriPB's format.

A node is closed by the clause that forbids its decisions. VeriPB checks that by unit propagation,
over the constraints that the node and its ancestors have derived. The proof names those, which
makes the check several times as fast.
"""

import io
import zipfile
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import IO

from mincover_solver.compiled.arrays import BoolArray, IndexArray, where
from mincover_solver.model.proof import MODEL_FILE, PROOF_FILE
from mincover_solver.proofs.model import WholeModel
from mincover_solver.proofs.subproblem import Combination

_DIRECTORY_BYTES = 2**17  # the zip's own, and what the compressor has yet to give out


class ProofTooLarge(Exception):
    """The zip would pass its limit, or a basis its room."""


class ProofZip:
    def __init__(self, most_bytes: int) -> None:
        self._most_bytes, self._buffer = most_bytes, io.BytesIO()
        self._archive = zipfile.ZipFile(self._buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
        self._member: IO[bytes] = self._archive.open(MODEL_FILE, "w")

    def write(self, line: str) -> None:
        self._member.write(f"{line}\n".encode())
        if self._buffer.tell() + _DIRECTORY_BYTES > self._most_bytes:
            raise ProofTooLarge

    def begin_proof(self) -> None:
        self._member.close()
        self._member = self._archive.open(PROOF_FILE, "w")

    def close(self) -> bytes:
        self._member.close()
        self._archive.close()
        return self._buffer.getvalue()


class ProofLog:
    def __init__(self, model: WholeModel, file: ProofZip) -> None:
        self.names, self._write = model.names, file.write
        # An equation counts as two constraints: at least, and then at most.
        self._ids = list(accumulate((1 + row.is_equation for row in model.rows), initial=1))
        self._last = self._ids[-1] - 1
        self._cutoff: int | None = None  # the constraint that asks for a better solution
        self._derived: list[int] = []  # by the nodes that are open
        self._write(f"pseudo-Boolean proof version 3.0\nf {self._last};")
        fixed = model.fixed
        if terms := [f"1 {'' if fixed[k] else '~'}{self.names[k]}" for k in where(fixed >= 0)]:
            self._derive(f"rup {' '.join(terms)} >= {len(terms)}")

    @property
    def mark(self) -> int:
        """For `close_node`, to delete what is derived from here on."""
        return len(self._derived)

    def solution(self, solution: BoolArray, step: int) -> None:
        """From now on the objective must be lower, by the step that its coefficients share."""
        pairs = zip(self.names, solution.tolist(), strict=True)
        self._add("soli " + " ".join(name if is_on else f"~{name}" for name, is_on in pairs))
        self._cutoff = self._add(f"pol {self._last} {step} d")

    def combination(self, combination: Combination) -> None:
        rows, multipliers, weight, _, _ = combination
        pairs = zip(rows.tolist(), multipliers.tolist(), strict=True)
        terms = [f"{self._ids[row] + (times < 0)} {abs(times)} *" for row, times in pairs]
        # Without a solution the cutoff is one that every choice meets, so the rows suffice.
        if weight and self._cutoff:
            terms.append(f"{self._cutoff} {weight} *")
        self._derive("pol " + " ".join([terms[0], *(f"{term} +" for term in terms[1:])]))

    def pair(self, rows: Iterable[int], shared: IndexArray) -> str:
        """A new variable: one of `shared` is chosen. Then no other of these equations' is."""
        name, names = f"z{self._last}", [self.names[column] for column in shared.tolist()]
        none, some = (" ".join(f"1 {sign}{each}" for each in names) for sign in ("~", ""))
        self._derive(f"red {len(names)} {name} {none} >= {len(names)} : {name} -> 1")
        served = self._derive(f"red 1 ~{name} {some} >= 1 : {name} -> 0")
        for row in rows:
            self._derive(f"pol {served} {self._ids[row] + 1} +")
        return name

    def close_node(self, negated_decisions: Sequence[str], mark: int, broken: IndexArray) -> None:
        """`broken` has a row that cannot hold there, unless what was derived suffices."""
        rows = [k for row in broken[:1].tolist() for k in range(*self._ids[row : row + 2])]
        reasons = " ".join(map(str, filter(None, (*self._derived, *rows, self._cutoff))))
        spent, self._derived[mark:] = self._derived[mark:], []
        clause = "".join(f"1 {each} " for each in negated_decisions)
        self._derive(f"rup {clause}>= 1 : ~ {reasons}")
        if spent and negated_decisions:
            self._write(f"del id {' '.join(map(str, spent))};")

    def conclude(self, optimum: int | None) -> None:
        bound = "INF" if optimum is None else optimum
        self._write(f"output NONE;\nconclusion BOUNDS {bound} {bound};\nend pseudo-Boolean proof;")

    def _add(self, rule: str) -> int:
        self._write(f"{rule};")
        self._last += 1
        return self._last

    def _derive(self, rule: str) -> int:
        self._derived.append(self._add(rule))
        return self._last
