"""The one benchmark runner. docs/benchmarks.md says how to use it."""

import subprocess
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

import click
import report
from cases import Case, Paths, Peer, Run, class_names, problem_class
from timing import Version, check_agreement, seeds_of, typical_seconds, version

NOISE = 1.15  # a ratio of times up to which `quick` names nothing
WORTH_KEEPING = 1.5
PATIENCE = 5  # times the usual seconds, after which a run without a switch is ended
LEAST_LIMIT = 0.25

CLASSES = click.argument("classes", nargs=-1, type=click.Choice(class_names()))
PAGE = click.option("--page", type=click.Path(exists=True, path_type=Path), default=report.PAGE)


@click.group(help=__doc__)
def main() -> None:
    pass


def quick_cases(name: str) -> list[Case]:
    return [case for case in problem_class(name).cases() if case.is_quick]


@main.command()
@CLASSES
@click.option("--beside", metavar="PYTHON", required=True, help="The Python of another installed version.")
def quick(classes: Sequence[str], beside: str) -> None:
    """Run every class beside another version, and name what got slower."""
    ratios = {}
    with version() as this, version(beside) as other:
        for name in classes or class_names():
            if (needed := getattr(problem_class(name), "NEEDS", None)) and not _reads(beside, needed):
                click.echo(f"{name}: left out, as the other version has no `{needed}`")
                continue
            click.echo(name)
            ratios[name] = geometric_mean(_ratio(case, this, other) for case in quick_cases(name))
            click.echo(f"  {ratios[name]:.2f} times as long")
    click.echo(f"All classes: {geometric_mean(ratios.values()):.2f} times as long")
    slower = [f"{name} ({ratio:.2f})" for name, ratio in ratios.items() if ratio > NOISE]
    click.echo(f"Slower: {', '.join(slower) or 'none'}")


def _reads(python: str, statement: str) -> bool:
    program = f"import qcpmodel; qcpmodel.Problem.empty(2, constraints=[{statement!r}])"
    return not subprocess.run([python, "-P", "-c", program], capture_output=True, check=False).returncode


def _ratio(case: Case, this: Version, other: Version) -> float:
    ours, theirs = list[Run](), list[Run]()
    for seed in seeds_of(case):
        # They take turns at going first, as the machine drifts.
        for runs, each in [(ours, this), (theirs, other)][:: 1 if seed % 2 else -1]:
            runs.append(each.run(case, seed))
        check_agreement(case, seed, [ours[-1], theirs[-1]])
    new, old = typical_seconds(ours), typical_seconds(theirs)
    click.echo(f"  {case.label}: {report.rounded(new)} s, beside {report.rounded(old)} s")
    return new / old


@main.command()
@CLASSES
@PAGE
@click.option("--off", multiple=True, help="Try this switch on all the classes, and write nothing.")
def ablate(classes: Sequence[str], page: Path, off: Sequence[str]) -> None:
    """Switch off each engine and special case in turn, on the classes that rest on it."""
    worth: dict[str, tuple[float, str]] = {}
    with version() as this:
        for name in classes or class_names():
            switches = off or getattr(problem_class(name), "RESTS_ON", [])
            for case in quick_cases(name):
                undecided = [each for each in switches if worth.get(each, (0, ""))[0] < PATIENCE]
                for switch, ratio in _losses(case, this, undecided):
                    click.echo(f"{name}, {case.label}: {ratio:.2f} times as long without {switch}")
                    worth[switch] = max(worth.get(switch, (0, "")), (ratio, case.label))
    rows = [
        [switch, f"{PATIENCE} or more" if ratio >= PATIENCE else f"{ratio:.1f}", label]
        for switch, (ratio, label) in sorted(worth.items())
    ]
    click.echo(made := report.table(["Switch", "Times as long without it", "On"], rows))
    weak = [switch for switch, (ratio, _) in worth.items() if ratio < WORTH_KEEPING]
    click.echo(f"Worth less than {WORTH_KEEPING} times: {', '.join(weak) or 'none'}")
    if not classes and not off:
        report.rewrite(page, lambda words: made if words == ["switches"] else None)


def _losses(case: Case, this: Version, switches: Sequence[str]) -> Iterator[tuple[str, float]]:
    usual = {seed: this.run(case, seed, off=[]) for seed in seeds_of(case)} if switches else {}
    for switch in switches:
        if any(switch in run.switches for run in usual.values()):
            without = []
            for seed, run in usual.items():
                limit = max(LEAST_LIMIT, 2 * PATIENCE * run.seconds)
                without.append(this.run(case, seed, off=[switch], time_limit=min(limit, case.limit)))
                check_agreement(case, seed, [run, without[-1]])
            yield switch, typical_seconds(without) / typical_seconds(usual.values())


@main.command()
@CLASSES
@PAGE
@click.option("--path", "named", multiple=True, metavar="NAME=PATH", help="A peer, or public files.")
@click.option("--seeds", default=3, show_default=True, help="At most so many of a case's own.")
def tables(classes: Sequence[str], page: Path, named: Sequence[str], seeds: int) -> None:
    """Run the classes beside their peers, and write the tables that hold them."""
    paths = {name: Path(path).resolve() for name, _, path in (each.partition("=") for each in named)}

    def rows(name: str) -> Iterator[list[str]]:
        own = problem_class(name)
        for case in [*own.cases(), *(own.public(paths) if hasattr(own, "public") else [])]:
            # The time to an arbitrary target only serves to compare two versions.
            if "target" not in case.options:
                fewer = replace(case, seeds=min(seeds, case.seeds))
                yield _row(fewer, this, getattr(own, "PEERS", {}), paths)

    def table_for(names: list[str]) -> str | None:
        if not set(names) & set(classes or class_names()):
            return None
        return report.table(report.HEADER, [each for name in names for each in rows(name)])

    with version() as this:
        report.rewrite(page, table_for)


def _row(case: Case, this: Version, peers: Mapping[str, Peer], paths: Paths) -> list[str]:
    runs = defaultdict[str, list[Run]](list)
    for seed in seeds_of(case):
        runs[report.OURS].append(this.run(case, seed))
        for name, peer in peers.items():
            if run := this.run_peer(peer, case, seed, paths):
                runs[name].append(run)
        check_agreement(case, seed, (own[-1] for own in runs.values()))
    click.echo(report.line(cells := report.row(case, runs)))
    return cells


if __name__ == "__main__":
    main()
