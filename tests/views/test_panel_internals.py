"""The pages still work when Panel's or Bokeh's private parts are not as expected."""

import asyncio
from types import SimpleNamespace

import panel as pn
import pytest
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.document import Document
from bokeh.models import Div, ImportedStyleSheet

from benchmarks.visitor import Visitor, words
from synthdash.views import panel_internals
from synthdash.views.pages.frame import frame
from synthdash.views.widgets.live import Worker
from tests.server.test_serve import emptied, listening


def test_the_private_parts_are_still_there():
    assert panel_internals.can_paint_unsent(Document())
    assert hasattr(panel_internals.panel_document, "_cleanup_doc")
    assert pn.widgets.Widget._debounce == 50


def test_a_page_is_sent_without_mathjax(monkeypatch):
    def sends_mathjax():
        roots = [pn.pane.HTML("<p>words</p>").get_root()]
        bundle = resources.bundle_resources(roots, resources.Resources(mode="cdn"))
        return any("mathjax" in str(script) for script in bundle.js_files)

    resources = panel_internals.panel_resources
    for name in ("_panel_use_mathjax", "RESOURCE_MODE"):  # so that they are restored afterwards
        monkeypatch.setattr(resources, name, getattr(resources, name))
    assert sends_mathjax()
    panel_internals.leave_out_mathjax()
    assert not sends_mathjax()


def test_a_notebook_gets_the_three_stylesheets_that_panel_links_to():
    linked = pn.Column().get_root().select({"type": ImportedStyleSheet})
    urls = {sheet.url.split("?")[0] for sheet in linked if "listpanel" not in sheet.url}
    script = panel_internals.local_stylesheets()
    assert len(urls) == 3 and all(f'"{url}": "' in script for url in urls)


def test_without_them_a_page_is_painted_once_it_has_loaded(monkeypatch):
    monkeypatch.setattr(panel_internals, "pn", SimpleNamespace(state=object()))
    monkeypatch.setattr(panel_internals, "panel_document", object())
    panel_internals.release(Document())
    label = Div(text="waiting")

    def page():
        Worker(lambda _: lambda: label.update(text="solved"), print).open()
        return frame("home", main=[pn.pane.Bokeh(label)])

    async def visit():
        with listening({"/page": page}) as server:
            visitor = await Visitor.open(f"http://localhost:{server.port}/page")
            assert "solved" not in str(visitor.models)
            async with asyncio.timeout(10):
                while "solved" not in words(await visitor.events()):
                    pass
            visitor.close()
            await emptied(server)

    asyncio.run(visit())


def test_remembered_defaults_are_bokehs_own(monkeypatch):
    plain, get = Div().properties_with_values(), PropertyDescriptor._get
    for name in ("_get", "has_unstable_default"):  # so that they are restored afterwards
        monkeypatch.setattr(PropertyDescriptor, name, getattr(PropertyDescriptor, name))
    panel_internals.remember_defaults.__wrapped__()
    assert PropertyDescriptor._get is not get
    first, second = Div(text="mine"), Div()
    first.tags.append("mine")
    assert first.text == "mine" and second.properties_with_values() == plain


@pytest.mark.parametrize("get", [None, lambda self, model, more: None])
def test_a_bokeh_that_reads_defaults_in_another_way_is_left_alone(monkeypatch, get):
    methods = {"_get": get, "has_unstable_default": lambda self, model: False}
    changed = type("PropertyDescriptor", (), methods)
    monkeypatch.setattr(panel_internals, "PropertyDescriptor", changed)
    panel_internals.remember_defaults.__wrapped__()
    assert {name: vars(changed)[name] for name in methods} == methods
