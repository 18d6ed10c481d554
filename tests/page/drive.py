"""Drives mixlabel's web pages in headless Chromium, and draws its SVG with three renderers.

Usage: drive.py PROGRAM SCRATCH_FOLDER
"""

import csv
import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import cairosvg
import numpy as np
from PIL import Image
from playwright.sync_api import expect, sync_playwright

PROGRAM = sys.argv[1]
FOLDER = Path(sys.argv[2]).resolve()
MARKUP = [
    "</script><script>window.broken=1</script>",
    '"><img src=x onerror=window.broken=1>',
    "</svg></template>&amp; {{script}} <!--",
]


def mixlabel(line, *words):
    subprocess.run([PROGRAM, *line.split(), *words], cwd=FOLDER, check=True, capture_output=True)


def opened(browser, name, **device):
    """The page must neither fail nor ask for anything."""
    page = browser.new_page(**({"viewport": {"width": 1000, "height": 800}} | device))
    url = (FOLDER / name).as_uri()
    page.problems = []
    page.on("pageerror", lambda error: page.problems.append(error))
    page.on("console", lambda message: page.problems.append(message.text))
    page.on("request", lambda request: request.url.startswith((url, "data:")) or page.problems.append(request.url))
    page.goto(url)
    return page


def on_screen(page, point):
    return page.evaluate(
        """([x, y]) => {
            const at = new DOMPoint(x, y).matrixTransform(document.querySelector("#stage svg").getScreenCTM());
            return [at.x, at.y];
        }""",
        point,
    )


def middle(label):
    x, y, width, height = label["box"]
    return [x + width / 2, y + height / 2]


def check_pointing(browser):
    mixlabel("model demo:fork --size 800x600 --mode external --leaders always -o still.html -o still.json --ids ids.png")
    labels = json.loads((FOLDER / "still.json").read_text())["labels"]
    ids = np.asarray(Image.open(FOLDER / "ids.png"))
    page = opened(browser, "still.html")
    expect(page.get_by_role("button")).to_have_count(len(labels))
    for label in labels[:6]:
        for point in (middle(label), label["leader"][0]):
            page.mouse.move(*on_screen(page, point))
            expect(page.locator(".label.lit")).to_have_attribute("data-name", label["text"])
            rows, columns = np.nonzero(ids == label["id"])
            glow = page.evaluate("() => { const b = document.querySelector('.glow').getBBox(); return [b.x, b.y, b.width]; }")
            assert glow == [columns.min(), rows.min(), np.ptp(columns) + 1], (label, glow)
            page.mouse.move(*on_screen(page, [2, 2]))
            expect(page.locator(".lit")).to_have_count(0)

    # A part itself lights its label, far from the leader.
    largest = max(labels, key=lambda label: (ids == label["id"]).sum())
    row, column = np.argwhere(ids == largest["id"])[(ids == largest["id"]).sum() // 5]
    page.mouse.move(*on_screen(page, [column + 0.5, row + 0.5]))
    expect(page.get_by_role("status")).to_have_text(largest["text"])
    assert not page.problems, page.problems


def check_keyboard_and_switch(browser):
    first = json.loads((FOLDER / "still.json").read_text())["labels"][0]["text"]
    page = opened(browser, "still.html")
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name=first, exact=True)).to_be_focused()
    expect(page.get_by_role("status")).to_have_text(first)

    page.get_by_role("switch").press("Space")
    expect(page.locator(".name text:visible")).to_have_count(0)
    assert first not in page.locator("main").aria_snapshot()
    page.get_by_role("button", name="Hidden name").first.press("Enter")
    expect(page.locator(".name text:visible")).to_have_text([first])
    page.get_by_role("switch").press("Space")
    expect(page.locator(".name text:visible")).to_have_count(page.locator(".label").count())


def check_orbit(browser):
    mixlabel("model demo:fork --size 640x480 --orbit 8 -o orbit.html")
    page = opened(browser, "orbit.html")
    slider = page.get_by_role("slider")
    picture = page.locator("#stage image")
    first = picture.get_attribute("xlink:href")
    page.keyboard.press("ArrowLeft")
    expect(slider).to_have_value("1")
    assert picture.get_attribute("xlink:href") != first
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")
    expect(slider).to_have_value("7")

    width = page.locator("#stage").bounding_box()["width"]
    page.mouse.move(700, 300)
    page.mouse.down()
    page.mouse.move(700 - width / 8, 300, steps=5)
    page.mouse.up()
    expect(slider).to_have_value("0")
    assert picture.get_attribute("xlink:href") == first
    assert not page.problems, page.problems


def check_phone(browser):
    page = opened(browser, "orbit.html", viewport={"width": 360, "height": 700}, has_touch=True, is_mobile=True)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    name = page.locator("#names li").first
    name.tap()
    expect(page.locator(".label.lit")).to_have_attribute("data-name", name.inner_text())


def check_small_chart(browser):
    (FOLDER / "insects.csv").write_text("name,weight,span\nfly,1,2\nwasp,2,4\nbeetle,4,3\n")
    mixlabel("chart insects.csv --x weight --y span --label name -o chart.html")
    page = opened(browser, "chart.html", viewport={"width": 1400, "height": 1000})
    names = page.locator("#names li")
    expect(names.first).to_be_hidden()
    expect(page.get_by_role("group", name="weight across and span up")).to_contain_text("weight")

    page.keyboard.press("Tab")
    page.keyboard.press("Escape")
    expect(page.locator(".label:focus .box")).not_to_have_css("stroke", "none")

    page.set_viewport_size({"width": 844, "height": 390})
    expect(names).to_have_count(3)
    expect(names.first).to_be_visible()


def check_long_list(browser):
    mixlabel("model demo:spheres-90 --detail all -o crowd.html")
    page = opened(browser, "crowd.html", viewport={"width": 360, "height": 400}, has_touch=True, is_mobile=True)
    name = page.locator("#names li").last
    name.scroll_into_view_if_needed()
    expect(page.locator("#stage svg")).not_to_be_in_viewport()
    name.tap()
    expect(page.locator(".label.lit")).to_be_in_viewport()


def check_markup(browser):
    with (FOLDER / "names.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["id", "text"], *enumerate(MARKUP, 1)])
    flags = "model demo:spheres-3 --names names.csv --no-wrap --size 1000x500 --orbit 2 --sweep 4 -o markup.html"
    mixlabel(flags, "--title", MARKUP[0] + "</title>", "--caption", MARKUP[1], "--credit", MARKUP[2])
    page = opened(browser, "markup.html")
    for _ in range(2):
        assert page.locator(".name text").all_text_contents() == MARKUP
        assert page.locator("#names li").all_text_contents() == MARKUP
        page.keyboard.press("ArrowLeft")
    assert page.title() == MARKUP[0] + "</title>"
    assert page.evaluate("window.broken") is None
    assert page.locator("img").count() == 0
    assert not page.problems, page.problems


def check_plates(browser):
    mixlabel("model demo:gearbox --plates --per-plate 8 --size 700x500 -o plates.html")
    page = opened(browser, "plates.html")
    links = page.locator("#index span a")
    assert links.count() == page.locator(".label").count() > 16
    link = page.locator("#index a[href='#plate-2']").first
    label = page.locator(f"#plate-2 .label[data-parts='{link.get_attribute('data-parts')}']")
    link.press("Enter")
    expect(label).to_be_in_viewport()
    expect(label).to_have_class("label lit")
    assert page.locator("#plate-2 .glow").get_attribute("d")

    first = page.locator("#plate-1 .label").first
    first.locator(".box").hover()
    expect(page.locator("#status")).to_have_text(first.get_attribute("data-name"))
    assert not page.locator("#plate-2 .glow").get_attribute("d")
    page.get_by_role("switch").check()
    expect(label.locator(".name")).to_be_hidden()
    expect(page.locator("#index")).to_be_hidden()
    expect(page.locator("#stage text:visible")).to_have_count(0)
    expect(page.get_by_role("region", name="Plate 2", exact=True).get_by_role("heading")).to_have_text("Plate 2")
    assert not page.problems, page.problems


def dark_pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("L")) < 110


def check_svg(browser):
    """Each renderer must put dark text where mixlabel does, with no halo over it."""
    flags = "model demo:spheres-4 --mode internal --size 400x300 --font-size 16 --dpi 216 --look plain"
    mixlabel(f"{flags} -o own.png -o own.json")
    own = dark_pixels((FOLDER / "own.png").read_bytes())
    boxes = [[round(3 * value) for value in label["box"]] for label in json.loads((FOLDER / "own.json").read_text())["labels"]]
    assert boxes
    for how in ("editable", "embedded", "outlines"):
        mixlabel(f"{flags} --svg-text {how} -o {how}.svg")
        path = str(FOLDER / f"{how}.svg")
        page = opened(browser, f"{how}.svg", viewport={"width": 400, "height": 300}, device_scale_factor=3)
        statuses = page.evaluate("document.fonts.ready.then((fonts) => Array.from(fonts, (font) => font.status))")
        assert statuses == (["loaded"] if how == "embedded" else []), statuses
        pictures = {
            "Chromium": page.screenshot(),
            "librsvg": subprocess.run(["rsvg-convert", "--zoom", "3", path], check=True, capture_output=True).stdout,
            "CairoSVG": cairosvg.svg2png(url=path, scale=3, unsafe=True),
        }
        for renderer, png in pictures.items():
            theirs = dark_pixels(png)
            for x, y, width, height in boxes:
                ink = [picture[y : y + height, x : x + width].sum() for picture in (own, theirs)]
                assert 0.8 < ink[1] / ink[0] < 1.25, (how, renderer, ink)


def main():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "Chromium is not installed"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        small_screens = (check_phone, check_small_chart, check_long_list)
        pages = (check_pointing, check_keyboard_and_switch, check_orbit, *small_screens, check_markup, check_plates)
        for check in (*pages, check_svg):
            check(browser)
            print(check.__name__, "passed")


if __name__ == "__main__":
    main()
