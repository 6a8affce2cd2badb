// The pages flowed to the screen's width. Their heights are known only once they are drawn, so a few stand in a row,
// which grows at one end and is cut at the other.

import { clamp } from "../lists.js";
import { make } from "./dom.js";
import { FlowSection } from "./flow_section.js";

// The height of the type, in points.
export const USUAL_TYPE = 19;
const [LEAST_TYPE, MOST_TYPE] = [9, 96];
// In screens: how far the row reaches beyond the view, and how far it may.
const [REACH, SLACK] = [1, 3];
const SETTLING = 200;

export class FlowView {
  /**
   * @param {import("./reading.js").Shared} shared
   * @param {HTMLElement} screen
   */
  constructor(shared, screen) {
    this.shared = shared;
    this.screen = screen;
    this.column = make("article");
    this.column.style.fontSize = `${shared.settings.type}px`;
    screen.replaceChildren(this.column);
    /** @type {FlowSection[]} */
    this.sections = [];
    /** @type {import("./finder.js").Hit | null} To be scrolled to, when its page has been drawn. */
    this.wanted = null;
    /** The page that was asked for stays the current one until the reader scrolls. */
    this.asked = { index: 0, top: 0 };
    this.settling = 0;
  }

  /** @param {number} y in the column */
  sectionAt(y) {
    const { sections } = this;
    const found = sections.find(({ element }) => element.offsetTop + element.offsetHeight > y);
    return found || sections[sections.length - 1];
  }

  get current() {
    const { scrollTop, clientHeight } = this.screen;
    if (Math.abs(scrollTop - this.asked.top) < 2) return this.asked.index;
    return this.sectionAt(scrollTop + Math.min(scrollTop, clientHeight / 3)).index;
  }

  /** @param {number} step */
  neighbour(step) {
    return clamp(this.current + step, 0, this.shared.book.pageCount - 1);
  }

  /**
   * @param {number} index
   * @param {import("./finder.js").Hit} [hit]
   */
  goTo(index, hit) {
    let section = this.sections.find((each) => each.index === index);
    if (!section) {
      for (const old of this.sections) old.close();
      this.sections = [(section = new FlowSection(this.shared, index))];
      this.column.append(section.element);
    }
    this.screen.scrollTo(0, section.element.offsetTop);
    this.asked = { index, top: this.screen.scrollTop };
    this.wanted = hit || null;
    this.update();
  }

  /**
   * Makes a change without moving what the reader sees.
   * @param {() => void} change
   */
  steadily(change, y = 0) {
    const { screen, current } = this;
    const { element } = this.sectionAt(screen.scrollTop + y + 1);
    const share = (screen.scrollTop + y - element.offsetTop) / element.offsetHeight;
    change();
    const top = element.offsetTop + share * element.offsetHeight - y;
    // Setting it at all would stop a fling.
    if (Math.abs(top - screen.scrollTop) >= 1) screen.scrollTop = top;
    this.asked = { index: current, top: screen.scrollTop };
  }

  /** @param {number} factor 0 gives the usual size */
  magnify(factor, _x = 0, y = 0) {
    const { settings } = this.shared;
    settings.type = factor ? clamp(settings.type * factor, LEAST_TYPE, MOST_TYPE) : USUAL_TYPE;
    this.steadily(() => (this.column.style.fontSize = `${settings.type}px`), y);
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      this.settling = 0;
      this.update();
    }, SETTLING);
  }

  rearrange() {
    this.update();
  }

  update() {
    const { screen, sections, shared, wanted } = this;
    const holder = wanted && sections.find(({ index }) => index === wanted.index);
    const word = wanted && holder && holder.shown.get(wanted.first);
    if (wanted && word) {
      screen.scrollTop = word.offsetTop - screen.clientHeight / 3;
      [this.asked, this.wanted] = [{ index: wanted.index, top: screen.scrollTop }, null];
    }
    this.steadily(() => this.growAndCut());
    for (const section of this.settling ? [] : sections) {
      section.distance = Math.abs(section.index - this.current);
      section.draw(shared.settings.type, section.body.clientWidth).then((change) => {
        if (!change || !section.manner) return;
        this.steadily(change);
        this.update();
      });
    }
  }

  /** By one page at each end: drawing that page leads here again. */
  growAndCut() {
    const { sections, shared } = this;
    const { scrollTop, clientHeight } = this.screen;
    const [first, last] = [sections[0], sections[sections.length - 1]];
    const above = (/** @type {FlowSection} */ { element }) => (scrollTop - element.offsetTop) / clientHeight;
    const below = (/** @type {FlowSection} */ each) => each.element.offsetHeight / clientHeight - above(each) - 1;
    const [growsUp, growsDown] = [above(first) < REACH, below(last) < REACH];
    const cutsTop = sections.length > 2 && above(sections[1]) > SLACK;
    const cutsFoot = sections.length > 2 && below(sections[sections.length - 2]) > SLACK;
    if (cutsFoot) sections.splice(-1)[0].close();
    if (cutsTop) sections.splice(0, 1)[0].close();
    if (growsDown && last.index < shared.book.pageCount - 1) {
      sections.push(new FlowSection(shared, last.index + 1));
      this.column.append(sections[sections.length - 1].element);
    }
    if (growsUp && first.index > 0) {
      sections.unshift(new FlowSection(shared, first.index - 1));
      this.column.prepend(sections[0].element);
    }
  }

  light() {
    for (const section of this.sections) section.light();
  }

  close() {
    clearTimeout(this.settling);
    for (const section of this.sections) section.close();
  }
}
