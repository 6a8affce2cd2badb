// Divides a page's print into pieces that can flow. Each mark goes to one piece, so none is dropped.

import { areaOf, heightOf, intersection, scaled } from "../boxes.js";
import { median, sum } from "../lists.js";
import { linesOf } from "../text/lines.js";
import { blocksOf } from "./blocks.js";
import { findPrint } from "./print.js";
import { placeStrays, setFramesAside, showWhole } from "./strays.js";
import { findTables } from "./tables.js";
import { shareOut } from "./words.js";

// The page is looked at with type of this height, in pixels.
const WORKING_HEIGHT = 30;
// Beyond these, planning would take too long.
const [MOST_PIXELS, MOST_WORDS, MOST_MARKS, MOST_STRAYS] = [8e6, 6000, 60000, 4000];
// In type heights. A lower graphic is a patch in a line of text.
const LOWEST_PICTURE = 2.5;
// With fewer of its words in level lines, or more of its marks unread, a page is better shown whole.
const LEAST_LEVEL_SHARE = 0.7;

/**
 * Null for a page that cannot be flowed.
 * @param {import("../drawing/layers.js").Layers} layers
 * @param {import("../format/page_records.js").Word[]} words
 */
export function planFlow(layers, words) {
  const { page } = layers;
  const lines = linesOf(words, page.frames).filter(({ course }) => course === "right" || course === "left");
  const level = sum(lines.map((line) => line.words.length));
  if (!level || level < LEAST_LEVEL_SHARE * words.length || level > MOST_WORDS) return null;
  const typeHeight = median(lines.flatMap((line) => line.words.map(() => tallest(line.words))));
  const scale = Math.min(1, WORKING_HEIGHT / typeHeight, Math.sqrt(MOST_PIXELS / page.width / page.height));
  const unit = scale * typeHeight;
  const print = unit >= 4 && findPrint(layers, scale, unit);
  if (!print || print.marks.length > MOST_MARKS) return null;
  /** @type {import("./strays.js").Parts} */
  const parts = { ...shareOut(print, lines), pictures: [], crumbs: [] };
  setFramesAside(parts, print);
  for (const box of page.graphics.map((graphic) => intersection(scaled(graphic.box, scale), print.whole))) {
    if (areaOf(box) && heightOf(box) >= LOWEST_PICTURE * unit) showWhole(parts, box);
  }
  if (parts.loose.length > MOST_STRAYS) return null;
  placeStrays(parts, unit);
  for (const box of findTables(parts.rows, unit)) showWhole(parts, box);
  if (!parts.rows.some((row) => row.paragraph >= 0)) return null;
  const headings = page.frames.filter(({ role }) => role === "heading").map(({ box }) => scaled(box, scale));
  return { print, blocks: blocksOf(parts, headings, unit) };
}

/** @type {(words: {box: import("../boxes.js").Box}[]) => number} */
const tallest = (words) => Math.max(...words.map((word) => heightOf(word.box)));
