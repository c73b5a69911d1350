"""The built book, as a reader's browser shows it with no network."""

import functools
import http.server
import os
import re
import shutil
import threading
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect, sync_playwright

pytestmark = pytest.mark.slow
HTML = Path(__file__).parents[2] / "_build" / "html"


def need(present, what):
    if not present:
        (pytest.fail if os.environ.get("REQUIRE_PAGES") else pytest.skip)(f"{what} is missing")


@pytest.fixture(scope="module")
def pages():
    need(HTML.is_dir(), "The built book (make book)")
    files = [path for folder in ("chapters", "docs") for path in (HTML / folder).rglob("*.html")]
    return {path: BeautifulSoup(path.read_text(), "html.parser") for path in files}


@pytest.fixture(scope="module")
def visit(pages):
    need(chromium := shutil.which("chromium") or shutil.which("chromium-browser"), "Chromium")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=HTML)
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    root = f"http://127.0.0.1:{server.server_port}/"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)

        def visit(path, width=1280):
            tab = browser.new_page(viewport={"width": width, "height": 800})
            tab.route(lambda url: not url.startswith(root), lambda route: route.abort())
            tab.goto(root + path)
            return tab

        yield visit
    server.shutdown()
    server.server_close()


def test_maths_renders_offline(visit):
    tab = visit("chapters/arima-fuzzy/method.html")
    expect(tab.locator("div.math mjx-container").last).to_be_visible(timeout=30_000)
    assert tab.locator("mjx-merror").count() == 0
    assert "\\theta" not in tab.locator("article.bd-article").inner_text()


def test_the_menu_opens_at_phone_width(visit):
    tab = visit("chapters/primer.html", width=390)
    link = tab.get_by_role("link", name="Your own basin")
    expect(link).not_to_be_in_viewport()
    tab.locator(".primary-toggle:visible").click()
    link.scroll_into_view_if_needed()
    expect(link).to_be_in_viewport()


def test_search_finds_burg(visit):
    results = visit("search.html?q=Burg").locator("#search-results a[href*='ar-anfis/method']")
    expect(results.first).to_be_visible(timeout=30_000)


def test_every_page_fits_a_phone_and_its_images_load(visit, pages):
    for path in pages:
        tab = visit(path.relative_to(HTML).as_posix(), width=390)
        assert tab.evaluate("[...document.images].every(i => i.naturalWidth > 0 && i.alt)"), path
        tab.wait_for_function("document.documentElement.scrollWidth <= 391")
        tab.close()


def test_no_link_is_broken(pages):
    for path, page in pages.items():
        for tag in page.select("a[href], link[href], script[src]"):
            url = urlsplit(tag.get("href") or tag["src"])
            if url.scheme:
                assert tag.name == "a", f"{path} loads {url.geturl()} from the network"
                continue
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            assert target.exists(), f"{path} links to {url.geturl()}"
            if url.fragment and target in pages and tag.find_parent("article"):
                assert pages[target].find(id=unquote(url.fragment)), f"{path}: {url.geturl()}"


def test_no_page_shows_a_machine_path_a_warning_or_a_progress_bar(pages):
    unwanted = re.compile(
        rf"{re.escape(str(HTML.parents[1]))}/|site-packages|\wWarning:|it/s\]|\bnan\b"
    )
    assert [path for path, page in pages.items() if unwanted.search(page.article.get_text())] == []


def test_downloads_are_plain_notebooks(pages):
    files = list((HTML / "_sources").rglob("*.ipynb"))
    assert len(files) > 25
    for file in files:
        notebook = nbformat.read(file, as_version=4)
        nbformat.validate(notebook)
        assert not re.search(r"```\{|\banswer\(", "".join(cell.source for cell in notebook.cells))
