"""Drives the page in headless Chromium. All the tests share one browser and one tab."""

import re
import shutil
from urllib.parse import urljoin

import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
MARKUP = "<img src=x onerror=alert(1)><b>&amp;"

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on PATH")


class Tab:
    def __init__(self, page):
        self.page, self.complaints = page, []
        page.on("pageerror", self.complaints.append)
        page.on("console", lambda message: self.complaints.append(message.text))

    def __call__(self, selector):
        return self.page.locator(selector)

    def show(self, view, example="0"):
        self(f"[data-view={view}]").dispatch_event("click")
        expect(self(f"#{view}")).to_be_visible()
        self.view = view
        self("#examples").select_option(example)

    def field(self, name):
        return self(f"#{self.view} [data-field={name}]")

    def press(self, selector):
        """Unlike a click, this does not wait for frames to be drawn."""
        self(selector).dispatch_event("click")

    def marked(self, name, kind):
        return self(f"#{self.view} .sheet:has([data-field={name}]) mark.{kind}")

    def panel(self, name):
        self.press(f"#grammar [data-tab={name}]")
        return self(f"[data-panel={name}] .content")

    @property
    def output(self):
        return self(f"#{self.view} .output")


@pytest.fixture(scope="module")
def shared_tab(playground):
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu", "--disable-quic"])
        tab = Tab(browser.new_page(viewport={"width": 1200, "height": 500}))
        tab.page.goto(playground.address)
        expect(tab("#status")).to_have_text("1 error")  # the input is empty
        yield tab
        browser.close()


@pytest.fixture
def tab(shared_tab):
    shared_tab.complaints.clear()
    yield shared_tab
    assert shared_tab.complaints == []


def test_a_parser_in_python_is_loaded_again_when_it_or_its_neighbour_changes(tab, playground):
    tab.show("grammar")
    tab.field("input").fill("one, two")
    expect(tab(".node .name")).to_have_text(["words", "word", "word"])
    expect(tab.field("grammar")).not_to_be_editable()
    (playground.folder / "signs.py").write_text('SEPARATOR = ";"')
    expect(tab.marked("input", "error")).to_have_text(",")
    words = playground.folder / "words.py"
    text = words.read_text()
    words.write_text(f"{text}oops")
    expect(tab("#problems")).to_contain_text("NameError")
    words.write_text(text.replace('"word"', '"term"'))
    expect(tab.field("grammar")).to_have_value(re.compile(r'words = \( term \\ ";" \)'))


def test_choosing_a_node_marks_its_text(tab):
    tab.show("grammar", "1")
    tab(".node").filter(has_text=re.compile(r"^factor\(30")).click()
    expect(tab.marked("input", "chosen")).to_have_text("(30 + 4.5)")
    tab.page.keyboard.press("ArrowDown")
    expect(tab.marked("input", "chosen")).to_have_text("(")


def test_errors_are_underlined_in_the_input_and_in_the_grammar(tab):
    tab.show("grammar", "1")
    tab.field("input").fill("1 + 😀 2 *\n3 + oops 4")
    expect(tab.marked("input", "error")).to_have_text(["😀", "oops"])
    expect(tab("#problems .place")).to_have_text(["Input 1:5", "Input 2:5"])
    tab.press("#problems .problem >> nth=1")
    assert tab.field("input").evaluate("area => area.value.slice(area.selectionStart)") == "oops 4"
    tab.field("grammar").fill('sum = numbr .\nnumber = "1" .')
    expect(tab.marked("grammar", "error")).to_have_text("numbr")
    expect(tab("#problems")).to_contain_text("did you mean 'number'?")
    expect(tab.marked("input", "error")).to_have_count(0)


def test_the_panels_follow_the_grammar(tab):
    tab.show("grammar", "1")
    tab.field("grammar").fill('run = word .\nword = "ab" | "ac" | "bc" .\nspare = "x" .')
    expect(tab.panel("lint")).to_contain_text("spare: the rule is unreachable")
    expect(tab.marked("grammar", "warning")).to_have_text("spare")
    expect(tab.panel("diagram").locator("h2")).to_have_text(["run", "word", "spare"])
    expect(tab("#run")).to_have_count(1)
    expect(tab.panel("automaton")).to_contain_text('word: 2 states, initial 0, final 1 0 "ab" -> 1')
    sentences = tab.panel("sentences").locator(".sentence")
    for kind, regex in ("require", "^a"), ("forbid", "b"):
        tab.press("#add-pattern")
        tab("#patterns select").last.select_option(kind)
        tab("[aria-label=Rule]").last.fill("word")
        tab("[aria-label=Regex]").last.fill(regex)
    expect(sentences).to_have_text(["ac"] * 12)
    sentences.first.click()
    expect(tab.field("input")).to_have_value("ac")


@pytest.mark.parametrize(
    ("view", "opening", "source", "result"),
    [
        ("calc", "5 6", "2 ^ 10", "1024"),
        ("lamb", "233, 377>", "<1 PLUS 1>", "<2>"),
        ("script", "primes = <2, 3, 5", "MODULE M DEFINITIONS DEF n1 = 6 MULT 7 END M", "n1 = 42"),
    ],
)
def test_a_language_runs_as_one_types(tab, view, opening, source, result):
    tab.show(view)
    expect(tab.output).to_contain_text(opening)
    tab.field("source").fill(source)
    expect(tab.output).to_have_text(result)


def test_script_is_translated(tab):
    tab.show("script")
    tab.field("expression").fill("square 9")
    expect(tab.output).to_have_text("81")
    tab.press("[data-tab=lamb]")
    expect(tab.output).to_contain_text("IN square 9")
    tab.press("[data-tab=haskell]")
    expect(tab.output).to_contain_text("module Main")


@pytest.mark.parametrize(
    ("expand", "button", "greeting"),
    [(True, "agree", "Good morning, tall stranger!"), (False, "refuse", "Hello, tall NOBODY!")],
)
def test_a_macro_talks_through_dialogs(tab, expand, button, greeting):
    tab.show("macro", "1")
    tab.press("#run")
    expect(tab("#dialog-text")).to_have_text("Who are you?")
    expect(tab("#dialog-answer")).to_have_value("dear NOBODY")
    tab("#dialog-expand").set_checked(expand)
    tab("#dialog-answer").fill("tall NOBODY")
    tab.page.keyboard.press("Enter")
    expect(tab("#dialog-text")).to_have_text("Is it morning?")
    tab.press(f"#dialog-{button}")
    expect(tab("#dialog-text")).to_have_text("Your greeting is ready.")
    tab.page.keyboard.press("Escape")
    expect(tab.output).to_have_text(greeting)


def test_a_file_is_opened_run_saved_and_cleared(tab):
    text = "café \\xincrement(\\y41y\\)x\\\r\n"
    tab.show("macro")
    tab.field("syntax").select_option("contextual")
    for encoding in "cp1252", "utf-16", "utf-8-sig":
        file = {"name": f"{encoding}.txt", "mimeType": "text/plain", "buffer": text.encode(encoding)}
        tab("#file").set_input_files(file)
        expect(tab("#notice")).to_contain_text(f"Opened {encoding}.txt")
        expect(tab.field("source")).to_have_value(text.replace("\r", ""))
    tab.press("#run")
    expect(tab.output).to_have_text("café 42")
    with tab.page.expect_download() as download:
        tab("#save").click()
    assert download.value.suggested_filename == "utf-8-sig.txt"
    assert download.value.path().read_bytes() == text.encode()
    tab("#file").set_input_files({"name": "a.png", "mimeType": "image/png", "buffer": b"\x89PNG\0"})
    expect(tab("#notice")).to_contain_text("Cannot open a.png: it has zero bytes")
    tab.press("#clear")
    expect(tab.field("source")).to_have_value("")
    expect(tab.output).to_be_empty()
    tab.press("#undo")
    expect(tab.field("source")).to_have_value(text.replace("\r", ""))


def test_an_endless_loop_is_stopped_by_the_button_or_by_typing(tab):
    tab.show("lamb")
    for is_stopped in True, False:
        tab.field("source").fill(f'DEF f = LAM n . f n IN f (VAL OUT "began {is_stopped}")')
        expect(tab.output).to_have_text(f'"began {is_stopped}"')
        expect(tab("#status")).to_have_text("Running…")
        if is_stopped:
            tab("#stop").click()
            expect(tab("#status")).to_have_text("Stopped.")
    tab.field("source").fill("6 MULT 7")
    expect(tab.output).to_have_text("42")


def test_markup_stays_text(tab):
    def expect_as_text(locator):
        expect(locator).to_contain_text(MARKUP)
        expect(tab("img, b")).to_have_count(0)

    tab.show("macro")
    tab.field("source").fill(f"SHOW[({MARKUP})({MARKUP})]{MARKUP}")
    tab.press("#run")
    expect_as_text(tab("#dialog-title"))
    expect_as_text(tab("#dialog-text"))
    tab.press("#dialog-agree")
    expect_as_text(tab.output)
    tab.show("grammar", "1")
    tab.field("grammar").fill(f's = "{MARKUP}" | "{MARKUP}" .')
    expect_as_text(tab("#problems"))
    tab.field("input").fill(MARKUP)
    for name in "tree", "diagram", "lint", "automaton", "sentences":
        expect_as_text(tab.panel(name))


def test_what_was_typed_survives_a_reload(tab):
    tab.show("grammar", "3")
    tab.field("input").fill("a rose shades a weed")
    tab.show("calc")
    tab.field("source").fill("11 * 11")
    tab.page.reload()
    expect(tab.output).to_have_text("121")
    expect(tab("#grammar [data-field=input]")).to_have_value("a rose shades a weed")
    expect(tab("[aria-label=Regex]").last).to_have_value("weed")


def test_a_narrow_window_needs_no_sideways_scrolling(tab):
    tab.page.set_viewport_size({"width": 360, "height": 500})
    for view in "grammar", "macro", "script":
        tab.show(view, "1")
        assert tab.page.evaluate("document.documentElement.scrollWidth") <= 360
    tab.page.set_viewport_size({"width": 1200, "height": 500})


def test_the_browser_gets_no_page_and_no_socket_without_the_token_or_from_another_origin(tab, playground):
    opens = """address => new Promise((resolve) => {
        const socket = new WebSocket(address.replace("http", "ws"));
        socket.onopen = socket.onerror = ({ type }) => resolve(type);
    })"""
    other = tab.page.context.browser.new_page()
    assert other.goto(urljoin(playground.address, "/")).status == 403
    assert other.evaluate(opens, urljoin(playground.address, "/socket")) == "error"
    other.goto("about:blank")
    assert other.evaluate(opens, urljoin(playground.address, "socket")) == "error"
    other.close()
    assert tab.page.evaluate(opens, urljoin(playground.address, "socket")) == "open"


@pytest.mark.parametrize("message", ["{", "[]", '{"kind": "run", "view": 1}'])
def test_a_socket_that_talks_nonsense_is_closed(tab, message):
    closing_code = """message => new Promise((resolve) => {
        const socket = new WebSocket(new URL("socket", location.href).href.replace("http", "ws"));
        socket.onopen = () => socket.send(message);
        socket.onclose = ({ code }) => resolve(code);
    })"""
    assert tab.page.evaluate(closing_code, message) == 1008
