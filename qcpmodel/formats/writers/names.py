"""What the name of an output file promises about its content."""

import warnings
from collections.abc import Sequence
from pathlib import Path

from qcpmodel.base.errors import InputError, option
from qcpmodel.formats.source import PathLike

BINARY = {
    *("xlsx", "xlsm", "xls", "ods", "doc", "docx", "odt", "pptx", "pdf", "eps", "ps", "rtf"),
    *("png", "jpg", "jpeg", "gif", "bmp", "tif", "tiff", "webp", "svgz"),
    *("zip", "bz2", "xz", "lzma", "zst", "7z", "tar", "tgz"),
    *("parquet", "feather", "npy", "npz", "pkl", "pickle"),
    *("rds", "rdata", "mat", "h5", "sqlite", "sav", "dta"),
}
TEXT = {
    *("pls", "grid", "csv", "tsv", "long", "svg", "json", "dzn", "triples", "col", "param", "spec", "line"),
    *("cnf", "wcnf", "mzn", "fzn", "lp", "mps"),
    *("html", "htm", "markdown", "latex", "xml", "yaml", "yml", "toml"),
}
OTHER_NAMES = {
    "jsonl": "json",
    "ndjson": "json",
    "tab": "tsv",
    "md": "markdown",
    "tex": "latex",
    "qcp": "spec",
}


def is_zipped(path: PathLike | None) -> bool:
    return Path(path or "").suffix.lower() == ".gz"


def named_format(path: PathLike | None) -> str:
    name = Path(path or "")
    suffix = Path(name.stem if is_zipped(name) else name).suffix.lower()[1:]
    return OTHER_NAMES.get(suffix, suffix)


def usual_suffix(form: str) -> str:
    return {"spec": "qcp", "markdown": "md", "latex": "tex", "long": "csv"}.get(form, form)


def format_for(path: PathLike | None, asked: str | None, choices: Sequence[str] = ()) -> str | None:
    """The format that was asked for, or else the one that the name promises, if any."""
    named = named_format(path)
    if not asked and named in choices:
        return named
    if named in BINARY and named != asked and named in choices:
        cause = f"this name asks for {named}, not {asked}: say {option('to', named)}, or give it another name"
        raise InputError(cause, source=str(path))
    if (named in BINARY and named != asked) or (named in TEXT and not asked):
        others = ", ".join(choices or [asked or ""])
        raise InputError(f"this is not written as .{named}; it can be {others}", source=str(path))
    if named in TEXT and (asked, named) not in ((named, named), ("long", "csv")):
        warnings.warn(f"{path} gets {asked}, although its name ends in .{named}", stacklevel=3)
    return asked
