from pathlib import Path

import click

from benchmarks import harness, quality, speed
from benchmarks.common import Cases
from wsbench.core.table import Table
from wsbench.report.render import markdown
from wsbench.run.machine import this_machine

_BENCHMARKS = {
    function.__name__: function
    for function in (
        *(harness.startup, speed.heuristics, quality.search, quality.exact, quality.large),
        *(quality.limits, quality.rounding, speed.scale, speed.growth, speed.engine),
        *(harness.overhead, harness.campaign),
    )
}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(_BENCHMARKS)))
@click.option("--cases", type=click.Path(exists=True, path_type=Path), help=Cases.__doc__)
def main(names: tuple[str, ...], cases: Path | None) -> None:
    """Measure wsbench on an otherwise idle machine, and print Markdown tables."""
    click.echo(", ".join(f"{name} {value}" for name, value in this_machine().items()) + "\n")
    for name in names or _BENCHMARKS:
        rows = list(_BENCHMARKS[name](Cases(cases)))
        click.echo(markdown([Table(name, ["what", "measured", "beside"], rows, labels=3)]))


main()
