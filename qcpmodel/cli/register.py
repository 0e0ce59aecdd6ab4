import shlex
import shutil

import click

from qcpmodel.cli.exits import say
from qcpmodel.cli.help import subcommand
from qcpmodel.flatzinc.configuration import INSTALL_MINIZINC
from qcpmodel.tasks.register import register


@subcommand("register", "--dir solvers")
@click.option("--dir", "folder", type=click.Path(), metavar="DIR", help="[default: ~/.minizinc/solvers]")
def command(folder: str | None) -> None:
    """Write the configuration for `minizinc --solver qcpmodel`."""
    path = register(folder)
    setting = "" if folder is None else f"MZN_SOLVER_PATH={shlex.quote(str(path.parent.absolute()))} "
    say(f"wrote {path}; now run: {setting}minizinc --solver qcpmodel model.mzn data.dzn")
    if not shutil.which("minizinc"):
        say(f"qcpmodel: warning: minizinc is not on the PATH; {INSTALL_MINIZINC}")
