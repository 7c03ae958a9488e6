"""The import that every page shares: drop files, say what they are, match, check, and solve."""

import asyncio
import tomllib
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from html import escape
from io import BytesIO
from typing import Any, NamedTuple

import pandas as pd
import panel as pn

from synthdash.core.wording import counted, listing
from synthdash.io.intake.checkup import detected
from synthdash.io.intake.draft import draft
from synthdash.io.intake.matching import Key, Question
from synthdash.io.intake.review import Review, assign_roles, ignored_columns, merged, review
from synthdash.io.intake.task import Task
from synthdash.io.intake.uploads import Upload, check_together, unpack
from synthdash.io.readers.code_pages import CODE_PAGES
from synthdash.io.readers.import_rules import FILE_NAME, is_rules_file
from synthdash.io.readers.ruled_files import as_rules
from synthdash.io.readers.source import Source
from synthdash.models.base import Model
from synthdash.views.hosting import host
from synthdash.views.widgets import text
from synthdash.views.widgets.file_drop import Dropper, most_upload
from synthdash.views.widgets.layout import column, row
from synthdash.views.widgets.live import in_thread, paint_soon
from synthdash.views.widgets.page_memory import PageMemory
from synthdash.views.widgets.transfers import TABLES, UNCHANGED, cause

_PREVIEW_ROWS, _PREVIEW_COLUMNS, _PREVIEW_LETTERS = 3, 12, 24
_MOST_OPTIONS = 2000
_NOT_SETTINGS = ("id", "kind", "files", "tables")
_LABEL = "label { font-size: 12px; white-space: normal; overflow-wrap: anywhere; }"
_CARD = {"border": "1px solid #ddd", "border-radius": "6px", "min-width": "0"}


class _Progress(NamedTuple):
    """How far an import has come, for the next page to carry on from."""

    files: dict[Upload, str]
    answers: dict[Key, str]
    rules: list[Source]
    settings: dict[str, object]
    in_use: bool
    spent: bool


class GuidedImport:
    """`choose` gives the task that some files are for, and `use` puts what they hold in the model.

    Files that leave nothing to guess are used at once, and others at a press of the button. Until
    then the model is not touched. `tools` stand beside the place to drop files. `trial` gives a
    model of what the files hold, by which those too large for a shared server are refused.
    `memory` keeps the files and the choices, and has the tables that an earlier step hands on.
    """

    def __init__(
        self,
        choose: Callable[[Sequence[Upload]], Task],
        use: Callable[[Any], object],
        tools: Sequence[pn.viewable.Viewable],
        about: str = "",
        trial: Callable[[Any], Model | None] = lambda _: None,
        memory: PageMemory | None = None,
    ) -> None:
        self._choose, self._use, self._trial = choose, use, trial
        self._memory, roles = memory or PageMemory(), choose([]).roles
        self._handed_on = {
            role: table
            for role, table in self._memory.handed_on.items()
            if role in roles and isinstance(table, Source)
        }
        self._files: dict[Upload, str] = {}
        self._answers: dict[Key, str] = {}
        self._review: Review | None = None
        self._rules: list[Source] = []
        self._settings: dict[str, object] = {}
        self._turn, self._in_line, self._spent = 0, asyncio.Lock(), False
        self._status, self._checkup = text.pane(), text.pane()
        self._solve = pn.widgets.Button(
            label="Solve with these files", color="primary", on_click=self._confirm
        )
        self._cards = pn.Column(sizing_mode="stretch_width", styles={"flex": "3", "min-width": "0"})
        verdict = pn.Column(
            row(self._solve, pn.widgets.Button(label="Clear the files", on_click=self.clear)),
            pn.widgets.FileDownload(
                label="Download these choices", filename=FILE_NAME, callback=self._draft
            ),
            text.pane(
                text.paragraph(
                    f"Put {FILE_NAME} beside the files, and the command and Python read them as "
                    "this page does. You can drop it here too."
                )
            ),
            self._checkup,
            sizing_mode="stretch_width",
            styles={"flex": "2", "min-width": "0"},
        )
        self._steps = row(self._cards, verdict)
        wanted = [item for item in roles.items() if item[0] not in self._handed_on]
        layout = pd.DataFrame(wanted, columns=["table", "what it holds"])
        self._guide = text.pane(
            text.paragraph(
                "Drop the files together, one by one or as a zip, under any name: CSV, gzip, "
                f"Excel, Parquet, Stata, SPSS or SAS, up to {most_upload() / 1e6:.0f} MB at a "
                f"time. {about}"
            )
            + text.table(layout, index=False)
        )
        dropper = Dropper(
            self.receive,
            self._refuse,
            self._say,
            accept=",".join([TABLES, ".xls,.zip,.json,.yaml,.yml,.toml", *choose([]).other_files]),
            width=280,
        )
        self.layout = column(
            text.pane(text.heading("Use your own files")),
            pn.FlexBox(dropper, *tools, align_items="center", sizing_mode="stretch_width"),
            self._status,
            self._guide,
            self._steps,
        )
        self._steps.visible = False

    def resume(self) -> None:
        """Take up the files and the choices that an earlier page left. The model is not touched."""
        if (left := self._memory.kept.get("import")) is not None:
            self._files, self._answers = dict(left.files), dict(left.answers)
            self._rules, self._settings, self._spent = left.rules, dict(left.settings), left.spent
            self._start([], at_once=False, in_use=left.in_use)

    def receive(self, sources: list[Source]) -> None:
        """Take files as if they were dropped."""
        self._start(sources, at_once=True)

    def clear(self, *_events: object) -> None:
        """Forget the files. The model keeps what it has."""
        self._memory.kept.pop("import", None)
        self._files, self._answers, self._review, self._rules = {}, {}, None, []
        self._settings = {}
        self._turn += 1
        self._status.object, self._cards.objects = "", []
        self._guide.visible, self._steps.visible = True, False

    def refresh(self, *_events: object) -> None:
        """Review the files again, after a change to what `choose` gives."""
        if self._files:
            self._start([], at_once=True)

    def take_switches(self, *names: str) -> dict[str, object]:
        """Those of these switches that a dropped study sets. The user is told of all the rest."""
        taken = [name for name in names if isinstance(self._settings.get(name), bool)]
        return {name: self._settings.pop(name) for name in taken}

    @cached_property
    def _given(self) -> dict[str, Upload]:
        return {role: Upload.of(table) for role, table in self._handed_on.items()}

    def _remember(self, in_use: bool) -> None:
        self._memory.kept["import"] = _Progress(
            self._files, dict(self._answers), self._rules, dict(self._settings), in_use, self._spent
        )

    def _answer(self, key: Key, event: Any) -> None:
        self._answers[key] = event.new
        self._start([], at_once=False)

    def _ignore(self, file: Upload, event: Any) -> None:
        for name in file.cells:
            self._answers[file.name, "ignore", name] = "yes" * (name in event.new)
        self._start([], at_once=False)

    def _draft(self) -> BytesIO:
        return BytesIO(draft(self._review).encode() if self._review else b"")

    def _start(self, sources: list[Source], at_once: bool, in_use: bool = False) -> None:
        if sources and self._spent:
            self._files, self._spent = {}, False
        self._turn += 1
        self._solve.disabled = True
        self._say(f"Reading {listing(s.name for s in sources)}…" if sources else "Checking…")
        pn.state.execute(partial(self._run, sources, at_once, in_use, self._turn))

    async def _run(self, sources: list[Source], at_once: bool, in_use: bool, turn: int) -> None:
        """One at a time, so that files which are dropped in quick succession all count."""
        async with self._in_line:
            if turn != self._turn and not sources:
                return
            before, names = self._files, {source.name for source in sources}
            for key in [key for key in self._answers if key[1] == "encoding" and key[0] in names]:
                del self._answers[key]
            try:
                files, found = await in_thread(self._read, sources, dict(self._answers))
            except Exception as error:
                paint_soon(partial(self._refuse, *cause(error)))
                return
            if before is self._files:  # else they were cleared meanwhile
                self._files = dict(zip(files, found.roles.values(), strict=True))
                self._remember(in_use)
                paint_soon(partial(self._show, found, at_once, in_use, turn))

    def _read(self, sources: list[Source], answers: dict[Key, str]) -> tuple[list[Upload], Review]:
        files, dropped, sources = [*self._files], sources, [*map(as_rules, sources)]
        if rules := [source for source in sources if is_rules_file(source.name)]:
            files = unpack([*dict.fromkeys(file.saved for file in files), *rules])
            self._rules = rules
            self._settings = _study_settings([s for s in dropped if s not in sources])
        tables = [source for source in sources if source not in rules]
        if new := unpack([*tables, *self._rules], self._choose([]).other_files):
            task = self._choose(new)
            alike = not files or type(task) is type(self._choose(files))
            old = assign_roles(task, files, answers, self._handed_on) if rules else self._files
            files = merged(task, old, new, self._handed_on) if alike else new
        check_together(files)
        if dropped:
            self._memory.check_space(files)
        found = review(self._choose(files), files, answers, self._given)
        findings = found.checkup and found.checkup.findings
        if findings and (model := self._trial(findings.value)) is not None:
            host().check_data(model)
        return files, found

    def _show(self, found: Review, at_once: bool, in_use: bool, turn: int) -> None:
        if turn != self._turn:
            return
        self._review, checkup = found, found.checkup
        usable = checkup is not None and checkup.findings is not None
        self._guide.visible, self._steps.visible = False, True
        self._cards.objects = [
            self._card(file, whole, found)
            for file, whole in zip(found.roles, self._files, strict=True)
        ]
        self._checkup.object, self._solve.disabled = _verdict(found), not usable
        if in_use:
            self._solve.disabled = True
            self._say(_loaded(found))
        elif usable and found.clean and at_once:
            self._confirm()
        elif usable:
            self._say("Look over the tables, the matches and the check-up, then solve.")
        elif checkup is None:
            self._say(f"Now choose the {listing(found.missing, 'and the')}.")
        else:
            self._refuse(*checkup.fault.split("\n"))

    def _confirm(self, *_events: object) -> None:
        found = self._review
        if self._solve.disabled or not (found and found.checkup and found.checkup.findings):
            return
        self._spent = found.task.piecemeal
        self._remember(in_use=True)
        self._use(found.checkup.findings.value)
        self._solve.disabled = True
        line = _loaded(found)
        if self._settings:
            line += f" The study also sets {listing(self._settings)}, which this page did not take."
        self._settings = {}
        self._say(line)

    def _card(self, file: Upload, whole: Upload, found: Review) -> pn.Column:
        """One file: what it is, its first rows, and the questions. `whole` has every column."""
        roles = {role: role for role in found.task.roles if role not in self._handed_on}
        roles["not used"] = ""
        choices: list[pn.widgets.Widget]
        choices = [self._select((file.name, "role"), "This file is", roles, found.roles[file])]
        pages = {page.name: codec for codec, page in CODE_PAGES.items()}
        if file.reading and file.reading.form in pages:
            key = (file.name, "encoding")
            choices.append(self._select(key, "Encoding", pages, pages[file.reading.form], 260))
        choices += [self._question(q) for q in found.questions if q.key[0] == file.name]
        if whole.reading and found.roles[file]:
            ignored = pn.widgets.MultiChoice(
                label="Columns to ignore",
                options={escape(name): name for name in whole.cells.columns[:_MOST_OPTIONS]},
                value=ignored_columns(whole, self._answers),
                width=260,
                margin=(2, 5),
                align="end",
                stylesheets=[_LABEL],
            )
            ignored.param.watch(partial(self._ignore, whole), "value")
            choices.append(ignored)
        return pn.Column(
            text.pane(_preview(file), styles={"min-width": "0"}),
            pn.FlexBox(*choices, sizing_mode="stretch_width", margin=(0, 5, 5, 5)),
            sizing_mode="stretch_width",
            margin=(4, 10),
            styles=_CARD,
        )

    def _question(self, question: Question) -> pn.widgets.Select:
        labels = filter(None, [*question.options[:_MOST_OPTIONS], question.answer])
        options = {"(no match)": ""} | {label: label for label in labels}
        return self._select(question.key, question.text, options, question.answer)

    def _select(
        self, key: Key, label: str, options: dict[str, str], value: str, width: int = 180
    ) -> pn.widgets.Select:
        select = pn.widgets.Select(
            label=label,
            options=options,
            value=value,
            width=width,
            margin=(2, 5),
            align="end",
            stylesheets=[_LABEL],
        )
        select.param.watch(partial(self._answer, key), "value")
        return select

    def _say(self, line: str) -> None:
        self._status.object = text.paragraph(line, "headline")

    def _refuse(self, *lines: str) -> None:
        self._status.object = text.problem(*lines, UNCHANGED)


def put_aside(kept: dict[str, Any]) -> None:
    """Note in a page's memory that its model no longer holds the files that were dropped."""
    if (left := kept.get("import")) is not None:
        kept["import"] = left._replace(in_use=False)


def _loaded(found: Review) -> str:
    return f"Loaded {listing(file.name for file, role in found.roles.items() if role)}."


def _study_settings(studies: list[Source]) -> dict[str, object]:
    """What the steps that have import rules set besides."""
    steps = [
        s for study in studies for s in tomllib.loads(study.content.decode("utf-8-sig"))["steps"]
    ]
    given = {name: value for step in steps if step.get("tables") for name, value in step.items()}
    return {name: value for name, value in given.items() if name not in _NOT_SETTINGS}


def _preview(file: Upload) -> str:
    if file.reading is None:
        return text.heading(file.name) + text.paragraph("No preview." if file.fault else "")
    top = file.cells.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS].astype(object).fillna("")
    table = text.table(top.map(lambda cell: str(cell)[:_PREVIEW_LETTERS]), index=False)
    facts = text.paragraph(f"{detected(file.reading)}.")
    return f'{text.heading(file.name)}{facts}<div style="white-space: nowrap">{table}</div>'


def _verdict(found: Review) -> str:
    findings = found.checkup and found.checkup.findings
    markup = text.heading("Check-up")
    if findings:
        count = len(findings.warnings)
        closing = f"{counted(count, 'warning')}:" if count else "No warning."
        markup += (
            text.paragraph(findings.summary) + text.paragraph(closing) + _bullets(findings.warnings)
        )
    else:
        markup += text.paragraph("It follows once every table is there and can be read.")
    return markup


def _bullets(lines: Sequence[str]) -> str:
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return f'<ul style="padding-left: 18px; overflow-wrap: anywhere">{items}</ul>'
