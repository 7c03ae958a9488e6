"""The page of a step that cannot be solved yet, which asks for what the step lacks."""

from typing import Any

import panel as pn

from synthdash import tasks
from synthdash.core.wording import listing
from synthdash.scenario.study.step import StudyStep
from synthdash.views.widgets import text
from synthdash.views.widgets.page_memory import memory_of


def about(step: StudyStep) -> pn.pane.HTML:
    """What stands in place of the settings."""
    card = step.kind.task.card
    lines = card.get, "The settings and the results appear once the step has its files."
    markup = text.heading(card.link) + "".join(map(text.paragraph, lines))
    return text.pane(markup, margin=(4, 14))


def request(step: StudyStep, stand_in: Any, fault: str) -> list[pn.viewable.Viewable]:
    """What the step has and lacks, and the place to drop it. `fault` says why its files fail."""
    task, given = step.kind.task, step.step.references.values()
    if given:
        tables = listing(dict.fromkeys(one.table or "population" for one in given))
        line = (
            f"This step has the {tables} of {listing(f'“{id}”' for id in step.sources)}. "
            f"It still needs {step.kind.lacks}."
        )
    else:
        line = f"This step needs {task.card.have[0].lower()}{task.card.have[1:]}."
    markup = text.paragraph(line, "headline")
    if fault:
        cure = "Drop files that suit it, or change the earlier step." * bool(given)
        markup = text.problem(*fault.split("\n"), cure or "Drop files that suit it.")
    elif memory_of(stand_in).suited:
        markup += text.paragraph("The population is the example town, so its files will do too.")
    parts: list[pn.viewable.Viewable] = [text.pane(markup, margin=(12, 10, 2, 10))]
    if task.files_tab is not None:
        tab = tasks.load(task.files_tab)(stand_in)
        parts += [tab.asking, *tab.other_starts()]
    return parts
