"""Tells whether an algorithm is the one whose trials a folder holds.

A pickle would not do: equal objects can pickle differently, and an imported class is pickled by
name alone, so an edit to its code would pass unnoticed.
"""

import dis
import hashlib
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_SCALARS = (type(None), bool, int, float, complex, str, bytes, np.generic)
# Their code is told by their version, which every trial records.
_LIBRARIES = {"pymoo", "pymoo_eld", "numpy", "scipy", *sys.stdlib_module_names}
_PYMOO_PLUMBING = {"seed", "verbose", "save_history", "return_least_infeasible", "is_initialized"}


def digest_of(algorithm: Any) -> str:
    """A digest of the algorithm's parameters and of the user's own code behind it."""
    return hashlib.sha256("\0".join(_parts(algorithm, {})).encode()).hexdigest()


def parameters_of(algorithm: Any) -> dict[str, str]:
    """The algorithm's plain settings, for people to read."""
    return {
        name: str(value)
        for name, value in vars(algorithm).items()
        if isinstance(value, int | float | str | np.number)
        and not name.startswith("_")
        and name not in {*_PYMOO_PLUMBING, "n_replacements"}
    }


def _parts(root: Any, seen: dict[int, Any]) -> Iterator[str]:
    waiting = [root]
    while waiting:
        value = waiting.pop()
        if isinstance(value, _SCALARS):
            yield ascii(value)
        elif isinstance(value, np.ndarray) and value.dtype != object:
            yield f"{value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
        elif isinstance(value, set | frozenset):
            yield from sorted("".join(_parts(member, dict(seen))) for member in value)
        elif isinstance(value, tuple) or id(value) not in seen:
            # Holding the object keeps its id from being given to another.
            seen[id(value)] = value
            members = _members(value)
            yield f"[{len(members)}]"
            waiting += members


def _members(value: Any) -> list[Any]:
    if isinstance(value, list | tuple | np.ndarray):
        return list(value)
    if isinstance(value, Mapping):
        return [part for item in value.items() for part in item]
    if isinstance(value, ModuleType):
        return [value.__name__]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, FunctionType | type):
        if _package(value) in _LIBRARIES:
            return [value.__qualname__]
        return _class_members(value) if isinstance(value, type) else _function_members(value)
    # A logger, a file or a lock holds the state of the process, not of the algorithm.
    opaque = _package(type(value)) in sys.stdlib_module_names - {"builtins", "types", "argparse"}
    state = None if opaque else getattr(value, "__dict__", None)
    return [type(value), getattr(value, "__name__", None), state]


def _package(defined: Any) -> str:
    return str(defined.__module__).partition(".")[0]


def _class_members(own: type) -> list[Any]:
    body = {
        name: member
        for name, member in vars(own).items()
        if isinstance(member, FunctionType) or not name.startswith("__")
    }
    return [own.__name__, own.__bases__, body]


def _function_members(own: FunctionType) -> list[Any]:
    """Its code and defaults, and the constants, functions and classes that it reads outside."""
    outside = [own.__globals__.get(name) for name in _names_read(own.__code__)]
    for cell in own.__closure__ or ():
        with suppress(ValueError):  # Its variable has no value yet.
            outside.append(cell.cell_contents)
    # Lists and other objects outside may be logs or caches, which change from run to run.
    fixed = [item for item in outside if isinstance(item, (*_SCALARS, tuple, FunctionType, type))]
    return [own.__code__, own.__defaults__, own.__kwdefaults__, fixed]


def _names_read(code: CodeType) -> list[str]:
    inner = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    names = [step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"]
    return names + [name for nested in inner for name in _names_read(nested)]
