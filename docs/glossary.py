"""Write the manual's glossary from the terms that the pages define: python docs/glossary.py"""

from pathlib import Path

from synthdash.views.widgets.glossary import TERMS

PAGE = Path(__file__).with_suffix(".md")
_START = """# Glossary

The pages underline these terms with dots. Point at one, touch it, or reach it with the Tab key to
see its definition. `python docs/glossary.py` writes this table from
`synthdash/views/widgets/glossary.py`.

| Term | Meaning |
|---|---|
"""


def markdown() -> str:
    """The whole page."""
    return _START + "".join(f"| {term.name} | {term.definition} |\n" for term in TERMS)


if __name__ == "__main__":
    PAGE.write_text(markdown(), encoding="utf-8")
