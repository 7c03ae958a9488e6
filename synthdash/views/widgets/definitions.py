"""Underline the glossary's terms in the browser, and define them on hover, focus or touch.

The script only splits text nodes and sets `textContent`, so a user's text never becomes markup.
"""

import json
from functools import cache

from synthdash.views.widgets.components import on_components
from synthdash.views.widgets.glossary import TERMS

_SCRIPT = r"""
const meanings = new Map(terms.flatMap(([name, definition, also]) => [name, ...also].flatMap(
  (word) => [word, word[0].toUpperCase() + word.slice(1)].map((one) => [one, [name, definition]]))))
const words = [...meanings.keys()].sort((a, b) => b.length - a.length)
  .map((word) => word.replace(/[.*+?^${}()|[\]\\]/g, "\\$&")).join("|")
const pattern = new RegExp(`(?<![\\p{L}\\d_-])(${words})s?(?![\\p{L}\\d_-]|\\.\\p{L})`, "gu")
const LABELS = "label, .bk-slider-title, .measure", BLOCKS = `p, li, th, details, ${LABELS}`
const LEFT_ALONE = `.term, a, button:not([data-step]), summary, code, pre, svg, select, textarea,
  [role=listbox]`
const style = new CSSStyleSheet()
style.replaceSync(`.term { cursor: help; text-decoration: underline dotted #666;
  text-underline-offset: 3px }`)

const mark = (block) => {
  const walker = document.createTreeWalker(block, NodeFilter.SHOW_TEXT), nodes = []
  while (walker.nextNode()) nodes.push(walker.currentNode)
  const seen = new Set([...block.querySelectorAll(".term")].map((term) => term.dataset.name))
  for (const node of nodes.filter((one) => !one.parentElement.closest(LEFT_ALONE))) {
    const firsts = [...node.data.matchAll(pattern)].filter(([, word]) => {
      const [name] = meanings.get(word)
      return !seen.has(name) && seen.add(name)
    })
    for (const found of firsts.reverse()) {
      const term = document.createElement("span"), [name, definition] = meanings.get(found[1])
      const word = node.splitText(found.index)
      word.splitText(found[0].length)
      word.replaceWith(term)
      term.append(word)
      Object.assign(term, {className: "term", ariaDescription: definition})
      term.dataset.name = name
      if (!block.matches(LABELS)) term.tabIndex = 0  // a label's terms show with its control
    }
  }
}

const visit = (root) => {
  const blocks = root.querySelectorAll(BLOCKS)
  blocks.forEach(mark)
  if (blocks.length && !root.adoptedStyleSheets.includes(style)) root.adoptedStyleSheets.push(style)
}

if (!window.synthdashDefinitions) {
  const box = window.synthdashDefinitions = document.createElement("div")
  box.role = "tooltip"
  box.style.cssText = `position: fixed; z-index: 10000; width: max-content; padding: 6px 10px;
    max-width: min(320px, 100vw - 16px); box-sizing: border-box; border-radius: 6px;
    background: #1a1a1a; color: white; font: 13px/1.4 system-ui, sans-serif; pointer-events: none`

  const show = (terms, beside = terms[0]) => {
    if (!terms.length) return box.remove()
    box.replaceChildren(...terms.map((term) => {
      const line = document.createElement("div"), name = document.createElement("b")
      name.textContent = term.dataset.name
      line.append(name, document.createElement("br"), term.ariaDescription)
      return line
    }))
    document.body.append(box)
    const at = beside.getBoundingClientRect(), {width, height} = box.getBoundingClientRect()
    const fits_below = at.bottom + height + 12 < innerHeight
    box.style.left = `${Math.max(8, Math.min(at.left, innerWidth - width - 8))}px`
    box.style.top = `${fits_below ? at.bottom + 6 : at.top - height - 6}px`
  }
  const under = (event) => event.composedPath().filter((node) => node.matches?.(".term"))
  const listen = (type, handle) => document.addEventListener(type, handle, true)

  listen("pointermove", (event) => {
    if (event.pointerType !== "touch") show(event.buttons ? [] : under(event))
  })
  listen("click", (event) => {
    if (event.pointerType === "touch" && under(event).length) event.preventDefault()
    show(under(event))
  })
  for (const type of ["keydown", "wheel", "touchmove"]) listen(type, () => show([]))
  listen("keyup", (event) => {
    if (event.key !== "Tab") return
    const [focused] = event.composedPath(), root = focused.getRootNode()
    if (focused.matches(".term")) return show([focused])
    if (!root.host || !focused.matches("input, select, .noUi-handle")) return
    const label = focused.closest("label") ?? root.querySelector(LABELS)
    show([...label?.querySelectorAll(".term") ?? []], root.host)
  })
}
"""


@cache
def definitions() -> str:
    """The script, as markup. It serves every component on the page."""
    terms = json.dumps(TERMS, ensure_ascii=False).replace("<", "\\u003c")
    return on_components("definitions", f"const terms = {terms}\n{_SCRIPT}")
