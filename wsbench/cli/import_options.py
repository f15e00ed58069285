"""What the `import` commands share: their options, and writing one instance or a folder."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from wsbench.cli.main import EXIT_USAGE
from wsbench.cli.options import PATH, F, given
from wsbench.core.errors import InputError, located, printable
from wsbench.core.files import refuse_overwrite
from wsbench.core.progress import progress_bar, say
from wsbench.core.schema import Record, parse_settings
from wsbench.core.table import counted
from wsbench.families.files import save_instance
from wsbench.readers.formats.tables.delimited import DELIMITERS
from wsbench.readers.importers.batch import Batch, files_among, stem_of
from wsbench.readers.importers.imported import Imported

T = TypeVar("T")

_COLUMNS = {
    "id": "the nodes' names",
    "x": "the x coordinates",
    "y": "the y coordinates",
    "z": "the heights",
    "lat": "the latitudes",
    "lon": "the longitudes",
    "user": "the users' names",
    "unit": "the resource blocks",
    "rate": "the rates or CQI reports",
    "mode": "the MIMO modes",
    "time": "the time steps",
    "demand": "the users' demands (ofdma)",
    "profit": "the users' profits (ofdma)",
    "backlog": "the bits that wait for each user (nr)",
    "weight": "the users' weights (nr)",
    "sender": "the transmitters",
    "receiver": "the receivers",
    "value": "the measured values",
}


def choice(*names: str) -> click.Choice[str]:
    return click.Choice(names, case_sensitive=False)


def all_of(*options: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def column_options(*roles: str) -> Callable[[F], F]:
    return all_of(
        *(
            click.option(
                f"--{role}-column", role, metavar="NAME", help=f"The column of {_COLUMNS[role]}."
            )
            for role in roles
        )
    )


def sections(usual: str, own: Mapping[str, str]) -> dict[str, str]:
    """The headings of an importer's help."""
    columns = " ".join(f"{role}-column" for role in (*_COLUMNS, "ignore"))
    return {
        "Usual options": f"output {usual}",
        **own,
        "Columns (detected by default; NAME is a heading, a number from 1, or 'none')": columns,
        "Reading the file": "layout rows transpose unheard variable stack-axis sheet header "
        "delimiter decimal encoding",
    }


def flag(name: str, help: str) -> Callable[[F], F]:
    """A flag for a setting: None unless it is given."""
    return click.option(name, is_flag=True, default=None, help=help)


def file_options(function: F) -> F:
    return all_of(
        click.argument("files", metavar="FILE...", type=PATH, nargs=-1, required=True),
        click.option(
            "--variable", metavar="NAME", help="The array to read, if the file has several."
        ),
        click.option(
            "--encoding",
            metavar="NAME",
            help="The text encoding, such as cp1252. Default: detected.",
        ),
        click.option(
            "--delimiter",
            type=choice(*DELIMITERS),
            help="What separates the columns. Default: detected.",
        ),
        click.option(
            "--decimal",
            type=choice("point", "comma"),
            help="The decimal separator. Default: detected.",
        ),
        click.option(
            "--header/--no-header",
            default=None,
            help="Whether the first row holds headings. Default: detected.",
        ),
        click.option(
            "--sheet",
            metavar="NAME",
            help="The sheet of a workbook to read. Default: the first one with data.",
        ),
        click.option(
            "-o",
            "--output",
            type=click.Path(readable=False),
            required=True,
            help="The instance file to write, or a folder if there are several instances.",
        ),
    )(function)


stack_option = click.option(
    "--stack-axis",
    type=choice("first", "last"),
    help="Which index of a three-dimensional array numbers its matrices.",
)
weights_option = click.option(
    "--weights", metavar="NAME", help="The array or the field with the weights, or 'none'."
)


def taken(options: dict[str, Any], kind: type[T]) -> T:
    """A dataclass made of the options that are its fields, which are removed."""
    fields = dataclasses.fields(kind)  # type: ignore[arg-type]
    return kind(**{field.name: options.pop(field.name) for field in fields})


def family_settings(options: Mapping[str, Any], schema: type[Record], family: str) -> Any:
    settings = given(options)
    for name in settings:
        if name not in schema.__struct_fields__:
            raise InputError(f"--{name.replace('_', '-')} does not apply to --family {family}")
    return parse_settings(settings, schema, "option")


@dataclasses.dataclass(frozen=True)
class Job:
    """The files that one command reads, and where it writes."""

    files: list[Path]
    is_set: bool  # whether the user named a folder or several files
    output: Path
    wants_folder: bool

    @classmethod
    def of(cls, paths: Sequence[Path], output: str) -> "Job":
        remarks: list[str] = []
        files = files_among(paths, remarks)
        for remark in remarks:
            say(remark)
        is_set = len(paths) > 1 or paths[0].is_dir()
        return cls(files, is_set, Path(output), output.endswith("/") or Path(output).is_dir())

    def run(self, importer: Callable[[Path], Imported], *also_read: Path | None) -> None:
        if self.is_set:
            self._require_folder("several files give several instances")
            self._write_folder(self.files, importer, also_read)
        else:
            with located(self.files[0]):
                found = importer(self.files[0])
            self.write(self.files[0], found, *also_read)

    def write(self, path: Path, found: Imported, *also_read: Path | None) -> None:
        """Write what has been read from `path`."""
        if (count := len(found.builders)) > 1:
            choosing = ", or choose one with --step N" * (found.part == "step")
            self._require_folder(
                f"the data gives {count:,} instances, one per {found.part}", choosing
            )
        if count > 1 or self.wants_folder:
            self._write_folder([path], lambda _: found, also_read)
            return
        refuse_overwrite(self.output, *self.files, *also_read)
        remarks = list(found.remarks)
        with located(path):
            instance = found.instance(0, path, remarks)
        for remark in remarks:
            say(remark)
        name = printable(self.output.stem) if self.output.suffix else stem_of(path)
        save_instance(dataclasses.replace(instance, name=name), self.output)
        say(f"Wrote {self.output}.")

    def _require_folder(self, cause: str, advice: str = "") -> None:
        if not self.wants_folder and (
            self.output.suffix.lower() == ".json" or self.output.exists()
        ):
            raise InputError(f"{self.output}: {cause}; give a folder in -o{advice}")

    def _write_folder(
        self,
        paths: list[Path],
        importer: Callable[[Path], Imported],
        also_read: Sequence[Path | None],
    ) -> None:
        batch = Batch(self.output, [*self.files, *filter(None, also_read)], say)
        with progress_bar("Importing", len(paths)) as advance:
            for path in paths:
                batch.add(path, importer)
                advance(1)
        for remark in batch.remarks():
            say(remark)
        failed = f" Left out {batch.failed:,} with an error (see above)." * bool(batch.failed)
        say(f"Wrote {counted(batch.written, 'instance')} to {self.output}.{failed}")
        if batch.failed:
            raise click.exceptions.Exit(EXIT_USAGE)
