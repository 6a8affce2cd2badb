// The catalogue of a published site. What is chosen lies in the address, so that Back and a shared link return to it.

import { fold } from "../text/scripts.js";
import { byId, fieldById, make } from "../ui/dom.js";
import { showHits } from "./hits.js";

/** @typedef {ReturnType<typeof bookOf>} Book */

const BOOKS_AT_ONCE = 24;
const CHOICES = ["filter", "language", "subject", "sort"];
const { compare } = new Intl.Collator(undefined, { numeric: true, ignorePunctuation: true });

/** @param {HTMLElement} item */
function bookOf(item) {
  const [title, author] = ["b", "i"].map((tag) => item.querySelector(tag)?.textContent || "");
  const { year = "", language = "", subject = "" } = item.dataset;
  const words = fold([title, author, year, subject].join(" "));
  return { item, title, author, year: Number(year), language, subjects: subject.split("; "), words };
}

/** @type {Record<string, (a: Book, b: Book) => number>} Books that lack the field come last. */
const ORDERS = {
  author: (a, b) => Number(!a.author) - Number(!b.author) || compare(a.author, b.author),
  oldest: (a, b) => Number(!a.year) - Number(!b.year) || a.year - b.year,
  newest: (a, b) => b.year - a.year,
};

const books = [...byId("books").querySelectorAll("li")].map(bookOf).sort((a, b) => compare(a.title, b.title));

/**
 * A choice is shown only if it can tell books apart.
 * @param {string} id
 * @param {string[]} values
 * @param {(value: string) => string} nameOf
 */
function offer(id, values, nameOf) {
  const distinct = new Set(values);
  const named = [...distinct].filter(Boolean).map((value) => [nameOf(value), value]);
  named.sort(([a], [b]) => compare(a, b));
  byId(id).append(...named.map(([name, value]) => make("option", { value }, name)));
  byId(id).hidden = distinct.size < 2;
}

function showBooks() {
  const [filter, language, subject, sort] = CHOICES.map((id) => fieldById(id).value);
  const [terms, most] = [fold(filter).split(/\s+/), history.state?.books || BOOKS_AT_ONCE];
  const chosen = books
    .filter((book) => terms.every((term) => book.words.includes(term)))
    .filter((book) => (!language || book.language === language) && (!subject || book.subjects.includes(subject)))
    .sort(ORDERS[sort] || (() => 0));
  byId("books").replaceChildren(...chosen.slice(0, most).map((book) => book.item));
  byId("books").className = "paged";
  byId("more-books").hidden = chosen.length <= most;
  const count = chosen.length ? `${chosen.length} of ${books.length} books` : "No book fits.";
  byId("count").textContent = chosen.length < books.length ? count : "";
}

/** @param {string} query */
function addressWith(query) {
  const pairs = [...CHOICES.map((id) => [id, fieldById(id).value]), ["q", query]].filter(([, value]) => value);
  return pairs.length ? `?${new URLSearchParams(pairs)}` : location.pathname;
}

function followAddress() {
  const asked = new URLSearchParams(location.search);
  const query = byId("search") ? asked.get("q") || "" : "";
  for (const id of CHOICES) fieldById(id).value = asked.get(id) || "";
  if (byId("search")) fieldById("query").value = query;
  byId("catalogue").hidden = Boolean(query);
  byId("results").hidden = !query;
  if (query) showHits(query, new Map(books.map((book) => [book.item.id, book.item])));
  else showBooks();
}

/** @type {(event: Event, query: string) => void} */
function go(event, query) {
  event.preventDefault();
  history.pushState(null, "", addressWith(query));
  followAddress();
}

const languages = new Intl.DisplayNames(["en"], { type: "language" });
offer("language", books.map((book) => book.language), (tag) => languages.of(tag) || tag);
offer("subject", books.flatMap((book) => book.subjects), (subject) => subject);
byId("filters").addEventListener("submit", (event) => event.preventDefault());
byId("filters").addEventListener("input", () => {
  history.replaceState(null, "", addressWith(""));
  showBooks();
});
byId("more-books").addEventListener("click", () => {
  history.replaceState({ books: 2 * byId("books").children.length }, "");
  showBooks();
});
byId("search")?.addEventListener("submit", (event) => go(event, fieldById("query").value.trim()));
byId("all").addEventListener("click", (event) => go(event, ""));
addEventListener("popstate", followAddress);
followAddress();
