"""What a user sees of an answer."""

import io
import math
from pathlib import Path

import openpyxl
from playwright.sync_api import expect

from tests.support.waiting import wait_for

MARKUP = "<img src=x onerror=alert(1)>"
PHONE = {"viewport": {"width": 340, "height": 700}}


def open_job(visit, job, query="", **options):
    return visit(f"#/jobs/{job['id']}{query}", **options)


def cells(page, title, card=".cover"):
    """The cells of the column with that title."""
    headings = page.locator(f"{card} thead th")
    expect(headings.get_by_text(title, exact=True)).to_be_visible()
    position = headings.all_text_contents().index(title) + 1
    return page.locator(f"{card} tbody tr:not(.unfolded) td:nth-child({position})")


def row_of(page, job):
    return page.locator(f'tr:has([href="#/jobs/{job["id"]}"])')


def saved_workbook(page):
    """Its bytes, and each sheet's rows."""
    with page.expect_download() as started:
        page.get_by_role("button", name="Download Excel").click()
    data = Path(started.value.path()).read_bytes()
    book = openpyxl.load_workbook(io.BytesIO(data))
    return data, {sheet.title: list(sheet.values) for sheet in book}


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def broken_numbers(page):
    """The numbers that run over more than one line."""
    return page.evaluate(_BROKEN_NUMBERS)


def patches(canvas, colour):
    """Each patch of the style sheet's `colour`, as its middle and its pixels' rows."""
    return canvas.evaluate(_PATCHES, colour)


def dots(page, kind, count):
    """Waits until the map has so many dots of a kind, and gives their middles."""

    def found():
        seen = patches(page.locator(".map canvas"), f"map-{kind}")
        return len(seen) == count and [[(patch["x"], patch["y"]) for patch in seen]]

    return wait_for(found)[0]


def is_shaded(page, pixel):
    """Whether the map's ground is tinted there. A grid line is too thin to count."""
    return page.locator(".map canvas").evaluate(_IS_SHADED, [math.floor(at) for at in pixel])


_BROKEN_NUMBERS = r"""() => {
  const texts = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
  const broken = [];
  while (texts.nextNode())
    for (const number of texts.currentNode.data.matchAll(/\d{1,3}(,\d{3})+(\.\d+)?/g)) {
      const range = new Range();
      range.setStart(texts.currentNode, number.index);
      range.setEnd(texts.currentNode, number.index + number[0].length);
      if (new Set([...range.getClientRects()].map((box) => box.top)).size > 1)
        broken.push(number[0]);
    }
  return broken;
}"""

_PATCHES = """(canvas, name) => {
  const { width, height } = canvas;
  const copy = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  copy.fillStyle = getComputedStyle(document.body).getPropertyValue(`--${name}`);
  copy.fillRect(0, 0, 1, 1);
  const wanted = copy.getImageData(0, 0, 1, 1).data;
  copy.clearRect(0, 0, 1, 1);
  copy.drawImage(canvas, 0, 0);
  const { data } = copy.getImageData(0, 0, width, height);
  const matches = (at) =>
    data[4 * at + 3] > 200 && [0, 1, 2].every((c) => Math.abs(data[4 * at + c] - wanted[c]) < 24);
  const found = [];
  for (let start = 0; start < width * height; start++) {
    if (!matches(start)) continue;
    const patch = [start];
    data[4 * start + 3] = 0;
    for (const at of patch)
      for (const step of [1, width - 1, width, width + 1])
        for (const next of [at - step, at + step])
          if (matches(next)) patch.push(next), (data[4 * next + 3] = 0);
    const [xs, ys] = [patch.map((at) => at % width), patch.map((at) => Math.floor(at / width))];
    const mean = (values) => values.reduce((a, b) => a + b) / values.length + 0.5;
    found.push({ x: mean(xs), y: mean(ys), rows: ys });
  }
  return found;
}"""

_IS_SHADED = """(canvas, [x, y]) => {
  const hex = getComputedStyle(document.body).getPropertyValue("--map-ground").trim();
  const ground = parseInt(hex.slice(1, 3), 16);
  const { data } = canvas.getContext("2d").getImageData(x - 2, y - 2, 5, 5);
  return data.every((value, at) => at % 4 > 0 || value !== ground);
}"""
