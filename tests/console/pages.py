"""Checks that any page may need."""

from playwright.sync_api import expect

MARKUP = "<img src=x onerror=alert(1)>"
PAINTED = """chart => {
    const canvas = chart.querySelector("canvas");
    if (!canvas) return false;
    const pixels = new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer);
    return pixels.filter(Boolean).length > pixels.length / 100;
}"""


def expect_painted(page, name):
    chart = page.get_by_role("img", name=name).first
    expect(chart.locator("canvas").first).to_be_visible()
    assert chart.evaluate(PAINTED)


def expect_no_sideways_scrolling(page):
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
