// Sets the rows of a paragraph as one run of pieces: what parts each from the next, and where it sits on the line.

import { gapX, heightOf, middleX, widthOf } from "../boxes.js";
import { clamp, median, quantile } from "../lists.js";
import { isBroken, spaceBetween, withoutBreak } from "../text/scripts.js";
import { forEachPixel } from "./print.js";
import { TALLEST_INITIAL } from "./words.js";

/**
 * `drop` is how far a piece hangs below the baseline, and `indent` the room before it. `then` is what follows it: a
 * space, a new line or nothing. A block's `size` is that of its type, as a multiple of the page's.
 * @typedef {{piece: Piece, text: string, drop: number, indent: number, then: string}} Setting
 * @typedef {"text" | "heading" | "picture" | "crumbs"} Kind
 * @typedef {{kind: Kind, centred: boolean, leftwards: boolean, size: number}} Manner
 * @typedef {Manner & {settings: Setting[]}} Block
 * @typedef {import("./print.js").Print} Print
 * @typedef {import("./words.js").Piece} Piece
 * @typedef {import("./words.js").Row} Row
 */

// In type heights.
const DEEPEST_INDENT = 3;
const NEIGHBOURHOOD = 4;
// Of a line's columns of pixels, this share ends no lower than the baseline. Arches end above it, and tails below.
const BASELINE_RANK = 0.7;
// Specks may take this share of a paragraph's rows beyond its edges.
const STRAY_ROWS = 0.24;

/** @type {(piece: Piece) => string} */
export const textOf = (piece) => piece.words.map((word) => word.text).join(" ");

/**
 * @param {Row[]} rows
 * @param {Kind} kind
 * @param {import("../boxes.js").Box} measure the box of all the page's text
 * @param {Print} print
 * @returns {Block}
 */
export function paragraphOf(rows, kind, measure, print) {
  const { unit } = print;
  const leftwards = 2 * rows.filter((row) => row.leftwards).length > rows.length;
  const left = quantile(rows.map(({ box }) => box.left), STRAY_ROWS);
  const right = quantile(rows.map(({ box }) => box.right), 1 - STRAY_ROWS);
  /** @type {(row: Row, isAtStart: boolean) => number} */
  const room = ({ box }, isAtStart) => Math.max(0, isAtStart === leftwards ? right - box.right : box.left - left);
  const full = rows.length > 2 ? right - left : widthOf(measure);
  const isInset = (/** @type {Row} */ row) => widthOf(row.box) < full - 2 * unit;
  const centred = rows.every((row) => Math.abs(middleX(row.box) - middleX(measure)) < unit) && rows.some(isInset);
  // Where the printer began a new line although the next word had room, the break is the author's.
  const early = rows.slice(1).map((next, n) => room(rows[n], false) > widthOf(next.pieces[0].box) + unit / 2);
  const hasCapitals = rows.length > 2 && rows.every((row) => /^\P{L}*\p{Lu}/u.test(row.pieces.map(textOf).join("")));
  const isVerse = hasCapitals || 3 * early.filter(Boolean).length > early.length;
  /** @type {Setting[]} */
  const settings = [];
  rows.forEach((row, n) => {
    const next = rows[n + 1];
    const startsAnew = !n || settings[settings.length - 1].then === "\n";
    const breaks = next && (isVerse || early[n]);
    const drops = dropsOf(row, print);
    row.pieces.forEach((piece, i) => {
      const after = row.pieces[i + 1];
      const [text, following] = [piece, after || (next && next.pieces[0]) || piece].map(textOf);
      const isJoined = after ? gapX(piece.box, after.box) < unit / 10 && !(text && following) : isBroken(text);
      const then = isJoined ? "" : !after && breaks ? "\n" : spaceBetween(text, following);
      const indent = !i && startsAnew && !centred ? Math.min(room(row, true), DEEPEST_INDENT * unit) : 0;
      const whole = next && !after ? withoutBreak(text, following) : text;
      settings.push({ piece, text: whole, drop: drops[i], indent, then });
    });
  });
  const size = median(rows.flatMap((row) => row.pieces.map((piece) => heightOf(piece.box)))) / unit;
  return { kind, centred, leftwards, size: clamp(size, 1, TALLEST_INITIAL), settings };
}

/**
 * How far each piece hangs below the baseline, which is found near it, since a line may bend.
 * @param {Row} row
 * @param {Print} print
 */
function dropsOf({ pieces, box: line }, print) {
  const { unit } = print;
  /** The lowest print of the letters in each column. */
  const feet = new Int32Array(print.width);
  for (const mark of pieces.flatMap((piece) => piece.marks).filter(({ box }) => heightOf(box) > unit / 3)) {
    forEachPixel(print, mark, (x, y) => (feet[x] = Math.max(feet[x], y + 1)));
  }
  return pieces.map(({ box }) => {
    const near = feet.subarray(Math.max(0, box.left - NEIGHBOURHOOD * unit), box.right + NEIGHBOURHOOD * unit);
    const baseline = quantile((near.some(Boolean) ? near : feet).filter(Boolean), BASELINE_RANK);
    const drop = box.bottom - (baseline || line.bottom);
    return drop > unit ? 0 : drop;
  });
}
