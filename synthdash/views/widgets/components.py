"""Run a script on each of a page's components, as the browser adds or changes it.

Bokeh keeps every component in a shadow root, which the page's own styles and selectors cannot
reach. Doing this in the browser also spares the server any work for each component.
"""

from typing import Any

import panel as pn

_WATCH = """
const watched = (window.synthdashWatched ??= {})[name] ??= new WeakSet()
const observer = new MutationObserver((changes) => {
  for (const root of new Set(changes.map((change) => change.target.getRootNode()))) {
    if (root.host) enter(root)
  }
  start()
  observer.takeRecords()  // the script's own changes
})
const watch = (node) => {
  watched.add(node)
  observer.observe(node, {childList: true, subtree: true})
}
const descend = (node) => {
  for (const {shadowRoot: root} of node.querySelectorAll("[class*=bk-]")) {
    if (root && !watched.has(root)) {
      watch(root)
      enter(root)
    }
  }
}
const enter = (root) => {
  visit(root)
  descend(root)
}
const has_script = (node) => node.querySelector(".synthdash-script") ||
  [...node.querySelectorAll("[class*=bk-]")].some(({shadowRoot: root}) => root && has_script(root))
const all = [...document.querySelectorAll("[data-root-id]")], ours = all.filter(has_script)
const is_page = ours.some((one) => one.closest("#header"))  // a notebook has others' outputs too
const holders = (is_page ? all : ours).filter((one) => !watched.has(one))
const start = () => holders.forEach(descend)
holders.forEach(watch)
start()
"""


def on_components(name: str, script: str) -> str:
    """Markup that calls the function `visit`, which `script` defines, with each shadow root.

    A component is served by only one script of each `name`, however many the page holds.
    """
    return f'<script>{{const name = "{name}"\n{script}\n{_WATCH}}}</script>'


def script_pane(markup: str, **params: Any) -> pn.pane.HTML:
    """The pane for such markup. In a header it serves the page, and elsewhere its own view."""
    classes = ["synthdash-script"]
    return pn.pane.HTML(markup, css_classes=classes, margin=0, disable_math=True, **params)
