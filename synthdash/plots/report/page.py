"""Lay a report out as HTML, with Bokeh's script inside it. A user's text is escaped here."""

import json
from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

import pandas as pd
from bokeh.embed import json_item
from bokeh.resources import Resources

from synthdash import tasks
from synthdash.core.errors import InputError
from synthdash.core.wording import figure, listing
from synthdash.io.readers.outlines import Outlines
from synthdash.plots import maps
from synthdash.plots.chart import rendered
from synthdash.plots.report.papers import papers

MOST_ROWS = 200
"""Rows shown of a table of metrics."""

MOST_MAPS = 4
"""Maps shown of the errors. Each carries its own copy of the outlines."""

_SHARES = {"sae", "pgp", "apd", "aapd", "error", "mean", "worst", "worst_gap"}
_NAMES = {name: name.upper() for name in ("tae", "sae", "srmse", "nrmse", "pgp", "apd", "aapd")}
_NAMES |= {"r2": "R²", "chi2": "χ²", "freeman_tukey": "Freeman-Tukey"}

# The browser itself then refuses any request, whatever a script may try.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; "
    "img-src data: blob:"
)
_STYLE = """
body { font: 14px/1.45 system-ui, sans-serif; color: #222; max-width: 1180px; margin: 24px auto;
  padding: 0 20px; overflow-wrap: anywhere; }
h1 { margin-bottom: 0; } h2 { border-bottom: 2px solid #0072B2; margin-top: 30px; }
h3 { font-size: 14px; margin: 18px 0 4px; } .summary { font-size: 17px; }
.small, figcaption { color: #555; font-size: 12px; } .scroll { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { border-bottom: 1px solid #ddd; padding: 3px 18px 3px 0; text-align: left; }
.charts { display: grid; gap: 22px; grid-template-columns: repeat(auto-fill, minmax(460px, 1fr)); }
figure { margin: 0; min-width: 0; break-inside: avoid; }
.wide > :first-child { grid-column: 1 / -1; }
"""
_EMBED = """
JSON.parse(document.getElementById("figures").textContent)
  .forEach((item, at) => Bokeh.embed.embed_item(item, `figure-${at}`));
"""


def render(
    model: Any, result: Any, findings: Mapping[str, Any], outlines: Outlines | None
) -> bytes:
    """`findings` is the run's report.json. Notes on the outlines are added to its warnings."""
    task, settings = tasks.by_name()[findings["task"]], findings["settings"]
    contents = tasks.load(task.report)(model, result)
    charts = [(rendered(chart), note) for chart, note in contents.charts]
    if outlines and not contents.zoned:
        raise InputError(f"{outlines.name}: this task has no zones to map. Leave the outlines out.")
    zoned = _maps(result, outlines, findings["warnings"]) if contents.zoned else [*contents.maps]
    totals = pd.DataFrame([findings.get("totals", {})])
    metrics = {title: _readable(table) for title, table in contents.metrics.items()}
    sections = {
        "Warnings": _list(findings["warnings"]) or "<p>None.</p>",
        "Metrics": "".join(
            f"<h3>{escape(title)}</h3>{_table(table)}"
            for title, table in {"Totals": totals, **metrics}.items()
            if not table.empty
        ),
        "Charts": _figures(charts, 0, contents.wide),
        "Maps": _figures(zoned, len(charts)),
        "Inputs": _table(_inputs(contents.inputs)),
        "Settings": _table(_settings(model, settings)),
        "Output files": escape(", ".join(findings["files"])),
        "Papers to cite": _list(papers(findings["task"], settings, "within_margins" in findings)),
    }
    items = [json_item(drawn) for drawn, _ in charts + zoned]
    data = json.dumps(items).replace("<", "\\u003c")  # so that no label can end the script
    scripts = Resources(mode="inline", components=["bokeh"], log_level="warn").js_raw
    body = "".join(f"<h2>{name}</h2>\n{part}\n" for name, part in sections.items() if part)
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<title>synthdash: {escape(contents.title)}</title><style>{_STYLE}</style></head><body>\n"
        f"<h1>{escape(contents.title)}</h1>"
        f'<p class="small">synthdash {findings["version"]}, seed {findings["seed"]}</p>'
        f'<p class="summary">{escape(result.summary)}</p>\n{body}'
        f'<script type="application/json" id="figures">{data}</script>\n'
        + "".join(f"<script>{script}</script>\n" for script in (*scripts, _EMBED))
        + "</body></html>\n"
    ).encode(errors="backslashreplace")


def _maps(result: Any, outlines: Outlines | None, warnings: list[str]) -> list[tuple[Any, str]]:
    if (shapes := maps.shapes_for(result.problem, outlines)) is None:
        return []
    warnings += shapes.notes
    found, topics = [], maps.topics(result, shapes.geography)
    wanted = {"Errors": MOST_MAPS, "Totals": 2, f"Households: {getattr(result, 'name', '')}": 2}
    note = f'By {shapes.geography}, named by the property "{shapes.key}". Grey has no figure.'
    for topic in filter(topics.__contains__, wanted):
        table = topics[topic]()
        for _, values in table[maps.telling(table)[: wanted[topic]]].items():
            maps.colour_zones(drawn := maps.draw_zones(shapes, height=360), values)
            found.append((drawn, note))
    return found


def _figures(figures: list[tuple[Any, str]], first: int, wide: bool = False) -> str:
    parts = "".join(
        f'<figure><div id="figure-{at}"></div><figcaption>{escape(note)}</figcaption></figure>'
        for at, (_, note) in enumerate(figures, first)
    )
    return parts and f'<div class="charts{" wide" * wide}">{parts}</div>'


def _readable(metrics: pd.DataFrame) -> pd.DataFrame:
    """Name the measures as the papers do, give shares in %, and drop what is blank throughout."""
    table = metrics.reset_index()
    table = table.loc[:, (table != "").any()]
    for name in _SHARES.intersection(table):
        table[name] = table[name].map("{:z.2%}".format, na_action="ignore")
    return table.rename(columns=lambda name: _NAMES.get(name, name.replace("_", " ")))


def _inputs(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    rows = [(name, len(t), listing(map(str, t.columns), most=40)) for name, t in tables.items()]
    return pd.DataFrame(rows, columns=["table", "rows", "columns"])


def _settings(model: Any, settings: Mapping[str, Any]) -> pd.DataFrame:
    rows = [
        (name, _setting(value), model.param[name].label if name in model.param else "")
        for name, value in settings.items()
    ]
    return pd.DataFrame(rows, columns=["setting", "value", "meaning"])


def _setting(value: Any) -> str:
    if isinstance(value, Mapping):
        value = [f"{key} = {item}" for key, item in value.items()]
    if isinstance(value, list):
        return ", ".join(map(str, value)) or "none"
    return "none" if value is None else str(value)


def _list(lines: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return items and f"<ul>{items}</ul>"


def _table(table: pd.DataFrame) -> str:
    head = "".join(f"<th>{escape(str(name))}</th>" for name in table.columns)
    rows = "".join(
        f"<tr>{''.join(f'<td>{escape(_cell(value))}</td>' for value in row)}</tr>"
        for row in table.head(MOST_ROWS).itertuples(index=False)
    )
    more = f'<p class="small">The first {MOST_ROWS} of {len(table):,} rows.</p>'
    markup = f'<div class="scroll"><table><tr>{head}</tr>{rows}</table></div>'
    return markup + more * (len(table) > MOST_ROWS)


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return "" if value is None or value is pd.NA else str(value)
    return "" if pd.isna(value) else figure(value) if abs(value) >= 100 else f"{value:z.4g}"
