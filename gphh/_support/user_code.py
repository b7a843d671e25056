"""Users' own Python: loading it, telling one version from another, and wording its faults."""

import hashlib
import sys
import sysconfig
import traceback
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

from dataset_gen.files import read_bytes
from gphh._support.errors import InputError

_OURS = ("gphh", "dataset_gen")
_INSTALLED = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})
_PLAIN = (str, bytes, int, float, complex, type(None), PurePath, range)
_DEEPEST = 60


def names_code(text: str) -> bool:
    """Whether a text has the form FILE.py or FILE.py:NAME."""
    return text.endswith(".py") or text.rpartition(":")[0].endswith(".py")


def load_code(text: str) -> tuple[ModuleType, Any]:
    """Run the file of FILE.py:NAME, which may import its neighbours. Returns it and that name.

    Call it only for a file that the user has just named as code, never for a stored path.
    """
    file, name = (text, "") if text.endswith(".py") else text.rsplit(":", 1)
    path = Path(file).absolute()
    source = read_bytes(Path(file))
    module = ModuleType(f"gphh_user_{path.stem}".replace(".", "_"))
    module.__file__, sys.modules[module.__name__] = str(path), module
    sys.path.insert(0, str(path.parent))
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"{file}: cannot be loaded: {fault_text(error)}") from error
    finally:
        sys.path.remove(str(path.parent))
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # For imports inside its functions.
    if name and name not in vars(module):
        found = ", ".join(defined_in(module)) or "nothing"
        raise InputError(f"{file}: has no {name!r}; it defines {found}")
    return module, vars(module).get(name)


def defined_in(module: ModuleType) -> dict[str, Any]:
    """Its own public classes and functions."""
    return {
        name: value
        for name, value in vars(module).items()
        if callable(value)
        and name[0] != "_"
        and getattr(value, "__module__", "") == module.__name__
    }


def is_users(module: object) -> bool:
    """Whether a module is a script, a notebook or source that is not an installed library."""
    if not isinstance(module, ModuleType):
        return False
    name, file = vars(module).get("__name__") or "", vars(module).get("__file__")
    return name == "__main__" or (name.partition(".")[0] not in _OURS and _is_users_file(file))


def fault_text(error: BaseException) -> str:
    """An exception in one line, with the last place in the user's own code that it passed."""
    text = " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")[:300]
    ours = tuple(str(Path(sys.modules[name].__file__ or "").parent) for name in _OURS)
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if _is_users_file(frame.filename) and not frame.filename.startswith(ours):
            return f"{text} ({Path(frame.filename).name}, line {frame.lineno})"
    return text


def code_digest(thing: object) -> str:
    """A hash of an object's data and of the user's code that it reaches, but for comments."""
    digest, seen = hashlib.sha256(), dict[int, object]()

    def visit(value: Any, depth: int) -> None:
        if isinstance(value, _PLAIN):
            digest.update(repr(value).encode(errors="backslashreplace") + b"\0")
        elif id(value) not in seen and depth < _DEEPEST:
            if not isinstance(value, tuple):  # Python may or may not share equal ones.
                seen[id(value)] = value
            for part in _parts(value):
                visit(part, depth + 1)

    visit(thing, 0)
    return digest.hexdigest()[:16]


def _parts(value: Any) -> Iterator[object]:
    if isinstance(value, list | tuple):
        yield from (len(value), *value)
    elif isinstance(value, Mapping):
        yield from value.items()
    elif isinstance(value, set | frozenset):
        yield from sorted(map(code_digest, value))
    elif isinstance(value, CodeType):
        yield from (value.co_code, value.co_consts, value.co_names, value.co_varnames)
    elif isinstance(value, ModuleType):
        yield from _members(value) if is_users(value) else [value.__name__]
    elif isinstance(value, staticmethod | classmethod | property):
        yield value.fget if isinstance(value, property) else value.__func__
    elif isinstance(value, type | FunctionType):
        yield value.__qualname__
        if is_users(sys.modules.get(value.__module__)):
            yield from (
                (value.__bases__, *_members(value)) if isinstance(value, type) else _body(value)
            )
    elif hasattr(value, "py_func"):  # Compiled by Numba.
        yield value.py_func
    else:
        with suppress(Exception):  # What cannot be pickled says nothing of itself.
            yield from value.__reduce_ex__(4)[:3]


def _members(holder: Any) -> Iterator[object]:
    for name, value in vars(holder).items():
        if not name.startswith(("__", "_abc")) or isinstance(value, FunctionType):
            yield name, value


def _body(function: FunctionType) -> Iterator[object]:
    yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # It is empty.
            yield cell.cell_contents
    codes = [function.__code__]
    for code in codes:
        codes += (each for each in code.co_consts if isinstance(each, CodeType))
        yield from (function.__globals__.get(name) for name in code.co_names)


def _is_users_file(file: object) -> bool:
    return (
        isinstance(file, str)
        and file.endswith(".py")
        and not file.startswith(_INSTALLED)
        and not {"site-packages", "dist-packages"}.intersection(Path(file).parts)
    )
