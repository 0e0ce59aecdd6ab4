"""Seconds from a key on the page to the candidates on the screen, in Chromium.

Each given of each puzzle is deleted, and then typed again. The file has 9 x 9 puzzles, in any format.
"""

import re
import shutil
import statistics
import subprocess
from itertools import islice

import click
from measure import QCPMODEL
from playwright.sync_api import Page, sync_playwright

import qcpmodel

# It ends at the first frame after an answer has been drawn and no more is awaited.
WATCH = """() => {
  window.timing = new Promise((resolve) => addEventListener("keydown", ({ timeStamp }) => {
    const watcher = new MutationObserver(() => {
      if (!document.querySelector("#answer .work").hidden) return;
      watcher.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve((performance.now() - timeStamp) / 1000)));
    });
    watcher.observe(document.querySelector("#answer .status"), { childList: true });
  }, { once: true }));
}"""


def edits(page: Page) -> list[float]:
    page.wait_for_selector("#answer[data-state=one] .work", state="attached")
    page.wait_for_selector("#answer .work", state="hidden")
    seconds = []
    for cell in page.locator("#grid td input").all():
        if given := cell.input_value():
            cell.focus()
            for key in ("Backspace", given):
                page.evaluate(WATCH)
                page.keyboard.press(key)
                seconds.append(page.evaluate("timing"))
                assert "completion" in page.inner_text("#answer") and re.search(
                    r"\d", page.inner_text("#grid")
                )
    return seconds


@click.command(help=__doc__)
@click.argument("file")
@click.option("--puzzles", default=5, show_default=True)
def main(file: str, puzzles: int) -> None:
    seconds = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for number, _ in enumerate(islice(qcpmodel.read_all(file), puzzles), 1):
            words = [QCPMODEL, "serve", file, "--pick", str(number), "--port", "0"]
            with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
                try:
                    page = browser.new_page()
                    page.goto(server.stdout.readline().decode().strip())
                    seconds += edits(page)
                finally:
                    server.terminate()
    print(f"{len(seconds)} edits: median {statistics.median(seconds):.3f} s, slowest {max(seconds):.3f} s")


if __name__ == "__main__":
    main()
