// The list of pages that a search across the books has found.

import { findIn, patternOf } from "../text/search.js";
import { fold, spaceBetween } from "../text/scripts.js";
import { byId, make } from "../ui/dom.js";
import { pagesWith, termsOf } from "./search.js";

const HITS_AT_ONCE = 10;
const [WORDS_BEFORE, EXCERPT_WORDS] = [10, 32];
let searches = 0;

/**
 * @param {string} query
 * @param {Map<string, HTMLElement>} books the catalogue's items, by id
 */
export async function showHits(query, books) {
  const [search, more] = [++searches, byId("more-hits")];
  byId("hits").replaceChildren();
  byId("tally").textContent = "Searching…";
  more.hidden = true;
  try {
    const found = await pagesWith(String(byId("search").dataset.parts).split(" "), query);
    const show = async (/** @type {number} */ most) => {
      const fragments = await Promise.all(found.slice(0, most).map((result) => result.data()));
      if (search !== searches) return;
      byId("hits").replaceChildren(...fragments.flatMap((fragment) => rowOf(fragment, query, books)));
      const pages = found.length === 1 ? "1 page has" : `${found.length.toLocaleString("en")} pages have`;
      byId("tally").textContent = `${found.length ? pages : "No page has"} “${termsOf(query).join(" ") || query}”.`;
      more.hidden = found.length <= most;
      more.onclick = () => show(most + HITS_AT_ONCE);
      history.replaceState({ hits: most }, "");
    };
    await show(history.state?.hits || HITS_AT_ONCE);
  } catch {
    const remedy = location.protocol === "file:" ? "It needs a web server." : "Check the connection, and try again.";
    if (search === searches) byId("tally").textContent = `The search cannot be loaded. ${remedy}`;
  }
}

/**
 * None for a book that has left the site since this page was loaded.
 * @param {import("./search.js").Fragment} fragment
 * @param {string} query
 * @param {Map<string, HTMLElement>} books
 */
function rowOf({ url, content }, query, books) {
  const [, id, page, hex] = /(\w+)-(\d+)-(\w*)\.html$/.exec(url) || [];
  const link = books.get(`b${id}`)?.querySelector("a");
  if (!link) return [];
  const [title, author] = ["b", "i"].map((tag) => link.querySelector(tag)?.textContent || "");
  const label = decodeURIComponent(hex.replace(/../g, "%$&"));
  const place = [author, label ? `page ${label}` : `page [${page}]`].filter(Boolean).join(" · ");
  const href = `${link.getAttribute("href")}#${new URLSearchParams({ page, find: termsOf(query).join(" ") })}`;
  const cover = make("img", { src: String(link.querySelector("img")?.getAttribute("src")), alt: "" });
  const heading = make("b", {}, make("bdi", {}, title));
  const text = make("div", {}, heading, make("small", {}, place), excerpt(content, query));
  return [make("li", {}, make("a", { href }, cover, text))];
}

/**
 * @param {string} content
 * @param {string} query
 */
function excerpt(content, query) {
  const [texts, terms] = [content.split(/\s+/), termsOf(query)];
  const words = texts.map((text) => ({ text, line: 0 }));
  /** @type {(term: string) => import("../text/search.js").Span[]} */
  const spansOf = (term) => {
    const [pattern, letters] = [patternOf(term), (/** @type {string} */ text) => fold(text).replace(/\p{P}|\s/gu, "")];
    const spans = pattern ? findIn(words, pattern) : [];
    const whole = spans.filter(({ first, end }) => letters(texts.slice(first, end).join("")) === letters(term));
    return whole.length ? whole : spans;
  };
  // The longest word is likely to be the rarest.
  const spans = [...terms].sort((a, b) => b.length - a.length).flatMap(spansOf);
  const [shown = { first: 0 }] = [...spansOf(terms.join(" ")), ...spans];
  const start = Math.max(0, shown.first - WORDS_BEFORE);
  const paragraph = make("p", { dir: "auto" }, start ? "… " : "");
  texts.slice(start, start + EXCERPT_WORDS).forEach((text, n) => {
    const isLit = spans.some(({ first, end }) => first <= start + n && start + n < end);
    paragraph.append(isLit ? make("mark", {}, text) : text, spaceBetween(text, texts[start + n + 1] || ""));
  });
  paragraph.append(start + EXCERPT_WORDS < texts.length ? "…" : "");
  return paragraph;
}
