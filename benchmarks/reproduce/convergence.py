"""The subgradient variants' bounds by iteration, as in figures 1 and 2 of Umetani and Yagiura."""

from pathlib import Path

from benchmarks.reproduce.library import Library, certified
from mincover_solver.catalog.config import Config
from mincover_solver.catalog.lagrangian import BsmOptions, Msm1Options, Msm2Options
from mincover_solver.core.run import Run
from mincover_solver.covering.problem import CoveringProblem
from mincover_solver.model.instance import Instance
from mincover_solver.papers.lagrangian.subgradient import solve_subgradient
from mincover_solver.sparse.matrix import matrix_from_columns

_ITERATIONS = 1500
_VARIANTS = {
    "bsm": BsmOptions(iterations=_ITERATIONS),
    "msm1": Msm1Options(iterations=_ITERATIONS),
    "msm2": Msm2Options(iterations=_ITERATIONS),
    "bsm, 1.05 and zeroing": BsmOptions(iterations=_ITERATIONS, upper_factor=1.05, zeroing=True),
    "bsm, partial relaxation": BsmOptions(iterations=_ITERATIONS, relaxation="partial"),
}
_STYLES = ("-", "-", "-", "--", ":")


def best_bounds(instance: Instance, options: BsmOptions) -> list[float]:
    parts = instance.costs, instance.starts, instance.members, instance.element_count
    problem, bounds = CoveringProblem(matrix_from_columns(*parts)), list[float]()
    run = Run(Config(time_limit=3600))
    solve_subgradient(problem, options, run, lambda ascent, _: bounds.append(ascent.best_bound))
    return bounds


def plot_convergence(library: Library, file: Path) -> None:
    from matplotlib.figure import Figure  # only the `bench` extra installs it

    figure = Figure(figsize=(10, 4), layout="constrained")
    for axes, name in zip(figure.subplots(1, 2, sharey=True), ("rail516", "scpnrh1"), strict=True):
        lp = certified(library.run(name, "lp"))
        for (label, options), style in zip(_VARIANTS.items(), _STYLES, strict=True):
            bounds = best_bounds(library.instance(name), options)
            axes.semilogy([100 * (1 - bound / lp) for bound in bounds], style, label=label)
        axes.set(title=f"{name} (LP value {lp:.2f})", xlabel="Iteration")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("Best bound, percent below the LP value")
    figure.axes[0].legend()
    figure.savefig(file, dpi=110)
