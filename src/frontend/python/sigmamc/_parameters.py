"""Keywords as the library's parameters, whose table is the only list of them."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from ._calls import Handle, Path, call, decode, encode
from ._library import lib
from ._values import PARAMETERS, as_text, canonical, is_collection

_Documented = TypeVar("_Documented", bound=Callable[..., object])


def _empty() -> Handle:
    return Handle.owning(lib.smc_params_free, lib.smc_params_create())


def _is_one_side(keywords: Mapping[str, object], given: Handle) -> bool:
    """size=(64,) is a 1D lattice, although its text is that of size=64."""
    is_shape = any(canonical(name) == "size" and is_collection(keywords[name]) for name in keywords)
    return is_shape and b"x" not in lib.smc_params_get(given, b"size")


def make_params(keywords: Mapping[str, object], input_file: Path | None = None) -> Handle:
    """The parameters of an input file, overridden by the keywords. None leaves one unset."""
    params, given = _empty(), _empty()
    if input_file is not None:
        call(lib.smc_params_read, params, encode(input_file))
    for name, value in keywords.items():
        if lib.smc_params_get(given, encode(name)) is not None:
            raise ValueError(f"'{name}' is given twice, under two spellings")
        text = None if value is None else encode(as_text(name, value))
        call(lib.smc_params_set, given, encode(name), text)
    if _is_one_side(keywords, given) and lib.smc_params_get(given, b"dim") is None:
        call(lib.smc_params_set, given, b"dim", b"1")
    call(lib.smc_params_override, params, given)
    return params


def params_as_dict(params: Handle) -> dict[str, str]:
    values = {_keyword(info): lib.smc_params_get(params, info.name) for info in PARAMETERS}
    return {name: decode(value) for name, value in values.items() if value is not None}


def _keyword(info: Any) -> str:
    return decode(info.name).replace("-", "_")


def _describe(info: Any) -> str:
    default = f" (default: {decode(info.fallback)})" if info.fallback else ""
    text = textwrap.fill(decode(info.help) + default, 84)
    kind = decode(info.placeholder or b"bool")
    return f"{_keyword(info)} : {kind}\n{textwrap.indent(text, '    ')}"


def lists_keywords(documented: _Documented) -> _Documented:
    """Appends the table of parameters to a docstring."""
    parts = [inspect.cleandoc(documented.__doc__ or ""), "", "Keywords", "--------"]
    documented.__doc__ = "\n".join([*parts, *map(_describe, PARAMETERS)])
    return documented
