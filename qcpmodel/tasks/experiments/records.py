"""The record file: JSON Lines, one finished run a line. docs/experiments.md describes format 1."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from io import FileIO
from pathlib import Path

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.base.limits import MAX_RECORD_BYTES
from qcpmodel.base.system import is_closed_pipe, lock
from qcpmodel.formats.source import read_bytes
from qcpmodel.formats.writers.names import BINARY, is_zipped, named_format
from qcpmodel.formats.writers.output import is_stream
from qcpmodel.tasks.experiments.runs import Parameters, Record, identity

FORMAT = 1
LINE_START = b'{"format": '
FIELDS = {
    "experiment": str,
    "parameters": dict,
    "run": dict,
    "status": str,
    "seconds": float | int,
    "stats": dict,
}


@dataclass
class RecordFile:
    file: FileIO
    stamp: Record
    records: list[Record]

    def append(self, outcome: Record) -> None:
        record = {**self.stamp, **outcome}
        line = memoryview(json.dumps(record).encode() + b"\n")
        while line:
            line = line[self.file.write(line) :]
        self.records.append(record)


def read_records(path: str) -> list[Record]:
    try:
        records, _ = _parse(read_bytes(path, MAX_RECORD_BYTES), path)
    except InputError as error:
        error.source = path
        raise
    if not records:
        raise InputError("it holds no records", source=path)
    return records


@contextmanager
def resuming(path: str, experiment: str, parameters: Parameters) -> Iterator[RecordFile]:
    """Opens the file for more runs of the same experiment. Any other file is refused, and left as it is.

    A stream just receives the records.
    """
    stamp: Record = {"format": FORMAT, "version": version("qcpmodel")}
    stamp |= {"experiment": experiment, "parameters": parameters}
    if named_format(path) in BINARY or is_zipped(path):
        raise InputError("records are plain JSON Lines, which this name does not suggest", source=path)
    try:
        if is_stream(path):
            with FileIO(sys.stdout.fileno() if path == "-" else path, "a", closefd=path != "-") as file:
                yield RecordFile(file, stamp, [])
            return
        with FileIO(path, "a+") as file:
            lock(file)
            data = Path(path).read_bytes()
            records, whole = _parse(data, path)
            if records and (differences := _differences(records[0], stamp)):
                raise InputError(f"its runs were made with {differences}; use another file", source=path)
            file.truncate(whole)
            if whole and data[whole - 1 : whole] != b"\n":
                file.write(b"\n")
            yield RecordFile(file, stamp, records)
    except BlockingIOError:
        raise InputError("another experiment is writing to it", source=path) from None
    except OSError as error:
        if is_closed_pipe(error):
            raise
        raise InputError(f"cannot write it: {error.strerror}", source=path) from None


def _parse(data: bytes, path: str) -> tuple[list[Record], int]:
    """The records, and the length of the data without a last line that a kill has torn."""
    records: dict[str, Record] = {}
    lines, first = data.removeprefix(b"\xef\xbb\xbf").split(b"\n"), None
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            if number == len(lines) and LINE_START.startswith(line[: len(LINE_START)]):
                return list(records.values()), len(data) - len(line)
            record = None
        if cause := _fault(record, first := first or record):
            raise InputError(cause, source=path, line=number)
        records.setdefault(identity(record["run"]), record)
    return list(records.values()), len(data)


def _fault(record: object, first: Record) -> str | None:
    if isinstance(record, dict) and isinstance(record.get("format"), int) and record["format"] > FORMAT:
        return f"record format {record['format']} needs a later release of qcpmodel"
    if not isinstance(record, dict) or not all(
        isinstance(record.get(key), kind) for key, kind in FIELDS.items()
    ):
        return "this is not a record of an experiment"
    return "this record belongs to another experiment" if _differences(first, record) else None


def _differences(old: Record, new: Record) -> str:
    before, now = map(_flat_parameters, (old, new))
    changed = [name for name in {**before, **now} if identity(before.get(name)) != identity(now.get(name))]
    return "; ".join(f"{name} {quoted(before.get(name))}, not {quoted(now.get(name))}" for name in changed)


def _flat_parameters(record: Record) -> Parameters:
    parameters = {"experiment": record["experiment"], **record["parameters"]}
    if isinstance(parameters.get("settings"), dict):
        return {**parameters.pop("settings"), **parameters}
    return parameters
