"""Finding the files of a user's solver by reading its code, without running it."""

import ast
import importlib.util
import itertools
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from wsbench.core.errors import InputError, located, quoted, unknown
from wsbench.readers.formats.text import read_bytes

_QUOTED = re.compile(r"""(?=["']([^"'\n\0]{1,250})["'])""")
_LARGEST_SCRIPT = 2**20


def python_sources(
    path: Path, function: str | None, root: Path | None = None, needs_function: bool = True
) -> tuple[Path, dict[str, bytes]]:
    """The folder from which a solver's file is imported, and all that it imports from there."""
    with located(path.name):
        source = read_bytes(path)
        tree = _parsed(source)
        if needs_function:
            _require_function(tree, function)
    root = root or _import_root(path, tree)
    found = {path: source}
    if path.parent != root:
        package = root / path.relative_to(root).parts[0]
        found |= {file: file.read_bytes() for file in _files_of(package)}
    found = _with_local_imports(found, {root, path.parent})
    return root, {file.relative_to(root).as_posix(): text for file, text in found.items()}


def module_file(folder: Path, module: str) -> Path | None:
    """The file of `package.module`, if it lies in this folder."""
    place = folder.joinpath(*module.split("."))
    files = place / "__init__.py", place.parent / f"{place.name}.py"
    return next(filter(os.path.isfile, files), None)


def installed_sources(module: str) -> dict[str, bytes]:
    """Every file of the code of the package that holds a module."""
    top = module.partition(".")[0]
    try:
        spec = importlib.util.find_spec(top)
    except (ImportError, ValueError):
        spec = None
    if not spec:
        raise InputError(f"there is no module {quoted(top)} in this folder, and none is installed")
    places = spec.submodule_search_locations or [str(Path(spec.origin or top).with_name(top))]
    return {
        str(path.relative_to(place.parent)): path.read_bytes()
        for place in map(Path, places)
        for path in _files_of(place)
    }


def program_files(program: Path, arguments: Sequence[str], folder: Path) -> dict[str, Path]:
    """The program and its scripts: the files among its arguments, and the code that those call."""
    files = [folder / argument for argument in arguments]
    for flag, module in itertools.pairwise(arguments):
        if flag == "-m":  # a Python module, by name
            files += _files_of(folder / module.partition(".")[0])
    files = [*filter(os.path.isfile, files)]
    for script in [file for file in files if file.suffix == ".py"]:
        files += _with_local_imports({script: script.read_bytes()}, {script.parent})
    files += _matlab_functions([*arguments, *map(script_text, [program, *files])], folder, files)
    return {"": program} | {os.path.relpath(file, folder): file for file in files}


def script_text(path: Path) -> str:
    """Empty for a binary file, or for one that is too large to be code."""
    try:
        content = path.read_bytes() if path.stat().st_size <= _LARGEST_SCRIPT else b""
    except OSError:
        return ""
    return "" if b"\0" in content else os.fsdecode(content)


def quoted_names(texts: Iterable[str]) -> set[str]:
    """What stands in quotes in code of any language, as a file of weights does."""
    return {name for text in texts for name in _QUOTED.findall(text)}


def _matlab_functions(texts: list[str], folder: Path, scripts: Sequence[Path]) -> list[Path]:
    """MATLAB calls a file by its bare name, from the current folder or one that the code names."""
    folders, found = {folder, *(script.parent for script in scripts)}, list[Path]()
    words: set[str] = set()
    while texts:
        words.update(word for text in texts for word in re.findall(r"\w+", text))
        folders |= {folder / name for name in quoted_names(texts) if os.path.isdir(folder / name)}  # noqa: PTH112
        near = {file for place in folders for file in place.glob("*.m") if file.stem in words}
        new = sorted(near.difference(found))
        found += new
        texts = [script_text(file) for file in new]
    return found


def _parsed(source: bytes) -> ast.Module:
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError) as error:
        raise InputError(f"not valid Python: {error}".replace("<unknown>, ", "")) from None


def _require_function(tree: ast.Module, function: str | None) -> None:
    functions = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
    if not function:
        raise InputError(f"name the function too, as in FILE.py:{(functions or ['solve'])[-1]}")
    names = {
        getattr(node, key, None) for node in ast.walk(tree) for key in ("name", "id", "asname")
    }
    if function.partition(".")[0] not in names and "*" not in names:
        raise unknown("function", function, functions)


def _import_root(path: Path, tree: ast.Module) -> Path:
    """The file's own folder; or the one above its package, if its imports need the package."""
    levels = max((getattr(node, "level", 0) for node in ast.walk(tree)), default=0)
    root = path.parents[min(levels, len(path.parents) - 1)]
    while (root / "__init__.py").is_file() and root != root.parent:
        root = root.parent
    top = path.relative_to(root).parts[0]
    is_sibling = bool(module_file(path.parent, top))
    return root if levels or (top in _imported_names(tree) and not is_sibling) else path.parent


def _with_local_imports(found: dict[Path, bytes], folders: set[Path]) -> dict[Path, bytes]:
    found, waiting = dict(found), list(found.values())
    while waiting:
        try:
            modules = set(_imported_names(ast.parse(waiting.pop())))
        except (SyntaxError, ValueError):  # the import itself will report it
            continue
        for folder, module in itertools.product(folders, modules):
            for file in set(_files_of(folder / module)) - found.keys():
                found[file] = file.read_bytes()
                waiting.append(found[file])
    return found


def _imported_names(tree: ast.Module) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


def _files_of(module: Path) -> list[Path]:
    """A module's file, a compiled extension of that name, or all the files of a package."""
    if module.name == "wsbench":
        return []
    beside = [*module.parent.glob(f"{module.name}.py"), *module.parent.glob(f"{module.name}.*so")]
    return [*beside, *module.rglob("*.py"), *module.rglob("*.so")]
