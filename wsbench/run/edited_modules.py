"""Noticing a module that was edited after this program imported it, as happens in a notebook."""

import ast
import contextlib
import inspect
import sys
import warnings
from collections.abc import Iterator
from functools import cache
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from wsbench.run import code


def warn_of_edited_modules() -> None:
    """A worker imports the file as it is now, so it would run other code than this program."""
    for name, module in list(sys.modules.items()):
        file = vars(module).get("__file__") if type(module) is ModuleType else None
        if name == "__main__" or not isinstance(file, str) or not _may_be_edited(file):
            continue
        if type(module.__loader__) is not SourceFileLoader:  # its code is not that of its text
            continue
        with contextlib.suppress(OSError, SyntaxError, ValueError):
            if Path(file).stat().st_mtime > _start() and _differs(module, Path(file).read_bytes()):
                warnings.warn(
                    f"{file} was edited after it was imported, so wsbench may score other code "
                    f"than this program runs. Reload it: importlib.reload({name})",
                    stacklevel=2,
                )


@cache
def _may_be_edited(file: str) -> bool:
    return file.endswith(".py") and not code.is_library(file)


@cache
def _start() -> float:
    import psutil

    return psutil.Process().create_time() - 2  # it is known to a second


def _differs(module: ModuleType, source: bytes) -> bool:
    tree = ast.parse(source)
    written = {_essence(one) for one in _nested(compile(tree, "", "exec", dont_inherit=True))}
    if any(_essence(one) not in written for one in _loaded_code(module)):
        return True
    return any(repr(vars(module).get(name)) != text for name, text in _constants(tree).items())


def _nested(outer: CodeType) -> Iterator[CodeType]:
    yield outer
    for inner in outer.co_consts:
        if isinstance(inner, CodeType):
            yield from _nested(inner)


def _essence(function: CodeType) -> tuple[object, ...]:
    """Without its line numbers, which a new comment changes."""
    constants = [_essence(one) if isinstance(one, CodeType) else one for one in function.co_consts]
    return function.co_qualname, function.co_code, function.co_names, *constants


def _loaded_code(module: ModuleType) -> Iterator[CodeType]:
    members = list(vars(module).values())
    members += [one for owner in members if inspect.isclass(owner) for one in vars(owner).values()]
    for member in filter(inspect.isfunction, members):
        function = inspect.unwrap(member)
        if inspect.isfunction(function) and function.__code__.co_filename == module.__file__:
            yield function.__code__


def _constants(tree: ast.Module) -> dict[str, str]:
    """The `repr` of the numbers, texts and filled collections that the file assigns."""
    found = {}
    for node in tree.body:
        match node:
            case (
                ast.Assign(targets=[ast.Name(id=name)], value=ast.expr() as value)
                | ast.AnnAssign(target=ast.Name(id=name), value=ast.expr() as value)
            ):
                found[name] = ""
                with contextlib.suppress(ValueError, TypeError):
                    if (constant := ast.literal_eval(value)) not in (None, [], {}):
                        found[name] = repr(constant)
    return {name: text for name, text in found.items() if text}
