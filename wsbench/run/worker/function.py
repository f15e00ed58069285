"""Importing a user's function into the worker that is kept for it alone."""

import contextlib
import importlib
import inspect
import site
import sys
import sysconfig
from functools import cache, cached_property, reduce
from pathlib import Path
from types import ModuleType
from typing import Any

from wsbench.run.code import file_digest
from wsbench.run.spec import SolverSpec


class Plugin:
    def __init__(self, spec: SolverSpec, scratch: Path) -> None:
        self.spec, self.scratch = spec, scratch
        self._known = set(sys.modules)
        self._used: dict[str, str] = {}

    @cached_property
    def function(self) -> Any:
        place, attribute = self.spec.target
        if self.spec.kind == "package":
            return reduce(getattr, attribute.split("."), importlib.import_module(place))
        folder, name = self._folder(), Path(place).stem
        sys.path.insert(0, str(folder))
        # Python's bytecode cache misses an edit that keeps the size, within the same second.
        sys.dont_write_bytecode = True
        # Its own name lets multiprocessing find it again, but must not displace another module.
        if name in sys.modules or name in sys.stdlib_module_names or not name.isidentifier():
            name = f"_solver_{self.spec.digest}"
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(folder / place)
        exec(
            compile(self.spec.sources[place], module.__file__, "exec", dont_inherit=True),
            vars(module),
        )
        return getattr(module, attribute)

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

    def _folder(self) -> Path:
        """The solver's own folder; or a copy of its sources, if that is absent or has changed."""
        folder, sources = self.spec.folder, self.spec.sources
        with contextlib.suppress(OSError):
            if all((folder / name).read_bytes() == source for name, source in sources.items()):
                return folder
        for name, source in sources.items():
            (self.scratch / name).parent.mkdir(parents=True, exist_ok=True)
            (self.scratch / name).write_bytes(source)
        return self.scratch

    def further_files(self) -> dict[str, str]:
        """The user's modules that it has imported by ways that reading its source does not show."""
        if len(sys.modules) != len(self._known):
            listed = {self.spec.folder / name for name in self.spec.sources}
            for name in set(sys.modules) - self._known:
                with contextlib.suppress(AttributeError, KeyError, TypeError, OSError):
                    path = Path(vars(sys.modules[name])["__file__"]).absolute()
                    ours = any(map(path.is_relative_to, (self.scratch, *_library_folders())))
                    if not ours and path not in listed:
                        self._used[str(path)] = file_digest(path).hex()
            self._known = set(sys.modules)
        return self._used


@cache
def _library_folders() -> list[str | Path]:
    installed = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return [*installed, Path(__file__).parents[2]]
