"""How MiniZinc is told of our solver and its library."""

import json
import os
import shutil
import sysconfig
from pathlib import Path

PROGRAM = "fzn-qcpmodel"
INSTALL_MINIZINC = "install MiniZinc 2.6 or later: `apt-get install minizinc`, or see minizinc.org"


def solver_configuration(version: str, executable: str = PROGRAM) -> str:
    """The content of a .msc file. It has no tag such as "cp", as it is no general solver."""
    fields = {
        "id": "org.qcpmodel.qcpmodel",
        "name": "qcpmodel",
        "description": "Completes Latin squares under further constraints",
        "version": version,
        "executable": executable,
        "mznlib": str(Path(__file__).with_name("library").absolute()),
        "stdFlags": ["-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t"],
    }
    return json.dumps(fields, indent=2, ensure_ascii=False) + "\n"


def installed_program() -> str | None:
    """That of this Python goes before any other, and need not be on the PATH."""
    schemes = (sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user"))
    folders = [*(sysconfig.get_path("scripts", scheme) for scheme in schemes), *os.get_exec_path()]
    found = shutil.which(PROGRAM, path=os.pathsep.join(folders))
    return found and os.path.abspath(found)
