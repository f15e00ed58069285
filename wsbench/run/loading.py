"""Importing a user's function into a worker."""

import contextlib
import importlib
import inspect
import re
import sys
from collections.abc import Callable
from functools import cached_property, reduce
from pathlib import Path
from types import ModuleType
from typing import Any

from wsbench.run.spec import SolverSpec


class _Plugin:
    """Two solvers may each import a `utils.py` of their own, so one's are hidden from the other."""

    def __init__(self, spec: SolverSpec, scratch: Path) -> None:
        self.spec = spec
        self.folder = _folder_of(spec, scratch)
        self.own_names = {re.split(r"[./]", path)[0] for path in spec.sources} - set(sys.modules)
        self.hidden: dict[str, ModuleType] = {}

    def show(self) -> None:
        sys.path.insert(0, str(self.folder))
        sys.modules.update(self.hidden)

    def hide(self) -> None:
        with contextlib.suppress(ValueError):
            sys.path.remove(str(self.folder))
        names = [name for name in sys.modules if name.partition(".")[0] in self.own_names]
        self.hidden = {name: sys.modules.pop(name) for name in names}

    @cached_property
    def function(self) -> Any:
        place, attribute = self.spec.target
        if self.spec.kind == "package":
            module = importlib.import_module(place)
        else:
            # Python's bytecode cache misses an edit that keeps the size, within the same second.
            sys.dont_write_bytecode = True
            name = f"_solver_{self.spec.digest}"  # the file's own name could be another module's
            module = sys.modules[name] = ModuleType(name)
            module.__file__ = str(self.folder / place)
            code = compile(self.spec.sources[place], module.__file__, "exec", dont_inherit=True)
            exec(code, vars(module))
        return reduce(getattr, attribute.split("."), module)

    @cached_property
    def keywords(self) -> set[str]:
        """Which of `seed` and `time_limit` it takes."""
        offered, function = {"seed", "time_limit"}, self.function
        try:
            parameters = inspect.signature(function).parameters
        except ValueError:  # a compiled extension may have no signature
            return offered
        takes_any = any(one.kind is one.VAR_KEYWORD for one in parameters.values())
        return offered if takes_any else offered & set(parameters)


_plugins: dict[tuple[Any, ...], _Plugin] = {}
_shown: _Plugin | None = None


def load_function(spec: SolverSpec, scratch: Path) -> tuple[Callable[..., Any], set[str]]:
    global _shown
    key = spec.folder, spec.target, spec.digest
    if _shown is None or _shown is not _plugins.get(key):
        if _shown:
            _shown.hide()
        _shown = _plugins[key] = _plugins.get(key) or _Plugin(spec, scratch)
        _shown.show()
    return _shown.function, _shown.keywords


def _folder_of(spec: SolverSpec, scratch: Path) -> Path:
    """The solver's own folder; or a copy of its sources, if that is elsewhere or has changed."""
    folder = spec.folder if spec.sources else scratch
    with contextlib.suppress(OSError):
        if all((folder / name).read_bytes() == source for name, source in spec.sources.items()):
            return folder
    folder = scratch / spec.digest
    for name, source in spec.sources.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(source)
    return folder
