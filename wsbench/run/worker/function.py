"""A user's Python function: from a file, from an installed module, or sent as an object."""

import atexit
import contextlib
import importlib
import inspect
import pickle
import random
import shutil
import sys
import tempfile
import time
from functools import cache, cached_property, reduce
from pathlib import Path, PurePosixPath
from types import ModuleType
from typing import Any

import numpy as np

from wsbench.core.instance import fresh
from wsbench.core.jit import kernel
from wsbench.run.options import option_value
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Failure, Task
from wsbench.run.worker.builtin import tiny_instance
from wsbench.run.worker.call import Call, Result


class Function:
    """It is loaded once, into the worker that is kept for it alone."""

    def __init__(self, spec: SolverSpec, scratch: Path) -> None:
        self.spec, self.scratch = spec, scratch

    def call_for(self, task: Task) -> Call:
        function, accepted = self._function, self._keywords
        families = getattr(function, "families", None)
        if families is not None and task.instance.family not in np.atleast_1d(families):
            raise Failure("skipped", f"it is not for the {task.instance.family} family")
        offered = {"seed": task.seed, "time_limit": task.limits.time_limit}
        keywords = {name: value for name, value in offered.items() if name in accepted}

        def call() -> Result:
            copy = fresh(task.instance)
            options = {name: option_value(value) for name, value in task.solver.options.items()}
            _seed_generators(task.seed)
            began = time.perf_counter()
            answer = function(copy, **keywords | options)
            _wait_for_device(answer)
            return Result(answer, time.perf_counter() - began)

        return call

    @cached_property
    def _function(self) -> Any:
        # Python's bytecode cache misses an edit that keeps the size, within the same second.
        sys.dont_write_bytecode = self.spec.kind != "module"
        if self.spec.kind == "callable":
            return _unpacked(self.spec.content["pickle"])
        place, attribute = self.spec.target
        module = self._file(place) if self.spec.kind == "file" else importlib.import_module(place)
        return reduce(getattr, attribute.split("."), module)

    @cached_property
    def _keywords(self) -> set[str]:
        """Which of `seed` and `time_limit` it takes."""
        offered, function = {"seed", "time_limit"}, self._function
        if hasattr(function, "_call_impl"):  # a PyTorch module hands any keyword on to `forward`
            function = function.forward
        try:
            parameters = inspect.signature(function).parameters
        except ValueError:  # a compiled extension may have no signature
            return offered
        takes_any = any(one.kind is one.VAR_KEYWORD for one in parameters.values())
        return offered if takes_any else offered & set(parameters)

    def _file(self, place: str) -> ModuleType:
        root, path = source_folder(self.spec, self.scratch), PurePosixPath(place)
        sys.path.insert(0, str(root))
        if len(path.parts) > 1:  # inside a package
            sys.path.append(str(root / path.parent))
            parts = path.parent.parts if path.stem == "__init__" else path.with_suffix("").parts
            return importlib.import_module(".".join(parts))
        name = path.stem
        # Its own name lets multiprocessing find it again, but must not displace another module.
        if name in sys.modules or name in sys.stdlib_module_names or not name.isidentifier():
            name = f"_solver_{self.spec.digest}"
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(root / place)
        source = self.spec.content[place]
        exec(compile(source, module.__file__, "exec", dont_inherit=True), vars(module))
        return module


def source_folder(spec: SolverSpec, scratch: Path | None = None) -> Path:
    """The code's own folder; or a copy of its sources, if that is absent or has changed."""
    with contextlib.suppress(OSError):
        if all((spec.folder / name).read_bytes() == text for name, text in spec.content.items()):
            return spec.folder
    if scratch is None:
        scratch = Path(tempfile.mkdtemp(prefix="wsbench-"))
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    for name, text in spec.content.items():
        (scratch / name).parent.mkdir(parents=True, exist_ok=True)
        (scratch / name).write_bytes(text)
    return scratch


@cache
def load_own_kernels(family: str | None) -> None:
    """Those behind the arrays that a function may ask the instance for, so that it is not timed."""
    _seed_generators(0)
    for name, member in vars(type(tiny_instance(family))).items() if family else ():
        if isinstance(member, cached_property):
            getattr(tiny_instance(family), name)


def _unpacked(packed: bytes) -> Any:
    try:
        return pickle.loads(packed)
    except Exception as error:  # unpickling runs the object's own code
        raise Failure(
            "error",
            f"the worker process cannot rebuild it ({type(error).__name__}: {error}). Put the "
            "function in a file, and name the solver as 'file.py:function'",
        ) from None


def _seed_generators(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed)
    _seed_numba(seed)
    if generator := getattr(sys.modules.get("torch"), "manual_seed", None):
        generator(seed)


@kernel
def _seed_numba(seed: int) -> None:
    """Compiled code has generators of its own, which only compiled code can seed."""
    random.seed(seed)
    np.random.seed(seed)


def _wait_for_device(answer: Any) -> None:
    """A GPU may still be computing the tensor that a function has returned."""
    if isinstance(answer, dict):
        for part in answer.values():
            _wait_for_device(part)
    elif getattr(answer, "is_cpu", True) is False:
        answer.cpu()
