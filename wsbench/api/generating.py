"""`generate`: random instances, written to files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wsbench.campaign.cases import sweep
from wsbench.campaign.datasets.layout import SUFFIXES
from wsbench.campaign.seeds import seeds_remark
from wsbench.core.errors import InputError
from wsbench.core.family import Family
from wsbench.core.files import refuse_overwrite, require_writable
from wsbench.core.instance import Instance, fingerprint
from wsbench.core.progress import progress_bar, say
from wsbench.core.schema import parse_settings
from wsbench.core.table import counted
from wsbench.families.files import load_instance, save_instance
from wsbench.problems.family import problem_files


def write_generated(
    family: Family[Any], seeds: range, given: Mapping[str, Any], output: Path
) -> None:
    """One instance per seed, into a folder or a dataset; or a single one into a file."""
    refuse_overwrite(output, *problem_files(family))
    if output.suffix.lower() in SUFFIXES and not output.is_dir():
        from wsbench.api.datasets import write_unsolved

        require_writable(output)
        write_unsolved(list(sweep(family, given, seeds)), output)
        replaced = []
    else:
        replaced = _write_files(family, seeds, given, output)
    say(f"Wrote {counted(len(seeds), f'{family.name} instance')} to {output}.")
    if replaced:
        files = counted(len(replaced), "file")
        say(f"Replaced {files} that held other instances, such as {replaced[0]}.")
    say(f"{seeds_remark(seeds)} (--seed {seeds.stop}).")


def _write_files(
    family: Family[Any], seeds: range, given: Mapping[str, Any], output: Path
) -> list[Path]:
    """Gives the files that held other instances before."""
    settings, replaced = parse_settings(given, family.settings), []
    is_file = not output.is_dir() and (output.suffix.lower() == ".json" or output.exists())
    if is_file and len(seeds) > 1:
        raise InputError(f"{output}: {len(seeds)} instances need a folder, not a file")
    with progress_bar("Generating", len(seeds)) as advance:
        for seed in seeds:
            instance = family.generate(seed, settings)
            path = output if is_file else output / f"{instance.name}.json"
            if _holds_another(path, instance):
                replaced.append(path)
            save_instance(instance, path)
            advance(1)
    return replaced


def _holds_another(path: Path, instance: Instance) -> bool:
    try:
        return path.is_file() and fingerprint(load_instance(path)) != fingerprint(instance)
    except InputError:
        return True
