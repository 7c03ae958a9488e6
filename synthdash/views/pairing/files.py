"""Uploads and downloads."""

import asyncio
from collections.abc import Callable
from functools import partial
from io import BytesIO

import panel as pn

from synthdash.core.errors import SynthdashError
from synthdash.core.wording import counted, plural
from synthdash.io.examples import PAIRING_EXAMPLES
from synthdash.io.output import as_file, as_zip
from synthdash.io.pairing import problem_document, read_problem, read_sample
from synthdash.io.source import Source
from synthdash.models.pairing import PairingModel
from synthdash.pairing.sample import Pool
from synthdash.views import text

_TABLES = ".csv,.tsv,.txt,.gz,.xlsx,.parquet"


class FileTab:
    """A file that cannot be read changes nothing, and gets a message."""

    def __init__(self, model: PairingModel) -> None:
        self._model = model
        self._message = text.pane()
        self._states = {key: text.pane() for key in "ab"}
        self._weights = {
            key: pn.widgets.TextInput(placeholder="weight column, if not “weight”", width=250)
            for key in "ab"
        }
        downloads = [
            self._download(
                "Download the problem",
                "problem.json",
                lambda: as_file(problem_document(model.posed)),
            ),
            self._download("Download the tables", "tables.zip", lambda: as_zip(model.files())),
            self._download(
                "Download the population",
                "population.zip",
                lambda: as_zip(model.files(population=True)),
            ),
        ]
        self.layout = pn.Column(
            self._message,
            text.pane(
                text.heading("Download")
                + text.paragraph("The population holds both sets of entities and their links.")
            ),
            pn.Row(*downloads),
            text.pane(
                text.heading("Upload a problem")
                + text.paragraph(
                    "A JSON file. Download the current problem to see the layout. Samples can be "
                    "CSV, gzip, xlsx or Parquet, up to 100 MB each (14 MB under panel serve)."
                )
            ),
            self._upload(".json", self._load_problem),
            *(part for key in "ab" for part in self._sample_section(key)),
            sizing_mode="stretch_width",
        )
        self._describe_samples()
        model.param.watch(self._describe_samples, ["problem", "sample_a", "sample_b"])

    def _sample_section(self, key: str) -> list[pn.viewable.Viewable]:
        flag = f"frequencies_from_sample_{key}"

        def forget(_event: object) -> None:
            self._model.param.update({f"sample_{key}": None, flag: False})

        remove = pn.widgets.Button(label="Use no sample", on_click=forget)
        upload = self._upload(_TABLES, partial(self._load_sample, key))
        return [
            self._states[key],
            pn.Row(self._weights[key], upload, remove),
            pn.widgets.Checkbox.from_param(self._model.param[flag]),
        ]

    def _describe_samples(self, *_events: object) -> None:
        for key, side in self._model.problem.sides.items():
            markup = text.heading(f"Upload a sample of {plural(side.entity)} ({key.upper()})")
            if (sample := getattr(self._model, f"sample_{key}")) is None:
                markup += text.paragraph("None is loaded, so entities carry their class only.")
            else:
                records = counted(len(sample.records), "record")
                markup += text.paragraph(f"In use: {sample.name}, {records}.")
                try:
                    Pool.of(sample, side).require(side, side.frequencies)
                except SynthdashError as error:
                    markup += text.problem(str(error))
            self._states[key].object = markup

    def _upload(self, accept: str, load: Callable[[Source], None]) -> pn.widgets.FileInput:
        widget = pn.widgets.FileInput(accept=accept)

        def receive(_event: object) -> None:
            if widget.value is None:
                return
            try:
                load(Source(widget.filename, widget.value))
            except SynthdashError as error:
                self._message.object = text.problem(str(error), "Nothing was changed.")
            else:
                self._message.object = text.paragraph(f"Loaded {widget.filename}.", "headline")
            widget.clear()  # so that the same file, once mended, can be chosen again

        widget.param.watch(receive, "value")
        return widget

    def _load_problem(self, source: Source) -> None:
        problem, sampled = read_problem(source)
        changes: dict[str, object] = {"problem": problem}
        for key in "ab":
            changes[f"frequencies_from_sample_{key}"] = key in sampled
            sample = getattr(self._model, f"sample_{key}")
            if sample and sample.name.removesuffix(f"_sample_{key}.csv.gz") in PAIRING_EXAMPLES:
                changes[f"sample_{key}"] = None  # invented records must not enter a user's work
        self._model.param.update(changes)

    def _load_sample(self, key: str, source: Source) -> None:
        sample = read_sample(source, (self._weights[key].value or "").strip() or None)
        setattr(self._model, f"sample_{key}", sample)

    def _download(
        self, label: str, name: str, make: Callable[[], BytesIO]
    ) -> pn.widgets.FileDownload:
        async def fetch() -> BytesIO:
            self._message.object = text.paragraph(f"Preparing {name}…", "headline")
            try:
                content = await asyncio.to_thread(make)
            except SynthdashError as error:
                self._message.object = text.problem(f"No {name} was made.", *str(error).split("\n"))
                raise asyncio.CancelledError from None  # the widget has no other way to decline
            self._message.object = ""
            return content

        return pn.widgets.FileDownload(label=label, filename=name, callback=fetch)
