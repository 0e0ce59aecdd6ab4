from qcpmodel.cli import options
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.results import write_line
from qcpmodel.formats.writers.output import open_output
from qcpmodel.solvers.registry import Solver, all_solvers


@subcommand("solvers", "")
@options.as_json
def command(as_json: bool) -> None:
    """List the solvers, and how to install those that are missing."""
    with open_output(None) as out:
        for solver in all_solvers():
            write_line(out, _as_json(solver) if as_json else _as_text(solver))


def _as_json(solver: Solver) -> dict[str, object]:
    state = {"name": solver.name, "available": not solver.missing, "install": solver.missing}
    powers = {"proves_infeasibility": solver.proves_infeasibility, "enumerates": solver.enumerates}
    return {**state, **powers, "all_constraints": not solver.honours}


def _as_text(solver: Solver) -> str:
    return f"{solver.name:<20} {f'missing; {solver.missing}' if solver.missing else solver.summary}"
