"""What a visitor does and sees, on any page."""

from playwright.sync_api import expect

HOSTILE = "<img src=x onerror=window.hacked=1>"


def open_tab(page, title):
    page.locator(".bk-tab", has_text=title).click()


def expect_chart(page, title):
    page.wait_for_function(
        "title => [...Bokeh.documents[0].all_models].some(m => m.text === title)", arg=title
    )


def expect_plotted(page, column, values):
    """Wait until some chart's `column` holds `values`."""
    page.wait_for_function(
        """([column, wanted]) => [...Bokeh.documents[0].all_models].some(
            m => m.data?.[column]?.length === wanted.length
            && wanted.every((value, at) => Math.abs(value - m.data[column][at]) < 1e-9))""",
        arg=[column, list(values)],
    )


def expect_opacity(page, opacity):
    page.wait_for_function(
        """wanted => [...Bokeh.index.all_views()].some(
            view => view.model.styles?.filter && getComputedStyle(view.el).opacity === wanted)""",
        arg=opacity,
    )


def upload(page, texts, position=0):
    """Choose files, given as a mapping from name to text or bytes."""
    files = [
        {
            "name": name,
            "mimeType": "text/plain",
            "buffer": text.encode() if isinstance(text, str) else text,
        }
        for name, text in texts.items()
    ]
    page.locator("input[type=file]").nth(position).set_input_files(files)


def download(page, label):
    with page.expect_download() as started:
        page.get_by_text(label).click()
    return started.value.path()


def export(page, label="Download the zip"):
    """Download a result, and go back to the Files tab."""
    open_tab(page, "Export")
    path = download(page, label)
    open_tab(page, "Files")
    expect(page.get_by_text("Use your own files")).to_be_visible()
    return path


def choose(page, menu, item):
    """Pick a line in the menu "Study" or "Next step"."""
    bar = page.get_by_role("navigation", name="Study")
    bar.locator("summary", has_text=menu).click()
    bar.get_by_text(item).first.click()
