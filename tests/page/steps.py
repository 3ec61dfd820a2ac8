"""What a user does on the page."""

import json
import re
from pathlib import Path

from playwright.sync_api import expect


def file_of(content, name):
    """`content` is bytes, a text, or a value to write as JSON."""
    data = content if isinstance(content, bytes | str) else json.dumps(content)
    data = data.encode() if isinstance(data, str) else data
    return {"name": name, "mimeType": "application/octet-stream", "buffer": data}


def choose_file(page, content, name="plan.json"):
    page.locator("input[type=file]").set_input_files(file_of(content, name))


def choose_with(page, button, file):
    with page.expect_file_chooser() as dialog:
        page.get_by_role("button", name=button).first.click()
    dialog.value.set_files(file)


def drop_files(page, texts_by_name):
    script = """(texts) => {
      const transfer = new DataTransfer();
      for (const [name, text] of Object.entries(texts)) transfer.items.add(new File([text], name));
      return transfer;
    }"""
    transfer = page.evaluate_handle(script, texts_by_name)
    page.dispatch_event("main", "drop", {"dataTransfer": transfer})


def drop_folder(page, path):
    """Through the browser's own input, since a script cannot put a folder in a drop."""
    session = page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": step, "x": 200, "y": 200, "data": data})


def field(page, label):
    return page.get_by_label(label, exact=True)


def choose_column(page, label, name):
    field(page, label).and_(page.locator("select")).select_option(name)


def answer(page, label):
    return page.get_by_role("radio", name=label)


def expect_marked(page, label, message):
    """The field has the keyboard, is in view, and is read out with what is wrong."""
    expect(field(page, label)).to_have_attribute("aria-invalid", "true")
    expect(field(page, label)).to_have_accessible_description(re.compile(re.escape(message)))
    expect(field(page, label)).to_be_focused()
    expect(page.locator(".fault", has_text=message)).to_be_in_viewport()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def tab_to(page, name):
    button = page.get_by_role("button", name=name)
    for _ in range(60):
        page.keyboard.press("Tab")
        if button.evaluate("button => button === document.activeElement"):
            break
    expect(button).to_be_focused()


def solve(page, seconds=None):
    if seconds is not None:
        page.get_by_label("Time limit in seconds").fill(str(seconds))
    press(page, "Solve")
    page.wait_for_url("**/#/jobs/*")


def try_other_settings(page):
    page.get_by_role("link", name="Try other settings").click()
    expect(page.locator(".understood")).to_be_visible()


def job_id(page):
    return page.url.rpartition("/")[2]


def expect_verdict(page, text):
    expect(page.locator(".verdict")).to_contain_text(text)


def expect_state(page, word):
    """The job's own badge. Its sets may have badges too."""
    expect(page.locator("h1 + span .badge")).to_have_text(word)


def download(page, button):
    with page.expect_download() as started:
        press(page, button)
    return started.value.suggested_filename, Path(started.value.path()).read_text("utf-8-sig")


def column(page, position=1):
    return page.locator(f"tbody td:nth-child({position})")


def call(page, module, function, *arguments):
    script = "async ([path, name, values]) => (await import(path))[name](...values)"
    return page.evaluate(script, [f"./page/js/{module}", function, list(arguments)])


def pixels_of(page, colour):
    """Waits until the chart has a line in the colour that the style sheet calls `colour`."""
    return page.evaluate(_WAIT_FOR_COLOUR, colour)


_WAIT_FOR_COLOUR = """async (name) => {
  const hex = getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; ) {
    await new Promise(requestAnimationFrame);
    const canvas = document.querySelector("canvas");
    if (!canvas?.width) continue;
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
    let count = 0;
    for (let at = 0; at < data.length; at += 4) {
      const distance = Math.hypot(data[at] - red, data[at + 1] - green, data[at + 2] - blue);
      count += distance < 6 && data[at + 3] > 120;
    }
    if (count > 50) return count;
  }
  return 0;
}"""
