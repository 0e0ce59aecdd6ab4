"""The keywords that public functions pass on to Settings, for type checkers and for `help`."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, Literal, ParamSpec, TypedDict, TypeVar, get_args

from qcpmodel.base.errors import suggestion
from qcpmodel.model.settings import Settings

P = ParamSpec("P")
R = TypeVar("R")


class RunKeywords(TypedDict, total=False):
    seed: int | None  # None draws a fresh one, which the result reports
    threads: int | None


class SearchKeywords(RunKeywords, total=False):
    solver: str
    lp_percent: float
    interleave: int
    cutoff: int
    cutoff_step: int
    max_restarts: int | None
    symbol_view: bool
    rounding: Literal["assignment", "packing"]
    propagation: Literal["alldifferent", "forward"]
    branching: Literal["reverse-brelaz", "first-fail"]


class SolveKeywords(SearchKeywords, total=False):
    time_limit: float | None


class ExtendKeywords(RunKeywords, total=False):
    time_limit: float | None
    trials: int


def settings_of(keywords: Any, **more: Any) -> Settings:
    return Settings(**keywords, **more)


def visible_keywords(function: Callable[P, R]) -> Callable[P, R]:
    """Spells out `**settings: Unpack[...]` in the signature, and refuses a misspelt keyword by name."""
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    own += [
        inspect.Parameter(name, rest.KEYWORD_ONLY, default=getattr(Settings, name), annotation=kind)
        for name, kind in get_args(rest.annotation)[0].__annotations__.items()
    ]
    known = {*signature.parameters, *Settings.__annotations__}

    @wraps(function)
    def checked(*arguments: P.args, **keywords: P.kwargs) -> R:
        for name in keywords.keys() - known:
            raise TypeError(f"{function.__name__}() has no keyword {name!r}{suggestion(name, known)}")
        return function(*arguments, **keywords)

    vars(checked)["__signature__"] = signature.replace(parameters=own)
    return checked
