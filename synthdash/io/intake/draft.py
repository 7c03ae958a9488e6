"""Write down what a review matched, as the import rules that give the same tables again."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from synthdash.io.intake.matching import Question
from synthdash.io.intake.review import Review
from synthdash.io.intake.uploads import Upload
from synthdash.io.readers.import_rules import UNUSED, TableRules, rules_text


def draft(found: Review) -> str:
    """The text of a synthdash.toml for the files of a review. It ends in the open questions."""
    entries = [
        _entry(file, found.task.table_name(file, role), found.questions)
        for file, role in found.roles.items()
        if file.reading or file.fault
    ]
    unanswered = [
        " ".join(f"# {PurePosixPath(question.key[0]).name}: {question.text} ?".split())
        for question in found.questions
        if question.pressing and not question.answer
    ]
    if unanswered:
        unanswered.insert(0, "\n# No match was found for these. Add a rename or a map for each.")
    return rules_text(entries) + "".join(f"{line}\n" for line in unanswered)


def _entry(file: Upload, table: str, questions: Sequence[Question]) -> TableRules:
    """The rules that a file came with, followed by the answers about it."""
    rules = file.rules
    rename, maps = dict(rules.rename), {name: dict(own) for name, own in rules.map.items()}
    for question in questions:
        name, kind, *subject = question.key
        if name != file.name or not question.answer:
            continue
        if kind == "column":
            _follow(rename, question.answer, subject[0])
        elif kind == "heading":
            _follow(rename, subject[0], question.answer)
        else:
            _follow(maps.setdefault(subject[0], {}), subject[1], question.answer)
    return replace(rules, table=table or UNUSED, rename=rename, map=maps)


def _follow(changes: dict[str, str], old: str, new: str) -> None:
    """Add a change that is made after the others."""
    for first in [first for first, then in changes.items() if then == old] or [old]:
        changes[first] = new
