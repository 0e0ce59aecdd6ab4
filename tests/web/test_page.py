"""The page, in a real browser."""

import io
import json
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import psutil
import pytest
from conftest import HARD, ROOT, needs
from playwright.sync_api import expect, sync_playwright
from processes import eventually
from serving import serving

import qcpmodel

pytestmark = [needs("chromium"), pytest.mark.slow]
expect.set_options(timeout=30_000)

ROTA = "\tMon\tTue\tWed\r\nNorth\tDesk\t\t\r\nSouth\t\t\t\r\nEast\t\t\t\r\n"
HOSTILE = ["<img src=x onerror=alert(1)>", '"><script>alert(2)</script>', "=1+1", "x # end"]


@pytest.fixture(scope="module")
def server():
    with serving() as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser, server):
    """No test may leave an error or a dialog behind, or load anything from elsewhere."""
    with browser.new_context(permissions=["clipboard-write", "clipboard-read"]) as context:
        page, mishaps, requests = context.new_page(), [], []
        for event in ("pageerror", "dialog"):
            page.on(event, lambda each: mishaps.append(each))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(server.url)
        expect(status(page)).to_contain_text("More than one")
        yield page
    assert not mishaps and all(re.match(r"(blob:)?http://127\.0\.0\.1:|data:", url) for url in requests)


def status(page):
    return page.locator("#answer .status")


def field(page, row, column):
    """From 1. The labels are in row and column 0."""
    return page.locator("#grid tr").nth(row).locator("input").nth(column)


def found(page, row, column):
    return page.locator(f"#found-{row - 1}-{column - 1}")


def paste(page, text, row=1, column=1):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    field(page, row, column).focus()
    page.keyboard.press("Control+V")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def download(page, name):
    with page.expect_download() as waiting:
        press(page, name)
    return Path(waiting.value.path()).read_bytes()


def sheet(content):
    return list(openpyxl.load_workbook(io.BytesIO(content)).active.iter_rows())


def is_searching(server):
    return psutil.Process(server.process.pid).cpu_percent(interval=0.5) > 10


def test_paste_a_rota_add_a_wish_and_download_it(page, write):
    paste(page, ROTA)
    expect(status(page)).to_contain_text("name the symbols")
    page.get_by_label("Symbols").fill("Desk, Van, Off")
    expect(found(page, 1, 2)).to_have_text("VanOff")
    wishes = ["cell(North, Tue) = Off weight 3", "cell(South, Mon) = Van", "cell(North, Wed) = Off weight 2"]
    page.get_by_role("textbox", name="Rules").fill("".join(f"prefer {wish}\n" for wish in wishes))
    press(page, "Find the cheapest")
    expect(status(page)).to_contain_text("The cheapest completion costs 2.")
    expect(page.locator("#remarks li")).to_have_text([re.compile("Line 3: broken at a cost of 2")])
    rows = [["North", "Desk", "Off", "Van"], ["South", "Van", "Desk", "Off"], ["East", "Off", "Van", "Desk"]]
    assert [[cell.value for cell in row] for row in sheet(download(page, "xlsx"))[1:]] == rows
    expect(page.locator("#answer code")).to_contain_text("-o completion.xlsx")
    assert download(page, "CSV").decode().split()[1:] == list(map(",".join, rows))
    assert qcpmodel.solve(write(download(page, "Spec"))).broken[0]["line"] == 3


def test_a_clash_is_marked_and_mended_by_keyboard_alone(page):
    field(page, 1, 1).focus()
    for key in ("1", "ArrowRight", "1"):
        page.keyboard.press(key)
    expect(status(page)).to_contain_text("given twice in a row")
    marked = page.get_by_role("textbox", name=", marked")
    expect(marked).to_have_count(2)
    for key in ("Backspace", "2", "ArrowRight", "3", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator("#cell")).to_have_text("Cell (1, 4) must hold 4.")
    expect(marked).to_have_count(0)
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    expect(status(page)).to_contain_text("What forces it (3 givens)")
    page.get_by_role("textbox", name="Rules").fill("cell (3, 3) = 1\ncell (2, 4) = 4")
    expect(status(page)).to_contain_text("No completion")
    expect(page.locator("#lines .marked")).to_have_text(["cell (2, 4) = 4"])
    expect(marked).to_have_count(3)
    assert page.evaluate("getComputedStyle(document.querySelector('td.marked'), '::after').content") == '"!"'


def test_a_long_search_is_cancelled_by_its_button_and_by_an_edit(page, server):
    page.get_by_label("Time limit").first.fill("600")
    page.keyboard.press("Tab")
    for cancel in (lambda: press(page, "Cancel"), lambda: page.locator("#rules").fill("nonsense")):
        page.locator("#file").set_input_files(HARD)
        expect(page.locator("#answer .work span")).to_contain_text(re.compile(r"\d s"))
        expect(page.locator("#answer progress")).to_be_visible()
        assert is_searching(server)
        cancel()
        expect(status(page)).to_contain_text(re.compile("cut short|Cancelled|has an error"))
        expect(page.locator("#answer progress")).to_be_hidden()
        eventually(lambda: not is_searching(server))


def test_hostile_labels_stay_text(page, write):
    for number, label in enumerate(HOSTILE, 1):
        for place in ((number, 0), (0, number), (1, number)):
            field(page, *place).fill(label)
    page.locator("#rules").fill(f'cell (2, 1) < cell (2, 2)\nprefer cell(1, 1) != "{HOSTILE[0]}"')
    expect(found(page, 3, 1)).to_contain_text(HOSTILE[1])
    expect(page.locator("#picture")).to_be_visible()
    press(page, "Find the cheapest")
    expect(page.locator("#remarks")).to_contain_text(HOSTILE[0])
    assert {found(page, 2, column).text_content() for column in range(1, 5)} == set(HOSTILE)
    cells = [cell for row in sheet(download(page, "xlsx")) for cell in row if cell.value]
    assert {cell.data_type for cell in cells} == {"s"} and {cell.value for cell in cells} >= set(HOSTILE)
    assert not re.search(r'(^|,)"?=', download(page, "CSV").decode(), re.M)
    picture = ElementTree.fromstring(download(page, "SVG"))
    assert {each.tag.split("}")[1] for each in picture.iter()} <= {"svg", "rect", "path", "text", "circle"}
    problem = qcpmodel.read(write(download(page, "Spec")))
    assert list(problem.rows) == problem.grid[0] == HOSTILE
    page.get_by_role("link", name="Make a design").click()
    page.get_by_label("Treatments", exact=True).fill(f"{HOSTILE[0]}, <b>")
    press(page, "Make the plan")
    expect(page.locator("#plan td", has_text=HOSTILE[0])).to_have_count(2)
    assert page.locator("body :is(script, b, img:not(#picture))").count() == 0


def test_a_reload_loses_nothing_and_undo_goes_back(page):
    with serving(ROOT / "models" / "rota.qcp") as server:
        page.goto(server.url)
        expect(field(page, 1, 0)).to_have_value("Staff 1")
        paste(page, "Desk\tStock", 3, 2)
        page.locator("#rules").fill("# Mine")
        press(page, "Fair draw")
        expect(status(page)).to_contain_text("exactly uniform")
        drawn = download(page, "CSV")
        page.reload()
        expect(field(page, 3, 3)).to_have_value("Stock")
        expect(page.locator("#rules")).to_have_value("# Mine")
        assert download(page, "CSV") == drawn
        press(page, "Undo")
        expect(field(page, 3, 3)).to_have_value("")
    press(page, "Solve")
    expect(status(page)).to_contain_text("still running?")


def test_what_release_0_3_stored_in_the_browser_opens_whole(page):
    stored = json.loads((ROOT / "tests" / "data" / "0.3" / "page.storage.json").read_text("utf-8"))
    texts = {key: json.dumps(value) for key, value in stored.items()}
    page.evaluate("texts => { sessionStorage.clear(); Object.assign(localStorage, texts); }", texts)
    page.reload()
    board = stored["square"]["board"]
    expect(field(page, 3, 0)).to_have_value("Far East")
    expect(field(page, 0, 3)).to_have_value("Wed")
    expect(field(page, 1, 1)).to_have_value("Desk")
    for name, value in (("symbols", board["symbols"]), ("rules", board["rules"]), ("seconds", "7")):
        expect(page.locator(f"#{name}")).to_have_value(value)
    expect(found(page, 1, 3)).to_have_text("Van, large")
    assert b'North,Desk,Off,"Van, large"' in download(page, "CSV")
    press(page, "Candidates")
    expect(found(page, 2, 1)).to_have_text("Van, large")
    press(page, "Undo")
    expect(field(page, 4, 4)).to_have_value("")
    expect(field(page, 1, 1)).to_have_value("4")
    page.get_by_role("link", name="Make a design").click()
    expect(page.get_by_label("Treatments", exact=True)).to_have_value("low dose; high dose; none; sham")
    expect(page.get_by_label("Best effort")).to_be_checked()
    plots = [cell for row in stored["design"]["answer"]["table"][1:] for cell in row[1:]]
    assert page.locator("#plan td").all_text_contents() == plots


def test_a_design_is_made_and_kept(page):
    page.get_by_role("link", name="Make a design").click()
    page.locator("[name=kind]").select_option("williams")
    page.get_by_label("Rows, such as").fill("6")
    press(page, "Make the plan")
    expect(page.locator("#planner .status")).to_contain_text("6 rows cannot be balanced")
    page.get_by_label("Best effort").check()
    press(page, "Make the plan")
    expect(page.locator("#planner .status")).to_contain_text("Not perfect")
    shown = page.locator("#plan td").all_text_contents()
    page.reload()
    expect(page.get_by_label("Best effort")).to_be_checked()
    assert [line.split(",")[-1] for line in download(page, "CSV").decode().split()[1:]] == shown
    assert len(shown) == 24


def test_names_pasted_as_a_column_stay_whole(page):
    page.get_by_role("link", name="Make a design").click()
    page.locator("[name=kind]").select_option("round-robin")
    page.get_by_label("Teams").fill("")
    page.evaluate(
        "text => navigator.clipboard.writeText(text)", "Ash Rovers\r\nElm Town, reserves\r\nFir\r\n"
    )
    page.keyboard.press("Control+V")
    press(page, "Make the plan")
    expect(page.locator("#planner .status")).to_contain_text(
        '3 teams: "Ash Rovers", "Elm Town, reserves", Fir'
    )


def test_a_sudoku_fits_a_narrow_window(page):
    page.set_viewport_size({"width": 375, "height": 700})
    press(page, "Load example")
    expect(status(page)).to_contain_text("Exactly one completion")
    corner = field(page, 9, 9).bounding_box()
    assert corner["x"] + corner["width"] <= 375 == page.evaluate("document.documentElement.scrollWidth")
