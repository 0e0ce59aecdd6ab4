"""Has MiniZinc compile a model with our library."""

import json
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError, PastLimit, option
from qcpmodel.base.limits import MAX_FILE_BYTES
from qcpmodel.flatzinc.configuration import solver_configuration

POLL_SECONDS = 0.05
ENDINGS = ("mzn", "msc", "fzn", "ozn")


def compiled(text: str, path: Path, data: Sequence[Path], includes_neighbours: bool) -> tuple[str, str]:
    """Returns the FlatZinc and the output model. They show all variables, whatever the model asks to show."""
    with tempfile.TemporaryDirectory() as scratch:
        model, solver, flat, shown = (Path(scratch, f"qcpmodel-input.{ending}") for ending in ENDINGS)
        search: list[str | Path] = []
        if _is_as_minizinc_reads_it(text, path):
            model = path.resolve()
        else:
            model.write_bytes(text.encode())
            # Only if need be, as those files would hide the standard library's.
            search = ["-I", path.parent.absolute()] if includes_neighbours else []
        solver.write_text(solver_configuration("0"), encoding="utf-8")
        words = ["minizinc", "--compile", "--solver", solver, "--json-stream", "--output-mode", "dzn"]
        words += ["--fzn", flat, "--ozn", shown, "--no-half-reifications", *search, model]
        code, log = _run([*words, *(word for each in data for word in ("--data", each.absolute()))])
        if code or not flat.exists():
            raise _error(log, model)
        if flat.stat().st_size > MAX_FILE_BYTES:
            raise PastLimit(f"its FlatZinc is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")
        return _text_in(flat), _text_in(shown) if shown.exists() else ""


def _text_in(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _is_as_minizinc_reads_it(text: str, path: Path) -> bool:
    """Unlike a stream, or a file that is zipped or in another character set."""
    is_model = path.suffix == path.resolve().suffix == ".mzn" and path.is_file()
    return is_model and path.read_bytes().replace(b"\r\n", b"\n").strip() == text.encode().strip()


def _run(words: list[Any]) -> tuple[int, str]:
    pipes: dict[str, Any] = {
        "stdin": subprocess.DEVNULL,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.STDOUT,
    }
    with subprocess.Popen(words, **pipes) as process:
        try:
            while True:
                checkpoint()
                with suppress(subprocess.TimeoutExpired):
                    log = process.communicate(timeout=POLL_SECONDS)[0]
                    return process.returncode, log.decode(errors="replace")
        finally:
            process.kill()


def _error(log: str, model: Path) -> InputError:
    for line in log.splitlines():
        with suppress(ValueError, KeyError, TypeError):
            if (message := json.loads(line))["type"] == "error":
                return _placed(message, model)
    return InputError(f"MiniZinc cannot compile it: {' '.join(log.split())[-300:]}")


def _placed(message: dict[str, Any], model: Path) -> InputError:
    cause = " ".join(f"MiniZinc says: {message['what']}: {message['message']}".split())
    if "did you forget to specify a data file" in cause:
        cause += f"; {option('data')} names one"
    # An error within the library shows at the last call in the model.
    places = [
        message.get("location") or {},
        *(each["location"] for each in reversed(message.get("stack", []))),
    ]
    own = next((place for place in places if place.get("filename") == str(model)), None)
    place = own or places[0]
    return InputError(cause, source=None if own else place.get("filename"), line=place.get("firstLine"))
