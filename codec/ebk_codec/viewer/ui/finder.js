// Searching the book: the hits, their list, and the one that is shown.

import { contextOf, findIn, patternOf } from "../text/search.js";
import { byId, make, nameOf } from "./dom.js";

/**
 * @typedef {import("../text/search.js").Span} Span
 * @typedef {Span & {index: number, boxes: import("../boxes.js").Box[], row: HTMLElement}} Hit
 */

const PAGES_AT_ONCE = 6;
const MOST_HITS = 2000;
// In milliseconds.
const TIME_SLICE = 30;

export class Finder {
  /**
   * @param {import("../format/book.js").Book} book
   * @param {(hit?: Hit) => void} changed is given the hit to go to, if any
   */
  constructor(book, changed) {
    this.book = book;
    this.changed = changed;
    /** @type {Hit[]} In the order of the book. */
    this.hits = [];
    /** @type {Hit | null} */
    this.current = null;
    this.query = "";
    this.search = { read: 0, unread: 0, words: 0, isOver: true };
  }

  /** @param {number} index */
  hitsOn(index) {
    return this.hits.filter((hit) => hit.index === index);
  }

  /**
   * From a page to the end, and on from the beginning.
   * @param {string} query
   * @param {number} start
   * @param {RegExp | null} pattern
   */
  async find(query, start, pattern = patternOf(query)) {
    const { pageCount } = this.book;
    const search = (this.search = { read: 0, unread: 0, words: 0, isOver: !pattern });
    [this.query, this.hits, this.current] = [query, [], null];
    byId("hits").replaceChildren();
    this.report();
    for (let rested = performance.now(); pattern && !search.isOver; ) {
      const length = Math.min(PAGES_AT_ONCE, pageCount - search.read);
      const indices = Array.from({ length }, (_, n) => (start + search.read + n) % pageCount);
      const pages = await Promise.all(indices.map((index) => this.book.words(index).catch(() => null)));
      if (performance.now() > rested + TIME_SLICE) {
        await new Promise((resume) => setTimeout(resume));
        rested = performance.now();
      }
      if (search !== this.search) return;
      pages.forEach((words, n) => {
        if (!words) return search.unread++;
        search.words += words.length;
        const spans = findIn(words, pattern).slice(0, MOST_HITS - this.hits.length);
        for (const span of spans) this.add(indices[n], words, span);
      });
      search.read += length;
      search.isOver = search.read === pageCount || this.hits.length === MOST_HITS;
      this.report();
    }
  }

  /**
   * @param {number} index
   * @param {import("../format/page_records.js").Word[]} words
   * @param {Span} span
   */
  add(index, words, span) {
    const [before, found, after] = contextOf(words, span);
    const text = make("span", { dir: "auto" }, before, make("b", {}, found), after);
    const row = make("a", { href: "#" }, text, make("small", {}, nameOf(this.book, index)));
    const hit = { ...span, index, boxes: words.slice(span.first, span.end).map((word) => word.box), row };
    row.onclick = (event) => {
      event.preventDefault();
      this.show(hit);
    };
    const next = this.hits.findIndex((other) => other.index > index);
    byId("hits").insertBefore(row, next < 0 ? null : this.hits[next].row);
    this.hits.splice(next < 0 ? this.hits.length : next, 0, hit);
    if (!this.current) this.show(hit);
  }

  /** @param {number} step */
  step(step) {
    const { hits, current } = this;
    if (current) this.show(hits[(hits.indexOf(current) + step + hits.length) % hits.length]);
  }

  /** @param {Hit} hit */
  show(hit) {
    if (this.current) this.current.row.removeAttribute("aria-current");
    hit.row.setAttribute("aria-current", "true");
    hit.row.scrollIntoView({ block: "nearest" });
    this.current = hit;
    this.report(hit);
  }

  /** @param {Hit} [shown] */
  report(shown) {
    const { hits, current, search } = this;
    const more = !search.isOver ? "…" : hits.length === MOST_HITS ? "+" : "";
    const none = !search.isOver ? "Searching…" : !search.read ? "" : search.words ? "No hits" : "This book has no text";
    const unread = search.unread ? `; ${search.unread} of the pages could not be read` : "";
    byId("tally").textContent = (current ? `${hits.indexOf(current) + 1} of ${hits.length}${more}` : none) + unread;
    this.changed(shown);
  }
}
