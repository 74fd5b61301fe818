"""The dashboard in Chromium: redraw time against Mesa's stock components, response, and memory."""

import os
import shutil
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Page, expect, sync_playwright

# Clicks a button, and returns the milliseconds until this many drawings have changed.
TIME_REDRAW = """async ([name, selector, count]) => {
  const drawn = () => [...document.querySelectorAll(selector)].map((each) => each.outerHTML);
  const before = drawn(), began = performance.now();
  [...document.querySelectorAll("button")].find((b) => b.textContent.trim() === name).click();
  while (drawn().filter((now) => !before.includes(now)).length < count)
    await new Promise(requestAnimationFrame);
  return performance.now() - began;
}"""


@contextmanager
def served(command: list[str], browser: Browser) -> Iterator[tuple[Page, psutil.Process]]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    environment = os.environ | {"SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false"}
    command = [sys.executable, "-m", *command, "--port", str(port)]
    server = psutil.Popen(
        command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    try:
        while server.poll() is None and not any(
            each.status == "LISTEN" for each in server.net_connections()
        ):
            time.sleep(0.2)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"http://127.0.0.1:{port}")
        yield page, server
        page.close()
    finally:
        server.kill()


def redraw_time(page: Page, selector: str, drawings: int) -> float:
    expect(page.locator(selector)).to_have_count(drawings, timeout=60_000)
    times = []
    for _ in range(12):
        page.wait_for_timeout(300)
        times.append(page.evaluate(TIME_REDRAW, ["Step", selector, drawings]))
    return statistics.median(times)


def set_population(page: Page, people: int) -> None:
    page.get_by_label("People", exact=True).fill(str(people))
    page.keyboard.press("Enter")
    expect(page.locator(".totals")).to_contain_text(f"{people:,} people", timeout=60_000)


def main() -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        app = str(Path(__file__).with_name("stock_dashboard.py"))
        options = ["--production", "--no-check-version", "--no-open", "--host", "127.0.0.1"]
        with served(["solara", "run", app, *options], browser) as (page, _):
            stock = redraw_time(page, "img.widget-image", 2)
        with served(["kintown.cli", "serve", "--no-browser"], browser) as (page, server):
            set_population(page, 1_000)
            ours = redraw_time(page, ".chart svg", 6)
            print(f"Step and redraw: {ours:.0f} ms, stock {stock:.0f} ms, ratio {ours / stock:.2f}")

            set_population(page, 100_000)
            print(f"At 100,000 people: {redraw_time(page, '.chart svg', 6):.0f} ms")
            page.get_by_role("button", name="Play").click()
            page.wait_for_timeout(2_000)
            print(
                f"Pause answers in {page.evaluate(TIME_REDRAW, ['Pause', '.top button', 1]):.0f} ms"
            )

            set_population(page, 20_000)
            megabytes = []
            for _ in range(110):
                for name in ("Step", "Reset"):
                    page.evaluate(TIME_REDRAW, [name, ".year", 1])
                megabytes.append(server.memory_info().rss / 1e6)
            growth = megabytes[-1] / megabytes[9]
            print(f"Memory over 100 resets: {megabytes[9]:.0f} to {megabytes[-1]:.0f} MB")
    sys.exit(ours / stock > 0.5 or growth > 1.1)


if __name__ == "__main__":
    main()
