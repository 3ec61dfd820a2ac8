"""How smoothly the page's map draws 100,000 points, in Chromium without a graphics card.

    python -m benchmarks.map [--points N] [--url URL]

The points lie at random, each with a value and about 50 neighbours within 400 m, and one in 50 is a
chosen site. The map is moved or zoomed once in each frame, at four zooms. "Drawing"
is the time of the page's own work for a frame, and "processor" that of its whole main thread, which
other programs on the machine hardly change. A frame at 60 a second has 16.7 ms.
"""

import argparse
import math
import shutil
import statistics
import tempfile
import time
from contextlib import ExitStack

import numpy as np
from playwright.sync_api import Page, expect, sync_playwright

from benchmarks.points import METRES_PER_DEGREE, NEIGHBOURS, RADIUS
from tests.support.api import Api
from tests.support.processes import Service

FRAMES = 120
ZOOMS = (1, 4, 8, 32)
# Gives each frame's milliseconds of drawing, and those that all the frames took.
MOVE = """async (canvas, frames) => {
  const [nextFrame, drawing] = [requestAnimationFrame.bind(window), []];
  window.requestAnimationFrame = (draw) =>
    nextFrame(() => {
      const started = performance.now();
      draw();
      drawing.push(performance.now() - started);
    });
  const { left, top } = canvas.getBoundingClientRect();
  const pinch = (deltaY) => ({ deltaY, ctrlKey: true, clientX: left + 300, clientY: top + 200 });
  const moves = [
    () => new WheelEvent("wheel", pinch(-4)),
    () => new KeyboardEvent("keydown", { key: "ArrowLeft" }),
    () => new WheelEvent("wheel", pinch(4)),
    () => new KeyboardEvent("keydown", { key: "ArrowRight" }),
  ];
  const started = performance.now();
  for (let frame = 0; frame < frames; frame++) {
    canvas.dispatchEvent(moves[frame % moves.length]());
    await new Promise(nextFrame);
  }
  window.requestAnimationFrame = nextFrame;
  return [drawing, performance.now() - started];
}"""


def solved_job(api: Api, count: int) -> str:
    side = RADIUS * math.sqrt(math.pi * count / NEIGHBOURS) / METRES_PER_DEGREE
    rng = np.random.default_rng(count)
    points, values = rng.random((count, 2)) * (side, 1.5 * side), rng.integers(1, 1000, count)
    rows = (f"p{at},{a:.7f},{b:.7f},{values[at]}\n" for at, (a, b) in enumerate(points.tolist()))
    table = "name,lat,lon,people\n" + "".join(rows)
    instance = api.upload(table, radius=RADIUS, unit="m", value_column="people")
    job = api.submit(instance["id"], max_sets=count // 50, time_limit=300)
    api.until(job, lambda seen: (seen["covered_value"] or 0) > values.sum() / 2)
    return str(api.cancel(job)["id"])


def time_frames(page: Page, pixel_ratio: int) -> None:
    canvas, tools = page.locator(".map canvas"), page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def processor_seconds() -> float:
        metrics = tools.send("Performance.getMetrics")["metrics"]
        return next(float(item["value"]) for item in metrics if item["name"] == "TaskDuration")

    canvas.scroll_into_view_if_needed()
    for zoom in ZOOMS:
        for key in "0" + "+" * int(math.log2(zoom)):
            canvas.press(key)
        canvas.evaluate(MOVE, 12)
        before = processor_seconds()
        drawing, whole = canvas.evaluate(MOVE, FRAMES)
        processor = 1000 * (processor_seconds() - before) / FRAMES
        median, slow = statistics.median(drawing), statistics.quantiles(drawing, n=20)[-1]
        figures = f"{median:.1f} | {slow:.1f} | {processor:.1f} | {1000 * FRAMES / whole:.0f}"
        print(f"| {pixel_ratio} | {zoom} | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", type=int, default=100_000)
    parser.add_argument("--url", help="a running service, in place of one that it starts")
    arguments = parser.parse_args()
    with ExitStack() as stack:
        url = arguments.url
        if url is None:
            service = Service(stack.enter_context(tempfile.TemporaryDirectory()))
            stack.callback(service.stop)
            url = service.url
        job = solved_job(Api(url), arguments.points)
        browser = stack.enter_context(sync_playwright()).chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-gpu", "--disable-quic"]
        )
        print(
            "| Pixel ratio | Zoom | Drawing, median ms | 95th centile | Processor ms | Frames/s |"
        )
        print("|---|---|---|---|---|---|")
        openings = []
        for pixel_ratio in (1, 2):
            page = browser.new_page(
                viewport={"width": 1280, "height": 900}, device_scale_factor=pixel_ratio
            )
            started = time.perf_counter()
            page.goto(f"{url}/#/jobs/{job}")
            expect(page.locator(".legend")).to_contain_text("Covered", timeout=120_000)
            openings.append(time.perf_counter() - started)
            legend = page.locator(".legend .key").all_inner_texts()
            time_frames(page, pixel_ratio)
            page.close()
        print(f"\nThe map was there {max(openings):.1f} s after the page was asked for.")
        print(", ".join(" ".join(key.split()) for key in legend))


if __name__ == "__main__":
    main()
