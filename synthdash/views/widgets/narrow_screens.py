"""Fit every view to a tablet, a phone or a notebook's cell.

Below a laptop's width, rows wrap and charts stack. On a phone the links go behind a Menu button,
and the settings lie under the results and scroll on their own, so that both are in view.
"""

import json

from synthdash.views.widgets.components import on_components

_BELOW_LAPTOP, _PHONE = "@media (max-width: 1299px)", "@media (max-width: 699px)"

PAGE_STYLE = f"""
#menu-button {{ display: none; }}
{_BELOW_LAPTOP} {{ #main {{ min-width: 0; padding: 6px 2px; }} }}
{_PHONE} {{
  body, #container {{ height: 100dvh !important; }}
  #header {{ flex-wrap: wrap; }}
  #header .title {{ flex: 1; font-size: 16px; padding-left: 0; }}
  #header .title::before {{ content: none; }}
  #header-items {{ order: 3; width: 100%; margin: 0; }}
  #header:not(.open) #header-items {{ display: none; }}
  #menu-button, #sidebar-toggle {{ display: block; margin: 4px 0 4px 6px; padding: 8px;
    border: 1px solid white; border-radius: 6px; background: none; color: white; font-size: 14px;
    line-height: 1; }}
  #sidebar-toggle {{ order: 1; }} #menu-button {{ order: 2; }}
  #sidebar-toggle span {{ display: none; }} #sidebar-toggle::after {{ content: "Settings"; }}
  #header button[aria-expanded=true] {{ background: white; color: var(--header-background); }}
  #content {{ flex-flow: column-reverse nowrap; }}
  #main {{ flex: 1 1 0; min-height: 0; }}
  #content #sidebar {{ flex: none; width: 100% !important; max-width: none !important;
    height: auto; max-height: 32dvh; border-top: 3px solid var(--header-background);
    transition: none; --settings-width: 100%; }}
}}
"""

_WRAPPING = """
:host([class*=bk-]) { max-width: 100%; }
:host(:is(.bk-Row, [class*=-Column], [class*=-Tabs], [class*=-HTML])) { min-width: 0 !important; }
:host(.bk-Row) { flex-wrap: wrap; row-gap: 3px; }
:host(.bk-Row) > [class*=bk-] { max-width: calc(100% - 10px); }
:host(.bk-Row) > .bk-Row { flex: 0 1 auto; }
:host(.bk-Row) > :is([class*=-Column]:not(.settings), .bk-Figure) {
  flex: 1 1 340px; max-width: 100%; }
:host(.bk-Row) > [class*=-HTML] { flex: 0 1 auto; width: auto; }
:host(.bk-Row) > :is([class*=Select], [class*=Slider], [class*=Input]) { min-width: 75px; }
:host([class*=-Tabs]) { grid-template-columns: minmax(0, 1fr) !important; }
.bk-header .bk-headers-wrapper { flex-wrap: wrap !important; }
.bk-header .bk-tab { padding: 5px 8px !important; }
.scroll .dataframe :is(th, td) { padding-inline: 6px; }
:host(.chart) { --chart-growth: 1; overflow: auto hidden; }
"""
_FOR_FINGERS = """
:host(.bk-Title) { --bk-text-font-size: 11px; }
:host([class*=Axis]) { --bk-major-label-text-font-size: 9.5px; }
:host(.chart) > .dense { min-width: 600px; }
.headline { font-size: 14px !important; }
.bk-slider-title + .noUi-target { width: auto !important; margin: 8px 10px 12px !important; }
"""
_ADOPT = """
const style = new CSSStyleSheet()
style.replaceSync(rules)
const visit = (root) => {
  if (!root.adoptedStyleSheets.includes(style)) root.adoptedStyleSheets.push(style)
}
"""
_MENU = """<script>{
const header = document.getElementById("header"), menu = document.createElement("button")
Object.assign(menu, {id: "menu-button", textContent: "Menu", ariaExpanded: false})
menu.onclick = () => menu.ariaExpanded = header.classList.toggle("open")
if (!document.getElementById(menu.id)) document.getElementById("header-items").before(menu)
}</script>"""


def _styling(rules: str) -> str:
    return on_components("narrow screens", f"const rules = {json.dumps(rules)}{_ADOPT}")


PAGE_SCRIPT = _MENU + _styling(f"{_BELOW_LAPTOP} {{{_WRAPPING}}} {_PHONE} {{{_FOR_FINGERS}}}")
"""Markup that adds the Menu button, and gives every component its style for narrow screens."""

NOTEBOOK_SCRIPT = _styling(_WRAPPING)
"""A notebook's cell is narrow on any screen, so there the rows always wrap."""
