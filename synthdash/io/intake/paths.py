"""Tell which task some paths are for, and read them as that task's command would."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from synthdash.assembly.inputs.sources import kind_of
from synthdash.core.errors import InputError
from synthdash.core.wording import quoted
from synthdash.io.intake import assembly, enrichment, fitting, pairing
from synthdash.io.intake.checkup import Findings
from synthdash.io.intake.review import cast_roles
from synthdash.io.intake.uploads import Upload, is_input, unpack
from synthdash.io.readers.folders import file_names
from synthdash.io.readers.source import Readable, Source, load
from synthdash.io.tasks import assembly as assembly_files
from synthdash.io.tasks import enrichment as enrichment_files
from synthdash.io.tasks import fitting as fitting_files
from synthdash.io.tasks import pairing as pairing_files
from synthdash.io.tasks.populationsim.discovery import Paths, Selection, locate

_LEVELS = {"households", "persons"}


def check_project(configs: Paths, data: Paths, settings_file: str | None = None) -> Findings:
    """The findings on a PopulationSim project."""
    return fitting.findings(fitting_files.read_populationsim(configs, data, settings_file)[0])


def check_selected(paths: Sequence[str], selection: Selection) -> Findings:
    """The findings on one of the configurations in a project's folder, zip or files."""
    given: str | list[Readable] = paths[0] if len(paths) == 1 else [*paths]
    return fitting.findings(fitting_files.read_problem(given, selection)[0])


def check_paths(
    paths: Sequence[str],
    samples: Mapping[str, str],
    weights: Mapping[str, str],
    zones: Sequence[str],
    area: str | None,
) -> Findings:
    """The findings on a folder, a zip or some files. Names tell the task, or else headers do."""
    is_folder = len(paths) == 1 and (Path(paths[0]).is_dir() or not Path(paths[0]).suffix)
    given: str | list[Readable] = paths[0] if is_folder else [*paths]
    names = file_names(given)
    stems = {Path(name).name.casefold().partition(".")[0] for name in names}
    if any(map(fitting_files.holds_controls, stems)) or locate(given):
        return fitting.findings(fitting_files.read_problem(given)[0])
    if {*map(kind_of, stems)} - {None, "zones", *_LEVELS}:
        return assembly.findings(assembly_files.read_problem(given)[0])
    files = unpack([load(path) for path in (filter(is_input, names) if is_folder else paths)])
    if any(pairing.Pairing([]).certain(file) for file in files):
        return _pairing(files, samples, weights)
    task = enrichment.Enrichment()
    published = [file for file in files if task.guess(file, files)[0] == enrichment.PUBLISHED]
    published += [
        f for f in files if f not in published and task.certain(f) == enrichment.PUBLISHED
    ]
    homes = [file.source for file in files if file not in published]
    if published and len(homes) == 1:
        tables = [file.source for file in published]
        return enrichment.findings(enrichment_files.read_problem(homes[0], tables, zones, area))
    if fault := next((file.fault for file in files if file.fault), ""):
        raise InputError(fault)
    if any(file.has("role") and file.stem == "persons" for file in files):
        return assembly.known_findings(assembly_files.read_population(given))
    if any(file.has("count") and kind_of(file.stem) for file in files):
        return assembly.findings(assembly_files.read_problem(given)[0])
    if stems & _LEVELS and not published:
        return fitting.findings(fitting_files.read_problem(given)[0])
    raise InputError(
        f"{quoted(paths)}: cannot tell which task this is for. Give a sample with controls.csv, "
        "an assembly's tables, a pairing's PROBLEM.json, or one population with published deciles."
    )


def _pairing(
    files: list[Upload], flagged: Mapping[str, str], weights: Mapping[str, str]
) -> Findings:
    """Samples that no flag names go to the side that they suit."""
    chosen: dict[str, list[Source]] = {}
    for file, role in cast_roles(pairing.Pairing(files), files, {}).items():
        chosen.setdefault(role, []).append(file.source)
    if "" in chosen or any(len(sources) > 1 for sources in chosen.values()):
        raise InputError(
            f"{quoted(file.name for file in files)}: a pairing has one problem and a sample per "
            "side. Give PROBLEM.json, and name its samples with --sample-a and --sample-b."
        )
    read = pairing_files.read_problem(chosen["problem"][0])
    found = {key: chosen[role][0] for key, role in pairing.SAMPLES.items() if role in chosen}
    given: dict[str, Readable] = {**found, **flagged}
    samples = {
        key: pairing_files.read_sample(file, weights.get(key)) for key, file in given.items()
    }
    return pairing.findings(pairing.Given(read, samples), read.problem)
