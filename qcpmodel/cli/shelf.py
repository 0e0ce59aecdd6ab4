"""Where a command puts the many squares or models that it makes."""

import os
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

import click

from qcpmodel.formats.writers import forms
from qcpmodel.formats.writers.output import is_stream


def names_a_folder(path: str) -> bool:
    return path.endswith(os.sep) or os.path.isdir(path)


class Shelf:
    """Where a form holds one square only, several go to files with numbers."""

    def __init__(self, stack: ExitStack, path: str | None, form: str, many: int, noun: str) -> None:
        self.path, self.form, self.many, self.noun = Path(path or "-"), form, many, noun
        self.out: BinaryIO | None = None
        if many == 1 or form not in forms.ONE_A_FILE:
            self.out = stack.enter_context(forms.open_form(path, form))
        elif is_stream(path or "-"):
            example = f"-o {noun}.{'qcp' if form == 'spec' else form}"
            raise click.UsageError(f"{form} holds one square, so several need a name, as in {example}")

    def put(self, number: int, texts: Iterable[str]) -> None:
        if self.out:
            if self.many > 1:
                title = forms.heading(
                    f"{self.noun} {number}", self.form, is_first=number == 1, is_problem=True
                )
                self.out.write(title.encode())
            self.out.write("".join(texts).encode())
            self.out.flush()
            return
        stem, dot, suffixes = self.path.name.partition(".")
        name = f"{stem}-{number:0{len(str(self.many))}}{dot}{suffixes}"
        with forms.open_form(self.path.with_name(name), self.form) as out:
            out.write("".join(texts).encode())
