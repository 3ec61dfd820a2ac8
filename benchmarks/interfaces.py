"""How quickly the command line's help, and the page on a cover of 100,000 sets, answer.

python -m benchmarks.interfaces [--help-only]
"""

import argparse
import resource
import shutil
import statistics
import subprocess
import tempfile
import time

from playwright.sync_api import sync_playwright

from mincover import Client
from tests.support.processes import MINCOVER, Service

RUNS = 11
SET_COUNT = 100_000
# Runs one step in the page, and gives the milliseconds until the next frame has been drawn.
TIMED = """async (element, text) => {
  const started = performance.now();
  if (text) element.value = text, element.dispatchEvent(new Event("input"));
  else element.click();
  await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
  return performance.now() - started;
}"""


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def time_help(*command: str) -> None:
    walls, cpus = [], []
    for _ in range(RUNS):
        started, cpu = time.perf_counter(), children_cpu()
        subprocess.run([*MINCOVER, *command, "--help"], check=True, capture_output=True)
        walls.append(time.perf_counter() - started)
        cpus.append(children_cpu() - cpu)
    wall, cpu = statistics.median(walls), statistics.median(cpus)
    print(f"{' '.join(['mincover', *command, '--help']):26} {wall:.3f} s ({cpu:.3f} s of CPU)")


def time_page(url: str) -> None:
    job = Client(url).submit({"sets": {f"Site {n}": [n] for n in range(SET_COUNT)}}).wait()
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(url)
        started = time.perf_counter()
        page.goto(job.page_url)
        page.get_by_text(f"of {SET_COUNT:,}").wait_for()
        print(f"{'page: open the cover':26} {time.perf_counter() - started:.3f} s")
        search = page.get_by_label("Search the sets")
        steps = [
            ("next page", page.get_by_role("button", name="Next"), None),
            ("sort by cost", page.get_by_role("button", name="Cost"), None),
            ("sort by name", page.get_by_role("button", name="Set", exact=True), None),
            ("first search", search, "999"),
            ("next search", search, "9999"),
        ]
        for title, element, text in steps:
            print(f"{'page: ' + title:26} {element.evaluate(TIMED, text) / 1000:.3f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--help-only", action="store_true", help="leave out the page")
    help_only = parser.parse_args().help_only
    for command in ([], ["solve"], ["verify"]):
        time_help(*command)
    if not help_only:
        with tempfile.TemporaryDirectory() as folder:
            service = Service(folder)
            try:
                time_page(service.url)
            finally:
                service.stop()


if __name__ == "__main__":
    main()
