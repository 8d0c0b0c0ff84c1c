"""Write the shared options into the signatures and docstrings of the functions that take them."""

import inspect
import re
import textwrap
from collections.abc import Callable, Collection, Mapping
from dataclasses import fields
from functools import wraps
from typing import Any, TypeVar

from ..._checks import hint
from ...data.settings import DataOptions, DataSettings
from .settings import TestOptions, TestSettings

_F = TypeVar("_F", bound=Callable[..., Any])

_DOCS = {
    "{endog}": """\
endog : array_like, DataFrame, DataArray or Dataset
    The series, with time down the rows or along a dimension.
det_order : {-1, 0, 1, 2, "n", "c", "ct", "ctt"}, default 0
    The deterministic terms: none, a constant, a linear or a quadratic trend.""",
    "{decision}": """\
signif : float or "auto", default 0.05
    The level of each test. ``"auto"`` is ``min(0.05, 5 / nobs)``.
functional : {"trace", "maxeig"}, default "trace"
    The statistic that decides.""",
}


class Options(DataOptions, TestOptions, total=False):
    """Both kinds of keyword, for type checkers."""


def data_settings(det_order: Any, options: Mapping[str, Any]) -> DataSettings:
    """The data options among ``options``, checked."""
    names = options.keys() & DataOptions.__annotations__
    return DataSettings(det_order, **{name: options[name] for name in names})


def settings_of_test(options: Mapping[str, Any]) -> TestSettings:
    """The test options among ``options``, checked."""
    names = options.keys() & TestOptions.__annotations__
    return TestSettings(**{name: options[name] for name in names})


def _refuse(name: str, allowed: Collection[str], caller: str) -> None:
    if name in DataOptions.__annotations__ and "missing" not in allowed:
        advice = " It describes the data: pass it to CommonTrends()."
    elif name in ("outliers", "breaks"):
        advice = " It cannot allow for events: cut the sample short of them, or use CommonTrends()."
    elif name in TestOptions.__annotations__ and caller == "CommonTrends":
        advice = " It describes the test: pass it to fit()."
    else:
        advice = hint(name, allowed) or f" Its options are {', '.join(allowed)}."
    raise TypeError(f"{caller}() has no option {name!r}.{advice}")


def takes(*kinds: type, only: Collection[str] | None = None) -> Callable[[_F], _F]:
    """Give ``**options`` the fields of these settings, or ``only`` some, and refuse all others.

    In the docstring, ``{options}`` becomes their entries, and ``{endog}`` and ``{decision}``
    those of the usual arguments. On a class, this applies to ``__init__``.
    """
    keyword = inspect.Parameter.KEYWORD_ONLY
    added = [
        inspect.Parameter(field.name, keyword, default=field.default, annotation=field.type)
        for kind in kinds
        for field in fields(kind)
        if field.name != "det_order" and (only is None or field.name in only)
    ]
    text = "\n".join((inspect.getdoc(kind) or "").partition("\n\n")[2] for kind in kinds)
    entries = [e for e in re.split(r"\n(?=\w)", text) if only is None or e.split(" ")[0] in only]
    docs = _DOCS | {"{options}": "\n".join(entries)}

    def decorate(target: Any) -> Any:
        function = vars(target)["__init__"] if isinstance(target, type) else target
        signature = inspect.signature(function)
        own = [item for item in signature.parameters.values() if item.kind != item.VAR_KEYWORD]
        allowed = dict.fromkeys(item.name for item in own + added if item.name != "self")

        @wraps(function)
        def checked(*args: Any, **options: Any) -> Any:
            for name in options.keys() - allowed.keys():
                _refuse(name, allowed, target.__name__)
            return function(*args, **options)

        checked.__signature__ = signature.replace(parameters=own + added)  # type: ignore[attr-defined]
        if isinstance(target, type):
            target.__init__ = checked  # type: ignore[misc]
        result = target if isinstance(target, type) else checked
        result.__doc__ = re.sub(
            r"(?m)^( *)(\{\w+\})$",
            lambda m: textwrap.indent(docs[m[2]], m[1]),
            target.__doc__ or "",
        )
        return result

    return decorate
