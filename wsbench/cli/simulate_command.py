"""`wsbench simulate`: a solver as the scheduler of frame after frame."""

from pathlib import Path
from typing import Any

import click

from wsbench.cli import options
from wsbench.cli.help_sections import SectionedCommand
from wsbench.cli.options import setting_options
from wsbench.cli.simulate_session import Session, common_options
from wsbench.core.progress import announce_compiling, say
from wsbench.families.relay.instance import RelayInstance
from wsbench.run.worker.compiling import CompileWatch
from wsbench.simulate.cognitive import study as cognitive_study
from wsbench.simulate.cognitive.output import cognitive_output
from wsbench.simulate.cognitive.settings import PRESETS, CognitiveSettings, preset_path
from wsbench.simulate.config import load_of_family
from wsbench.simulate.nr import study as nr_study
from wsbench.simulate.nr.channels import faded_channels, measured_channels
from wsbench.simulate.nr.output import nr_output
from wsbench.simulate.nr.settings import NrSimulation
from wsbench.simulate.ofdma import study as ofdma_study
from wsbench.simulate.ofdma.output import ofdma_output
from wsbench.simulate.ofdma.settings import OfdmaSimulation
from wsbench.simulate.queueing import links as single_links
from wsbench.simulate.queueing import relay as relay_tree
from wsbench.simulate.queueing.output import links_output, relay_output
from wsbench.simulate.queueing.settings import LinksSimulation, RelaySimulation
from wsbench.simulate.queueing.study import sweep_loads, total_frames

_LOADS = "loads bisections traffic growth-tolerance"


def _sections(own: dict[str, str]) -> dict[str, str]:
    return {
        "Usual options": "preset solver plot format jobs config",
        "Length of the simulation": "frames slots seconds runs seed",
        **own,
        "Each call of the solver": "time-limit deadline memory-limit compiled",
    }


@click.group("simulate")
def command() -> None:
    """Simulate a scheduler over many frames. All solvers see the same traffic and channels.

    \b
    Example:
      wsbench simulate relay --solver greedy --solver mine.py:schedule
    """


@command.command(
    "cognitive",
    cls=SectionedCommand,
    sections=_sections(
        {"The bands": "band-slots band-rate primary-load primary-period", "The users": "*"}
    ),
)
@click.option(
    "--preset",
    type=click.Choice(PRESETS),
    help="Use the settings of one of the paper's two studies.",
)
@click.option(
    "--queue/--no-queue", default=None, help="Short for --queueing on and --queueing off."
)
@common_options(cognitive_study.DEFAULT_SOLVERS)
@setting_options(CognitiveSettings, without={"types", "mixes"})
def cognitive(preset: str | None, queue: bool | None, **flags: Any) -> None:
    """Balance users between a licensed and a shared band.

    This is the engine of Mäkeläinen et al., in which each round is an admission problem. User
    types and their mixes are set in the --config file.

    \b
    Example:
      wsbench simulate cognitive --users 80 --runs 5000 --queue
      wsbench simulate cognitive --preset load --jobs 2 --plot gains.png
    """
    if queue is not None:
        if flags["queueing"] is not None:
            raise click.UsageError("Give --queueing or its short form, not both.")
        flags["queueing"] = "on" if queue else "off"
    # Unlike solvers, the engine is compiled in this process.
    CompileWatch(lambda news: announce_compiling() if news == "compiling" else None).start()
    session, path = Session(**flags), preset_path(preset) if preset else None
    settings, solvers = session.configure(
        CognitiveSettings, "admission", cognitive_study.DEFAULT_SOLVERS, path
    )
    with session.execution("Runs", cognitive_study.total_runs(settings, solvers)) as how:
        study = cognitive_study.simulate_cognitive(
            settings, solvers, how.jobs, how.progress, limits=how.limits, on_compile=how.on_compile
        )
    session.show(cognitive_output(study))


@command.command(
    "relay", cls=SectionedCommand, sections=_sections({"The traffic": _LOADS, "The network": "*"})
)
@click.argument("file", type=options.PATH, required=False)
@common_options(relay_tree.DEFAULT_SOLVERS)
@setting_options(RelaySimulation, without={"mean_queue"})
def relay(file: Path | None, **flags: Any) -> None:
    """Find the load that a relay tree can carry.

    In each frame packets arrive, the channels fade, and the scheduled links send. The tree is
    generated, or comes from the relay instance in FILE.

    \b
    Example:
      wsbench simulate relay --traffic forward --loads 2,2.5,3 --plot queues.png
      wsbench simulate relay deployment.json
    """
    session, tree = Session(**flags), load_of_family(file, RelayInstance) if file else None
    defaults = relay_tree.defaults_of(tree, file) if tree and file else None
    settings, solvers = session.configure(
        RelaySimulation, "relay", relay_tree.DEFAULT_SOLVERS, defaults=defaults
    )
    if tree and file:
        network = relay_tree.given_network(settings, tree, file)
        say(
            "Rates are drawn anew in each frame; --fading false keeps those of the file."
            if settings.fading
            else "The rates of the file hold in every frame."
        )
    else:
        network = relay_tree.generated_network(settings)
    with session.execution("Frames", total_frames(settings, [network], solvers)) as execution:
        study = sweep_loads(settings, network, solvers, execution)
    session.show(relay_output(settings, study))


@command.command("links", cls=SectionedCommand, sections=_sections({"The traffic": f"{_LOADS} *"}))
@click.argument("files", type=options.PATH, nargs=-1, required=True, metavar="FILE...")
@common_options(single_links.DEFAULT_SOLVERS)
@setting_options(LinksSimulation)
def links(files: tuple[Path, ...], **flags: Any) -> None:
    """Find the load that max-weight scheduling can carry.

    Each FILE is a graph, sinr or sumrate instance. Packets arrive on each link, and its weight is
    the length of its queue. A scheduled link sends one packet, or for sumrate its rate.

    \b
    Example:
      wsbench simulate links network.json --solver greedy --solver exact
    """
    session, networks = Session(**flags), single_links.link_networks(files)
    settings, solvers = session.configure(
        LinksSimulation, networks[0].family, single_links.DEFAULT_SOLVERS
    )
    with session.execution("Frames", total_frames(settings, networks, solvers)) as execution:
        studies = [sweep_loads(settings, network, solvers, execution) for network in networks]
    session.show(links_output(settings, studies))


@command.command(
    "ofdma", cls=SectionedCommand, sections=_sections({"Fairness": "profits", "The cell": "*"})
)
@click.argument("file", type=options.PATH, required=False)
@common_options(ofdma_study.DEFAULT_SOLVERS)
@setting_options(OfdmaSimulation)
def ofdma(file: Path | None, **flags: Any) -> None:
    """Measure the throughput and fairness of an OFDMA cell.

    The users' profits are fixed, or proportionally fair, or fall with the number of frames in which
    a user was served. The cell is generated, or comes from the ofdma instance in FILE.

    \b
    Example:
      wsbench simulate ofdma --cell lte --profits fixed,proportional --runs 5
    """
    session = Session(**flags)
    settings, solvers = session.configure(OfdmaSimulation, "ofdma", ofdma_study.DEFAULT_SOLVERS)
    if cell := ofdma_study.given_cell(file, settings) if file else None:
        say("The rates of the file hold in every frame.")
    with session.execution("Frames", ofdma_study.total_frames(settings, solvers)) as execution:
        study = ofdma_study.simulate_ofdma(settings, cell, solvers, execution)
    session.show(ofdma_output(study))


@command.command(
    "nr",
    cls=SectionedCommand,
    sections=_sections(
        {
            "The channels": "trace time-correlation correlation edge-snr-db path-loss-exponent "
            "shadowing-db",
            "The cell and its traffic": "*",
        }
    ),
)
@click.argument("further_traces", type=options.PATH, nargs=-1, metavar="")
@click.option(
    "--trace",
    "traces",
    type=options.PATH,
    multiple=True,
    metavar="FILE...",
    help="Use measured CQI in place of fading. Give one file per user, with one line per slot.",
)
@common_options(nr_study.DEFAULT_SOLVERS)
@setting_options(NrSimulation)
def nr(traces: tuple[Path, ...], further_traces: tuple[Path, ...], **flags: Any) -> None:
    """Run a 5G NR cell under proportional fairness.

    In each slot the channels fade, and each user's weight is 1 over its average throughput. The
    results are the long-run throughput, fairness and delay of each solver.

    \b
    Example:
      wsbench simulate nr --solver greedy --solver exact --slots 200
      wsbench simulate nr --traffic bursty --load 6 --max-users 8 --contiguous true
      wsbench simulate nr --solver search --time-limit 0.0005 --deadline 0.0005
      wsbench simulate nr --trace ue-*.log
    """
    if further_traces and not traces:
        raise click.UsageError(f"Unexpected argument {further_traces[0]}; traces follow --trace.")
    session = Session(**flags)
    settings, solvers = session.configure(NrSimulation, "nr", nr_study.DEFAULT_SOLVERS)
    remarks: list[str] = []
    if traces:
        channels = measured_channels(settings, [*traces, *further_traces], remarks)
    else:
        channels = faded_channels(settings)
    for remark in dict.fromkeys(remarks):
        say(remark)
    with session.execution("Slots", nr_study.total_slots(settings, channels, solvers)) as execution:
        study = nr_study.simulate_nr(settings, channels, solvers, execution)
    session.show(nr_output(study))
