"""The real page, in a real browser."""

import re
import tomllib

import pandas as pd
from playwright.sync_api import expect

from kintown.experiments.lessons import LESSONS
from kintown.synthesis.iterative import EXAMPLE


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def type_in(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.get_by_label(label, exact=True).press("Enter")


def click_drawn(page, shape):
    """ECharts takes its clicks on the drawing, not on the shapes in it."""
    expect(shape).to_be_visible()
    area = shape.bounding_box()
    page.mouse.click(area["x"] + area["width"] / 2, area["y"] + area["height"] / 2)


def download(page, name):
    with page.expect_download() as started:
        press(page, name)
    return started.value.path()


def test_play_change_settings_and_download(page):
    year, totals = page.locator(".year"), page.locator(".totals")
    press(page, "Step")
    expect(year).to_have_text("2021")
    page.locator(".fertility_scale .v-slider").click(position={"x": 1, "y": 10})
    expect(page.locator("svg text", has_text="fertility 0%")).to_have_count(2)
    type_in(page, "People", "many")
    expect(page.get_by_role("alert")).to_contain_text("initial_population cannot be 'many'")
    press(page, "Step")
    expect(year).to_have_text("2022")
    assert list(pd.read_csv(download(page, "Series"))["births"] > 0) == [False, True, False]
    scenario = tomllib.loads(download(page, "Scenario").read_text())
    assert scenario["changes"] == [{"year": 2021, "fertility_scale": 0}]

    type_in(page, "People", "500")
    expect(totals).to_contain_text("500 people")
    assert len(pd.read_csv(download(page, "People"))) == 500
    press(page, "Play")
    expect(year).not_to_have_text("2020")
    press(page, "Pause")
    type_in(page, "To year", "2023")
    expect(year).to_have_text("2020")
    press(page, "Play")
    expect(totals).to_contain_text("The run has ended.")
    expect(year).to_have_text("2023")
    press(page, "Reset")
    expect(year).to_have_text("2020")


def test_click_from_a_town_to_a_relative_while_another_visitor_runs_on(page, browser, address):
    other = browser.new_page()
    other.goto(address)
    press(other, "Step")
    expect(other.locator(".year")).to_have_text("2021")
    other.close()

    click_drawn(page, page.locator(".map svg text", has_text=re.compile(r"^\d{3}$")).first)
    page.locator(".households button", has_text="Couple").first.click()
    page.locator(".members button").first.click()
    expect(page.locator(".story")).to_contain_text("age 0: Born")
    heading = page.locator(".tree h2").inner_text()
    shown = re.match(r"Family of (\w+) .* (\d+)$", heading).expand(r"\1 \2")
    relatives = page.locator(".tree svg text", has_text=re.compile(r" \d+$"))
    click_drawn(page, relatives.filter(has_not_text=shown).first)
    expect(page.locator(".tree h2")).not_to_have_text(heading)
    expect(page.locator(".year")).to_have_text("2020")


def test_cancel_compare_upload_and_run_from_a_census(page):
    open_tab(page, "Compare")
    press(page, "Run comparison")
    press(page, "Cancel")
    expect(page.locator(".work")).to_have_count(0)
    type_in(page, "To year", "2025")
    press(page, "Run comparison")
    expect(page.locator(".phases")).to_contain_text("carry out deaths")

    open_tab(page, "Census")
    bad = {"name": "<b>mine.csv", "mimeType": "text/csv", "buffer": b"age,persons\n0-4,1\n9+,1\n"}
    page.get_by_label("Persons by age").set_input_files(bad)
    page.get_by_label("Households by size").set_input_files(EXAMPLE["sizes"])
    expect(page.get_by_text("sizes.csv")).to_be_visible()
    press(page, "Synthesise")
    expect(page.get_by_role("alert")).to_contain_text(re.compile("^<b>mine.csv, row 3"))
    page.get_by_label("Persons by age").set_input_files(EXAMPLE["ages"])
    expect(page.get_by_text("ages.csv")).to_be_visible()
    press(page, "Synthesise")
    press(page, "Run from these people")
    expect(page.locator(".totals")).to_contain_text("14,065 people")


def test_every_lesson_opens(page):
    for number, lesson in enumerate(LESSONS):
        open_tab(page, "Lessons")
        page.get_by_role("button", name="Start lesson").nth(number).click()
        expect(page.locator(".guide")).to_contain_text(lesson.watch)
        press(page, "Explain")
        if lesson.variants:
            expect(page.locator(".phases b")).to_have_text(list(lesson.variants))
            expect(page.locator(".work")).to_have_count(0)
        else:
            expect(page.locator(".year")).not_to_have_text(str(lesson.settings["start"]))
            press(page, "Pause")
        expect(page.locator(".guide")).to_contain_text(lesson.explanation, timeout=20_000)
