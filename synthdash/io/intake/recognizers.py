"""How `synthdash check` tells the files of each task, and reads them as its command would."""

from synthdash.assembly.inputs.sources import kind_of
from synthdash.core.errors import InputError
from synthdash.core.wording import quoted
from synthdash.io.intake import assembly, enrichment, fitting, pairing
from synthdash.io.intake.checkup import Findings
from synthdash.io.intake.paths import Clue, Inputs, Recognizer
from synthdash.io.intake.review import assign_roles
from synthdash.io.intake.uploads import Upload
from synthdash.io.readers.folders import Folder
from synthdash.io.readers.source import Readable, Source
from synthdash.io.tasks import assembly as assembly_files
from synthdash.io.tasks import enrichment as enrichment_files
from synthdash.io.tasks import fitting as fitting_files
from synthdash.io.tasks import pairing as pairing_files
from synthdash.io.tasks.populationsim.discovery import locate

_LEVELS = {"households", "persons"}


def _fit(inputs: Inputs) -> Findings:
    problem, _ = fitting_files.read_problem(inputs.given, None, inputs.weight, inputs.household_id)
    return fitting.findings(problem)


def _named_controls(inputs: Inputs) -> Findings | None:
    if any(map(fitting_files.holds_controls, inputs.stems)) or locate(inputs.given):
        return _fit(inputs)
    return None


def _lone_sample(inputs: Inputs) -> Findings | None:
    if inputs.stems & _LEVELS and not _published(inputs.files):
        return _fit(inputs)
    return None


def _named_tables(inputs: Inputs) -> Findings | None:
    if {*map(kind_of, inputs.stems)} - {None, "zones", *_LEVELS}:
        return assembly.findings(assembly_files.read_problem(inputs.given)[0])
    return None


def _roles_or_counts(inputs: Inputs) -> Findings | None:
    if any(file.has("role") and file.stem == "persons" for file in inputs.files):
        return assembly.known_findings(assembly_files.read_population(inputs.given))
    if any(file.has("count") and kind_of(file.stem) for file in inputs.files):
        return assembly.findings(assembly_files.read_problem(inputs.given)[0])
    return None


def _published(files: list[Upload]) -> list[Upload]:
    task = enrichment.Enrichment()
    likely = [file for file in files if task.guess(file, files)[0] == enrichment.PUBLISHED]
    others = (file for file in files if file not in likely)
    return likely + [file for file in others if task.certain(file) == enrichment.PUBLISHED]


def _population_and_published(inputs: Inputs) -> Findings | None:
    published = _published(inputs.files)
    homes = [file for file in inputs.files if file not in published]
    persons = next(filter(enrichment.holds_persons, homes), None) if len(homes) == 2 else None
    homes = [file for file in homes if file is not persons]
    if not published or len(homes) != 1:
        return None
    tables = [file.source for file in published]
    problem = enrichment_files.read_problem(
        homes[0].source,
        tables,
        inputs.zones,
        inputs.area,
        None,
        persons.source if persons else None,
    )
    return enrichment.findings(problem)


def _pairing_problem(inputs: Inputs) -> Findings | None:
    """Samples that no flag names go to the side that they suit."""
    files = inputs.files
    if not any(pairing_files.is_document(file.base) for file in files):
        return None
    chosen: dict[str, list[Source]] = {}
    for file, role in assign_roles(pairing.Pairing(files), files, {}).items():
        chosen.setdefault(role, []).append(file.source)
    if "" in chosen or any(len(sources) > 1 for sources in chosen.values()):
        raise InputError(
            f"{quoted(file.name for file in files)}: a pairing has one problem and a sample per "
            "side. Give PROBLEM.json, and name its samples with --sample-a and --sample-b."
        )
    found = {key: chosen.pop(role)[0] for key, role in pairing.SAMPLES.items() if role in chosen}
    return _pairing_findings([sources[0] for sources in chosen.values()], found, inputs)


def _pairing_tables(inputs: Inputs) -> Findings | None:
    """A workbook is known by the names of its sheets."""
    is_workbook = inputs.paths[0].casefold().endswith((".xlsx", ".xls"))
    found = is_workbook and pairing_files.find_problem(inputs.given, by_name=True)
    names = found.tables if found else inputs.stems
    if {*names} & {"a_counts", "link_counts"}:
        return _pairing_findings(inputs.given, {}, inputs)
    return None


def _pairing_findings(problem: Folder, found: dict[str, Source], inputs: Inputs) -> Findings:
    read = pairing_files.read_problem(problem)
    given: dict[str, Readable] = {**found, **inputs.samples}
    samples = {
        key: pairing_files.read_sample(file, inputs.weights.get(key)) for key, file in given.items()
    }
    return pairing.findings(pairing.Given(read, samples), read.problem)


FITTING = Recognizer(
    "a sample with controls.csv",
    {Clue.FILE_NAME: _named_controls, Clue.GUESS: _lone_sample},
    lambda _: fitting.Fit(),
)
ASSEMBLY = Recognizer(
    "an assembly's tables",
    {Clue.FILE_NAME: _named_tables, Clue.COLUMN: _roles_or_counts},
    lambda inputs: assembly.tables_or_population(inputs.files),
)
ENRICHMENT = Recognizer(
    "one population with published deciles",
    {Clue.HEADER: _population_and_published},
    lambda inputs: enrichment.Enrichment(inputs.zones, inputs.area),
)
PAIRING = Recognizer(
    "a pairing's link_counts.csv or PROBLEM.json",
    {Clue.FILE_NAME: _pairing_tables, Clue.FILE_FORMAT: _pairing_problem},
    lambda inputs: pairing.Pairing(inputs.files),
)
