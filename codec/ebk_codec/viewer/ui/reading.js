// The reading of one book: its view, the place in it, and the settings.

import { clamp } from "../lists.js";
import { addressOf, byId, fieldById, nameOf, press } from "./dom.js";
import { Finder } from "./finder.js";
import { FlowView, USUAL_TYPE } from "./flow_view.js";
import { recalled, remember } from "./memory.js";
import { PageView } from "./page_view.js";
import { Painter } from "./painter.js";
import { Panel } from "./panel.js";

/**
 * @typedef {"reflow" | "facing" | "leftwards" | "night"} Switch
 * @typedef {Record<Switch, boolean> & {type: number}} Settings
 * @typedef {import("../format/book.js").Book} Book
 * @typedef {{book: Book, painter: Painter, finder: Finder, settings: Settings, language: string}} Shared
 */

/** @type {Switch[]} */
export const SWITCHES = ["reflow", "facing", "leftwards", "night"];
// In milliseconds. Safari stops a page that changes its address too often.
const ADDRESS_DELAY = 400;

export class Reading {
  /**
   * @param {Book} book
   * @param {string} language
   */
  constructor(book, language) {
    const night = matchMedia("(prefers-color-scheme: dark)").matches;
    const general = recalled("settings", { facing: false, night, type: USUAL_TYPE });
    const { page, ...own } = recalled(book.identity, { page: 0, reflow: false, leftwards: book.summary.rightToLeft });
    this.book = book;
    this.settings = { ...general, ...own };
    this.finder = new Finder(book, (hit) => {
      if (hit) this.goTo(hit.index, hit);
      this.view.light();
    });
    /** @type {Shared} */
    this.shared = { book, painter: new Painter(book), finder: this.finder, settings: this.settings, language };
    this.panel = new Panel(this.shared);
    this.view = this.newView();
    this.shown = -1;
    this.addressing = 0;
    this.showSettings();
    if (!this.followAddress()) this.goTo(page);
  }

  newView() {
    byId("view").classList.toggle("flowing", this.settings.reflow);
    return new (this.settings.reflow ? FlowView : PageView)(this.shared, byId("view"));
  }

  /**
   * @param {number} index
   * @param {import("./finder.js").Hit} [hit]
   */
  goTo(index, hit) {
    this.view.goTo(clamp(Math.round(index), 0, this.book.pageCount - 1), hit);
    this.showPlace();
  }

  /**
   * Goes by way of the address, so that the browser's Back returns.
   * @param {number} index
   */
  jumpTo(index) {
    this.writeAddress();
    history.pushState(null, "", addressOf(index));
    this.goTo(index);
  }

  /** Whether the address names a page. */
  followAddress() {
    const position = new URLSearchParams(location.hash.slice(1)).get("page") || "";
    const isPosition = /^\d+$/.test(position);
    if (isPosition) this.goTo(Number(position) - 1);
    return isPosition;
  }

  /**
   * The page that has this label, or else this position; -1 if there is none.
   * @param {string} typed
   */
  pageCalled(typed) {
    const [{ labels, pageCount }, name] = [this.book, typed.trim()];
    const position = /^#?\d+$/.test(name) ? Number(name.replace("#", "")) : 0;
    const folded = labels.findIndex((label) => label.toLowerCase() === name.toLowerCase());
    const found = [labels.indexOf(name), folded, position <= pageCount ? position - 1 : -1].find((index) => index >= 0);
    return name && found !== undefined ? found : -1;
  }

  /** After anything that may have changed the page. */
  showPlace() {
    const { current } = this.view;
    if (current === this.shown) return;
    this.shown = current;
    this.resetPlaceField();
    byId("position").textContent = `${this.book.labels.length ? `${current + 1} ` : ""}of ${this.book.pageCount}`;
    this.panel.follow(current);
    this.keep();
    clearTimeout(this.addressing);
    this.addressing = setTimeout(() => this.writeAddress(), ADDRESS_DELAY);
  }

  resetPlaceField() {
    fieldById("place").value = nameOf(this.book, this.shown);
    byId("place").removeAttribute("aria-invalid");
  }

  writeAddress() {
    clearTimeout(this.addressing);
    history.replaceState(null, "", addressOf(this.shown));
  }

  keep() {
    const { reflow, leftwards, ...general } = this.settings;
    remember("settings", general);
    remember(this.book.identity, { page: this.shown, reflow, leftwards });
  }

  /** @param {Switch} name */
  toggle(name, index = this.shown) {
    this.settings[name] = !this.settings[name];
    this.showSettings();
    if (name === "reflow") {
      this.view.close();
      this.view = this.newView();
      this.goTo(index);
    } else {
      this.view.rearrange();
      this.panel.redraw();
    }
    this.keep();
  }

  showSettings() {
    for (const name of SWITCHES) press(byId(name), this.settings[name]);
    document.documentElement.classList.toggle("night", this.settings.night);
  }

  /**
   * @param {number} factor
   * @param {number} [x]
   * @param {number} [y]
   */
  magnify(factor, x, y) {
    this.view.magnify(factor, x, y);
    this.keep();
  }

  close() {
    clearTimeout(this.addressing);
    this.finder.find("", 0);
    this.view.close();
    this.shared.painter.close();
  }
}
