"""Uses the gateway's page in headless Chromium, at the width of a desktop and of a phone.

Usage: gateway_page.py PROGRAMS [FOLDER-FOR-SCREENSHOTS]
"""

import csv
import re
import shutil
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from deliveries_check import expect
from deliveries_servers import HOST, PATIENCE, Certificates, Security, Setup, listening
from gateway_rig import FED_RADIO, Rig, report, run_cases, wait_for, water_telegram
from playwright.sync_api import Page, sync_playwright
from playwright.sync_api import expect as shows

SCREENSHOTS = Path(sys.argv[2]) if len(sys.argv) > 2 else None
WIDTHS = {"desktop": 1100, "phone": 360}
VIEWS = {"meters": "/", "meter": "/meters/61204417", "no-key": "/meters/44551006", "reports": "/reports", "log": "/log"}


@contextmanager
def browser() -> Iterator[Page]:
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--no-proxy-server"])
        page = chromium.new_page()
        page.set_default_timeout(1000 * PATIENCE)
        shows.set_options(timeout=1000 * PATIENCE)
        yield page
        chromium.close()


def a_caretaker_uses_the_demo(rig: Rig) -> None:
    rig.environment["TMPDIR"] = str(rig.folder)
    rig.start("demo")
    with browser() as page:
        faults: list[str] = []
        page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: None if request.url.startswith(rig.url) else faults.append(request.url))
        for device, width in WIDTHS.items():
            page.set_viewport_size({"width": width, "height": 640})
            for view, path in VIEWS.items():
                page.goto(rig.url + path)
                expect(page.evaluate("document.documentElement.scrollWidth") <= width, f"{view} is wider than a {device}")
                if SCREENSHOTS:
                    page.screenshot(path=SCREENSHOTS / f"{device}-{view}.png", full_page=True)

        page.goto(rig.url)
        rows = page.locator(".meters tbody tr")
        shows(page.locator("h1")).to_have_text("2 meters need a visit")
        shows(rows).to_contain_text(["Battery or power low", "Overdue", "No key", "OK"])
        shows(page.locator(".heard")).to_contain_text("90817263")
        # From here to the meter's view, the keyboard alone is used.
        for _ in range(5):
            page.keyboard.press("Tab")
        page.keyboard.type("boiler")
        shows(rows).to_have_count(1)
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        shows(page.locator("h1")).to_have_text("District heating")
        shows(page.locator(".display")).to_contain_text("kWh")
        expect(page.locator("#values rect").count() >= 7, "the days have no bars")
        shows(page.locator(".bytes")).to_contain_text("ID: 61204417")

        page.get_by_label("The value to plot").select_option(label="Flow temperature in °C")
        shows(page.locator("#plot")).to_contain_text(re.compile(r"between 6\d\.\d and 7\d\.\d °C"))
        page.get_by_role("link", name="Day", exact=True).click()
        shows(page.locator("#plot svg")).to_have_attribute("aria-label", "Flow temperature")
        with page.expect_download() as download:
            page.get_by_text("Download as CSV").click()
        with download.value.path().open() as file:
            records = list(csv.DictReader(file))
        expect(len(records) >= 5 * 47 and {row["id"] for row in records} == {"61204417"}, "the CSV is not the day's")

        page.get_by_role("button", name="Read now").click()
        shows(page.get_by_role("status")).to_contain_text("readout")
        page.get_by_role("link", name="Reports").click()
        shows(page.locator("section").first).to_contain_text("OK")
        page.get_by_role("link", name="Log").click()
        page.get_by_label("Filter the log").fill("battery")
        shows(page.locator(".log tbody tr")).to_have_count(1)
        expect(not faults, f"the browser has seen {faults}")
    expect(any(rig.folder.glob("*/reports/*_2112.csv")), "the demo has written no report")
    rig.stop()
    expect(not any(rig.folder.glob("mbus-gateway-demo-*")), "the demo has left its folder")


def a_label_stays_text_and_another_site_cannot_act(rig: Rig) -> None:
    label = "<script>document.title='x'</script><img src=x>"
    (rig.folder / "meters.csv").write_text(f"id;label\n1;{label}\n")
    rig.configure('meters = "meters.csv"\n', FED_RADIO, report("yearly", "readings", "out", 'cron = "0 0 29 2 *"'))
    rig.start()
    rig.feed([water_telegram(1, 5)])
    wait_for("the telegram", rig.stored)

    def other_site(connection: socket.socket) -> None:
        if connection.recv(65_536):
            form = f'<form method="post" action="{rig.url}/actions/send"><button>Go</button></form>'
            connection.sendall(f"HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n{form}".encode())

    setup = Setup(rig.folder, Certificates(rig.folder / "certificates"), Security.PLAIN)
    with listening(setup, other_site) as port, browser() as page:
        page.goto(rig.url)
        page.get_by_role("link", name=label).click()
        shows(page.locator("h1")).to_have_text(label)
        shows(page.locator("main img, main script")).to_have_count(0)

        page.goto(f"http://{HOST}:{port}/")
        page.get_by_role("button").click()
        shows(page.locator("body")).to_contain_text("cannot start an action")
        # Chromium takes every name below localhost for loopback, as it would a rebound one.
        page.goto(rig.url.replace(HOST, "rebound.localhost"))
        shows(page.locator("body")).to_contain_text("does not have this host name")
        expect(not rig.files("out"), "another site has sent the report")

        page.goto(f"{rig.url}/reports")
        page.get_by_role("button", name="Send now").click()
        wait_for("the report", lambda: rig.files("out"))
    rig.stop()


if __name__ == "__main__":
    run_cases(sys.argv[1], a_caretaker_uses_the_demo, a_label_stays_text_and_another_site_cannot_act)
