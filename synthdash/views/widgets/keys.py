"""Make Bokeh's and Panel's widgets work by keyboard.

As they come, tabs and download buttons answer to no key, the titles of tabs are reached after their
content, buttons do not show the focus, and sliders have no name.
"""

import panel as pn

_SCRIPT = """
if (!window.synthdashKeys) {
  window.synthdashKeys = true
  const ring = new CSSStyleSheet()
  ring.replaceSync(`
    :is(.bk-btn, .bk-tab, .noUi-handle, input, select, textarea):focus-visible {
      outline: 2px solid #1a1a1a !important; outline-offset: 1px }
    .bk-tab:focus-visible { outline-offset: -3px }`)
  const titles = (tab) => [...tab.parentElement.querySelectorAll(".bk-tab")]

  const focused = () => {
    let element = document.activeElement
    while (element?.shadowRoot?.activeElement) element = element.shadowRoot.activeElement
    return element
  }

  const describe = () => {
    const element = focused(), root = element?.getRootNode()
    if (!root?.host?.matches("[class*=bk-]")) return
    if (!root.adoptedStyleSheets.includes(ring)) root.adoptedStyleSheets.push(ring)
    if (element.matches(".noUi-handle")) {
      element.ariaLabel = root.querySelector(".bk-slider-title")?.textContent
    } else if (element.matches(".bk-tab")) {
      element.parentElement.role = "tablist"
      for (const tab of titles(element)) {
        Object.assign(tab, {role: "tab", ariaSelected: tab.matches(".bk-active")})
      }
    }
  }

  const put_titles_first = () => {
    const element = focused()
    for (const view of window.Bokeh?.index?.all_views() ?? []) {
      const first = view.headers_wrapper_el && view.child_views[0]?.el
      if (first?.compareDocumentPosition(view.header_el) & Node.DOCUMENT_POSITION_FOLLOWING) {
        first.before(view.header_el)
        element?.focus()
      }
    }
  }

  const pressed = (element, key) => {
    const link = element.matches(".bk-btn") && element.querySelector("a")
    if (link) return ["Enter", " "].includes(key) && link
    if (!element.matches(".bk-tab")) return null
    const tabs = titles(element), at = tabs.indexOf(element)
    const moves = {Enter: at, " ": at, ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1}
    return key in moves && tabs.at(moves[key] % tabs.length)
  }

  document.addEventListener("click", describe)
  document.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey) return
    setTimeout(describe)
    if (event.key === "Tab") put_titles_first()
    const target = focused() && pressed(focused(), event.key)
    if (!target) return
    event.preventDefault()
    event.stopPropagation()
    target.focus()
    target.click()
  }, true)
}
"""


def keys() -> pn.pane.HTML:
    """A pane that takes no room, and corrects all this for the whole page."""
    script = f"<script>{_SCRIPT}</script>"
    return pn.pane.HTML(script, width=0, height=0, margin=0, disable_math=True)
