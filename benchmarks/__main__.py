from pathlib import Path

import click

from benchmarks import (
    bands_and_beams,
    cluster,
    hard,
    harness,
    importing,
    nr,
    own_code,
    quality,
    speed,
    sumrate,
    worst_cases,
)
from benchmarks.common import Cases
from wsbench.core.table import Table
from wsbench.report.render import markdown
from wsbench.run.machine import this_machine

_BENCHMARKS = {
    function.__name__: function
    for function in (
        *(quality.exact, quality.large, quality.limits, quality.search, quality.rounding),
        *(hard.hard, hard.graphs),
        *(sumrate.sumrate_reference, sumrate.sumrate_proofs),
        *(sumrate.sumrate_gaps, sumrate.sumrate_ratios),
        *(nr.nr_exact, nr.nr_search, nr.stable_loads, nr.slots, nr.long_run),
        *(nr.long_run_optimum, nr.gym_step, bands_and_beams.subband, bands_and_beams.beamforming),
        *(own_code.own_problems, own_code.library_call, own_code.time_gate, own_code.warm_start),
        *(harness.first_table, harness.training_data),
        *(worst_cases.stress, worst_cases.worst),
        *(speed.heuristics, speed.scale, speed.growth, speed.engine, importing.importing),
        *(harness.startup, harness.first_run, harness.overhead, harness.campaign),
        *(harness.compiler, harness.dataset, cluster.cluster),
    )
}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(_BENCHMARKS)))
@click.option("--cases", type=click.Path(exists=True, path_type=Path), help=Cases.__doc__)
@click.option(
    "--older",
    type=click.Path(exists=True, path_type=Path),
    help="A checkout of another version, to time beside this one.",
)
def main(names: tuple[str, ...], cases: Path | None, older: Path | None) -> None:
    """Measure wsbench on an otherwise idle machine, and print Markdown tables."""
    click.echo(", ".join(f"{name} {value}" for name, value in this_machine().items()) + "\n")
    for name in names or _BENCHMARKS:
        rows = list(_BENCHMARKS[name](Cases(cases, older)))
        click.echo(markdown([Table(name, ["what", "measured", "beside"], rows, labels=3)]))


if __name__ == "__main__":
    main()
