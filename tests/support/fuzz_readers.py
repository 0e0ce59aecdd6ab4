"""Coverage-guided fuzzing: any bytes must give a Problem or an InputError. Arguments go to libFuzzer."""

import gc
import sys
import tempfile
import warnings
from importlib import import_module
from pathlib import Path
from types import FunctionType

import atheris
from flat_models import Writer
from samples import PASTED, SAMPLES

from qcpmodel import InputError, read_all
from qcpmodel.formats import dispatch

MODELS = Path(__file__).parents[2] / "models"
original_read_bytes = dispatch.read_bytes


def instrument_readers():
    """Function by function, because an editable install's import hook hides modules from atheris."""
    for path in (folder := Path(dispatch.__file__).parent).rglob("[a-z]*.py"):
        import_module(".".join(["qcpmodel.formats", *path.relative_to(folder).with_suffix("").parts]))
    for function in gc.get_objects():
        if isinstance(function, FunctionType) and "qcpmodel" in Path(function.__code__.co_filename).parts:
            atheris.instrument_func(function)


def main():
    instrument_readers()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        folder, corpus = Path(name), Path(name, "corpus")
        corpus.mkdir()
        for sample, text in {
            **SAMPLES,
            **{f"pasted-{name}": text for name, text in PASTED.items()},
            "lines": "1.....1..3.....4\n.2..3......4..1.\n",
            "record": "7,.2.....13.....4.,aaabcabbccdbcddd,easy\n",
            "priced": "order 2\ncosts from prices\n",
            "blocks": f"One\n{SAMPLES['grid']}\nTwo\n{SAMPLES['csv']}",
            "model": "var 1..1: a;\nconstraint all_different([a]);\nsolve satisfy;\n",
            "flat": Writer(1).text(),
            **{path.name: path.read_text("utf-8") for path in MODELS.glob("*.qcp")},
        }.items():
            (corpus / sample).write_text(text)
        (folder / "start").write_text(SAMPLES["pls"])
        (folder / "prices").write_text("row;column;symbol;cost\n1;1;2;0,5\n")
        (corpus / "naming").write_text('grid from "start"\northogonal to start\n')
        # A mutated spec may name any path, and must reach nothing outside this folder.
        dispatch.read_bytes = lambda path: original_read_bytes(folder / Path(path).name)

        def read_one(data):
            (folder / "input").write_bytes(data)
            try:
                list(read_all(folder / "input"))
            except InputError as error:
                str(error)

        atheris.Setup([*sys.argv, "-timeout=5", "-rss_limit_mb=1000", str(corpus)], read_one)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
