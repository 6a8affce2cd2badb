// Divides a page's print into pieces that can flow. Each mark goes to one piece, so none is dropped.

import { areaOf, around, heightOf, intersection, scaled } from "../boxes.js";
import { groundsOf } from "../drawing/graphics.js";
import { median, sum } from "../lists.js";
import { linesOf } from "../text/lines.js";
import { blocksOf } from "./blocks.js";
import { findPrint } from "./print.js";
import { placeStrays, setFramesAside, showWhole } from "./strays.js";
import { findTables } from "./tables.js";
import { phrasesOf, shareOut } from "./words.js";

// The page is looked at with type of this height, in pixels.
const WORKING_HEIGHT = 30;
// Beyond these, planning would take too long.
const [MOST_PIXELS, MOST_WORDS, MOST_MARKS, MOST_STRAYS] = [8e6, 6000, 60000, 4000];
// In type heights. A lower graphic is a patch in a line of text, and a narrower page is all display type.
const LOWEST_PICTURE = 2.5;
const NARROWEST_PAGE = 12;
// With fewer of its words in level lines, or less of its letters' print in words, a page is better shown whole.
const LEAST_LEVEL_SHARE = 0.7;
const LEAST_READ_SHARE = 0.7;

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
  if (unit < 4 || page.width < NARROWEST_PAGE * typeHeight) return null;
  const phrases = lines.flatMap((line) => phrasesOf(line.words, typeHeight)).map((run) => scaled(around(run), scale));
  const print = findPrint(layers, scale, unit, phrases);
  if (!print || print.marks.length > MOST_MARKS) return null;
  /** @type {import("./strays.js").Parts} */
  const parts = { ...shareOut(print, lines), pictures: [], crumbs: [] };
  setFramesAside(parts, print);
  const grounds = groundsOf(layers);
  for (const graphic of page.graphics.filter(({ box, isFigure }) => isFigure && !grounds.has(box))) {
    const box = intersection(scaled(graphic.box, scale), print.whole);
    if (areaOf(box) && heightOf(box) >= LOWEST_PICTURE * unit) showWhole(parts, box, unit);
  }
  if (parts.loose.length > MOST_STRAYS) return null;
  placeStrays(parts, unit);
  for (const box of findTables(parts.rows, unit)) showWhole(parts, box, unit);
  const pieces = parts.rows.flatMap((row) => row.pieces).filter(({ box }) => heightOf(box) > unit / 3);
  if (pixelsOf(pieces.filter((piece) => piece.words.length)) <= LEAST_READ_SHARE * pixelsOf(pieces)) return null;
  const headings = page.frames.filter(({ role }) => role === "heading").map(({ box }) => scaled(box, scale));
  return { print, blocks: blocksOf(parts, headings, print) };
}

/** @type {(pieces: import("./words.js").Piece[]) => number} */
const pixelsOf = (pieces) => sum(pieces.flatMap((piece) => piece.marks.map((mark) => mark.pixels)));

/** @type {(words: {box: import("../boxes.js").Box}[]) => number} */
const tallest = (words) => Math.max(...words.map((word) => heightOf(word.box)));
