"""The keywords that public functions pass on to Settings, for type checkers and for `help`."""

import inspect
from collections.abc import Callable, Iterator
from functools import wraps
from threading import Event
from typing import Any, Literal, ParamSpec, TypedDict, TypeVar, get_args

from qcpmodel.base.errors import suggestion
from qcpmodel.model.progress import Report, watch_of, watched_steps
from qcpmodel.model.settings import Settings

P = ParamSpec("P")
R = TypeVar("R")


class RunKeywords(TypedDict, total=False):
    seed: int | None  # None draws a fresh one, which the result reports
    threads: int | None
    cancel: Event | None
    progress: Report | None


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
    """Spells out `**settings: Unpack[...]` in the signature, and refuses a misspelt keyword by name.

    It takes `cancel` and `progress` itself, and runs the function under their watch.
    """
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    own += [
        inspect.Parameter(name, rest.KEYWORD_ONLY, default=getattr(Settings, name, None), annotation=kind)
        for name, kind in get_args(rest.annotation)[0].__annotations__.items()
    ]
    known = {*signature.parameters, *Settings.__annotations__, "cancel", "progress"}

    @wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        for name in keywords.keys() - known:
            raise TypeError(f"{function.__name__}() has no keyword {name!r}{suggestion(name, known)}")
        watch = watch_of(keywords.pop("cancel", None), keywords.pop("progress", None))
        with watch:
            result = function(*arguments, **keywords)
        return watched_steps(watch, result) if isinstance(result, Iterator) else result

    vars(checked)["__signature__"] = signature.replace(parameters=own)
    return checked
