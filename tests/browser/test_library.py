"""A visit to a published site."""

from unittest import mock

import pytest

from ebk_codec import publish
from ebk_codec.publishing import search
from tests.browser.driving import PHONE
from tests.browser.screen import page, wait_for_page, wait_for_text
from tests.browser.serving import serving
from tests.library import MARKUP, shelved

TITLES = "$$('#books b').map((each) => each.textContent)"
HITS = "$$('#hits b').map((each) => each.textContent).sort()"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    tides = ["The sea.", "Nothing here.", "The moon, they say, rules every spring tide. Other moons do not."]
    books = folder / "books"
    shelved(books / "tides.ebk", tides, labels=["i", "ii", "ΙΙΙ"], title="Tides", author="Zoë", date="1784",
            subject="Sea; Sky", language="eng")  # fmt: skip
    shelved(books / "a #1?.ebk", [f"A high tide under the moon {MARKUP}"], title=MARKUP, author=MARKUP,
            date="ca. 1920", subject=f"{MARKUP}; Sea", description=MARKUP, language="eng")  # fmt: skip
    shelved(books / "kant.ebk", ["Was iſt Aufklärung? The theorem. 黄帝者少典之子"], author="Kant", language="frk")
    # Two parts, so that a word is in one and not in the other.
    with mock.patch.object(search, "MOST_BOOKS", 2):
        publish(books, folder / "www" / "library", title=MARKUP)
    with serving(folder / "www") as server:
        yield f"{server.address}/library/index.html"


def choose(browser, id, value):
    browser.run("($(s).value = v, $(s).dispatchEvent(new Event('input', {bubbles: true})))", s=f"#{id}", v=value)


def look_for(browser, query):
    browser.run("($('#query').value = query, $('#query').focus())", query=query)
    browser.press("Enter")
    wait_for_text(browser, "#tally", query.replace('"', ""))
    return browser.run(HITS)


def test_filter_search_land_on_the_lit_words_and_go_back(browser, site):
    browser.open(site)
    assert sorted(browser.run(TITLES)) == [MARKUP, "Tides", "kant"] and browser.run("document.title") == MARKUP
    choose(browser, "sort", "oldest")
    assert browser.run(TITLES) == ["Tides", MARKUP, "kant"]
    choose(browser, "language", "de")
    assert browser.run(TITLES) == ["kant"]
    choose(browser, "language", "")
    choose(browser, "subject", "Sea")
    assert browser.run(TITLES) == ["Tides", MARKUP]
    browser.click("#filter")
    browser.press(*"zoe")
    browser.until(f"{TITLES}.join() === 'Tides'")

    assert look_for(browser, "tide moon") == [MARKUP, "Tides"]
    hit = "#hits a[href^='tides/']"
    assert browser.run("$$(`${s} mark`).map((each) => each.textContent)", s=hit) == ["moon,", "tide."]
    assert browser.run("$(`${s} small`).textContent", s=hit) == "Zoë · page ΙΙΙ"
    assert not browser.run("$$('[onerror]').length")
    browser.follow(hit)
    wait_for_page(browser, 3)
    wait_for_text(browser, "#tally", "1 of 2")
    assert browser.run("$$(s).length", s=f"{page(3)} mark") == 2

    browser.click("#more")
    browser.click("[data-opens=cite]")
    wait_for_text(
        browser, "#reference", "Zoë. Tides. 1784. Page ΙΙΙ. " + site.replace("index", "tides/index") + "#page=3"
    )
    browser.press("Escape")
    browser.until("!$('#cite').open")
    browser.follow("#back")
    browser.until(f"{HITS}.length === 2")
    browser.click("#all")
    assert browser.run(TITLES) == ["Tides"] and not browser.errors


def test_only_what_is_there_is_found(browser, site):
    browser.open(site, PHONE)
    for query, titles in {
        "theorem": ["kant"],
        "sea theorem": [],
        '"spring tide"': ["Tides"],
        '"tide spring"': [],
        "ist aufklarung": ["kant"],
        "少典": ["kant"],
        "典少": [],
    }.items():
        assert look_for(browser, query) == titles
    look_for(browser, "high tide")
    assert browser.run("document.documentElement.scrollWidth <= innerWidth")
    browser.follow("#hits a")
    wait_for_text(browser, "#tally", "1 of 1")
    browser.click("#more")
    browser.click("[data-opens=about]")
    wait_for_text(browser, "#about h2", MARKUP)
    assert browser.run("[document.title, $$('[onerror]').length]") == [MARKUP, 0] and not browser.errors
