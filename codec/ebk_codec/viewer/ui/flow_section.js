// One page, flowed: the pictures of its words stand in lines that the browser breaks.

import { passDamage, explained } from "../refusal.js";
import { canvasOf, discard, failureOf, make, nameOf } from "./dom.js";

/** @typedef {import("../flow/cutting.js").CutBlock} CutBlock */

const TAGS = /** @type {const} */ ({ text: "p", heading: "h2", picture: "figure", crumbs: "p" });
// In type heights: a frame or an upright rule is shown no taller.
const TALLEST_CRUMB = 2;
// Of which the font's own space is about a quarter.
const WORD_SPACE = 0.35;
const MOST_WHOLE_PIXELS = 4e6;

export class FlowSection {
  /**
   * @param {import("./reading.js").Shared} shared
   * @param {number} index
   */
  constructor(shared, index) {
    this.shared = shared;
    this.index = index;
    this.name = `Page ${nameOf(shared.book, index)}`;
    this.folio = make("button", { class: "folio", title: "Show this page as it was printed" }, this.name);
    this.body = make("div", { lang: shared.language });
    this.element = make("section", { "aria-label": this.name, "data-page": String(index + 1) }, this.folio, this.body);
    /** @type {Map<number, HTMLElement>} By the number of each word. */
    this.shown = new Map();
    /** What it was last asked to be drawn for; empty once it is not wanted. */
    this.manner = "";
    this.distance = 0;
  }

  /**
   * Gives the change to make, or null.
   * @param {number} typeHeight in points, as the width is
   * @param {number} width
   */
  async draw(typeHeight, width) {
    const { book, painter, settings } = this.shared;
    const [{ index }, { night }] = [this, settings];
    const manner = [typeHeight, width, devicePixelRatio, night].join();
    if (manner === this.manner) return null;
    this.manner = manner;
    const urgency = () => (this.manner === manner ? this.distance : Infinity);
    try {
      const words = (await book.words(index).catch(passDamage)) || [];
      const order = { scale: typeHeight * devicePixelRatio, night, words };
      const { blocks } = (words.length && (await painter.paint(index, order, urgency))) || { blocks: null };
      if (blocks) return () => this.show(this.name, () => blocks.map((block) => this.blockElement(block)));
      const size = book.sizes[index];
      const finest = Math.sqrt(MOST_WHOLE_PIXELS / size.width / size.height);
      const scale = Math.min((width * devicePixelRatio) / size.width, finest);
      const answer = await painter.paint(index, { scale, night }, urgency);
      if (!answer) return null;
      if (!answer.image) throw new Error(answer.failure);
      const text = words.map((word) => word.text).join(" ");
      const whole = { image: answer.image, width: 1000, drop: 0, indent: 0, then: "", text, words: [...words.keys()] };
      /** @type {CutBlock} */
      const block = { kind: "picture", centred: true, leftwards: false, size: 1, cuttings: [whole] };
      return () => this.show(`${this.name}, shown whole`, () => [this.blockElement(block)]);
    } catch (error) {
      return () => this.show(this.name, () => [failureOf(index, explained(error))]);
    }
  }

  /**
   * @param {string} caption
   * @param {() => HTMLElement[]} elements
   */
  show(caption, elements) {
    for (const old of [...this.body.children]) discard(old);
    this.shown.clear();
    this.folio.textContent = caption;
    this.body.append(...elements());
    this.element.classList.add("ready");
    this.light();
  }

  /** @param {CutBlock} block */
  blockElement({ kind, centred, leftwards, size, cuttings }) {
    const element = make(TAGS[kind], { class: centred ? `${kind} centred` : kind, dir: leftwards ? "rtl" : "ltr" });
    element.style.wordSpacing = `${WORD_SPACE * size - 0.25}em`;
    for (const { image, width, drop, indent, then, text, words } of cuttings) {
      const word = make("span", { class: "word" }, canvasOf(image), text);
      const narrowest = kind === "crumbs" ? (TALLEST_CRUMB * image.width) / image.height : width;
      Object.assign(word.style, {
        width: `${Math.min(width, narrowest)}em`,
        aspectRatio: `${image.width} / ${image.height}`,
        verticalAlign: `${-drop}em`,
      });
      // The indent is a thing of its own, since a margin would turn with the word's unseen text.
      if (indent) element.appendChild(make("span")).style.paddingInlineStart = `${indent}em`;
      element.append(word, then === "\n" ? make("br") : then);
      for (const number of words) this.shown.set(number, word);
    }
    return element;
  }

  light() {
    const { finder } = this.shared;
    for (const word of this.body.querySelectorAll(".lit")) word.classList.remove("lit", "current");
    for (const hit of finder.hitsOn(this.index)) {
      for (let number = hit.first; number < hit.end; number++) {
        const word = this.shown.get(number);
        if (word) word.classList.add("lit", hit === finder.current ? "current" : "lit");
      }
    }
  }

  close() {
    this.manner = "";
    discard(this.element);
  }
}
