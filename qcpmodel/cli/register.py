import shutil

import click

from qcpmodel.base.system import shell_word
from qcpmodel.cli.exits import say
from qcpmodel.cli.help import subcommand
from qcpmodel.flatzinc.configuration import INSTALL_MINIZINC
from qcpmodel.tasks.register import register


@subcommand("register", "--dir solvers")
@click.option("--dir", "folder", type=click.Path(), metavar="DIR", help="[default: where MiniZinc looks]")
def command(folder: str | None) -> None:
    """Write the configuration for `minizinc --solver qcpmodel`."""
    path = register(folder)
    solver = "qcpmodel" if folder is None else shell_word(str(path.absolute()))
    say(f"wrote {path}; now run: minizinc --solver {solver} model.mzn data.dzn")
    if not shutil.which("minizinc"):
        say(f"qcpmodel: warning: minizinc is not on the PATH; {INSTALL_MINIZINC}")
