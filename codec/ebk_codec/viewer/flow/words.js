// Gives marks to the words that they are part of. A word's box comes from OCR, and seldom holds just its print.

import { areaOf, around, boxOf, gapX, gapY, heightOf, intersection, scaled, widthOf } from "../boxes.js";
import { cheapest, sum } from "../lists.js";
import { addPixel, emptyMark, forEachPixel } from "./print.js";

/**
 * A piece is what is shown as one: a word, or a picture. `words` are the recognised words in it.
 * @typedef {import("../boxes.js").Box} Box
 * @typedef {import("./print.js").Mark} Mark
 * @typedef {import("./print.js").Print} Print
 * @typedef {{box: Box, marks: Mark[], words: import("../text/lines.js").NumberedWord[]}} Piece
 * @typedef {{box: Box, pieces: Piece[], paragraph: number, leftwards: boolean}} Row
 */

// In type heights.
export const TALLEST_LETTER = 1.6;
const PUNCTUATION_REACH = 0.2;
// Of a tall mark's pixels. One with fewer in words is a rule or a drawing that touches them.
const LEAST_SHARE_IN_WORDS = 0.5;

/**
 * The lines as rows of pieces, and the marks that belong to no word.
 * @param {Print} print
 * @param {import("../text/lines.js").TextLine[]} lines
 */
export function shareOut(print, lines) {
  /** @type {Row[]} */
  const rows = lines.map(({ words, box, paragraph, course }) => ({
    box: scaled(box, print.scale),
    pieces: words.map((word) => ({ box: scaled(word.box, print.scale), marks: [], words: [word] })),
    paragraph,
    leftwards: course === "left",
  }));
  // Where boxes overlap the smaller one has the pixels.
  const pieces = rows.flatMap((row) => row.pieces).sort((a, b) => areaOf(b.box) - areaOf(a.box));
  const pieceAt = new Int32Array(print.labels.length).fill(-1);
  pieces.forEach((piece, n) => {
    const { left, top, right, bottom } = intersection(piece.box, print.whole);
    for (let y = top; y < bottom; y++) pieceAt.fill(n, y * print.width + left, y * print.width + right);
  });
  const loose = print.marks.slice().filter((mark) => {
    /** @type {Map<Piece, number>} */
    const votes = new Map();
    forEachPixel(print, mark, (_x, _y, at) => {
      if (pieceAt[at] >= 0) votes.set(pieces[pieceAt[at]], (votes.get(pieces[pieceAt[at]]) || 0) + 1);
    });
    return !give(print, mark, votes, rows);
  });
  for (const row of rows) {
    for (const piece of row.pieces) if (piece.marks.length) piece.box = around(piece.marks);
    row.box = around(row.pieces);
  }
  return { rows, loose };
}

/**
 * Whether the mark has found its word, or words.
 * @param {Print} print
 * @param {Mark} mark
 * @param {Map<Piece, number>} votes how many of its pixels lie in each word's box
 * @param {Row[]} rows
 */
function give(print, mark, votes, rows) {
  const { unit } = print;
  const isTall = heightOf(mark.box) > TALLEST_LETTER * unit;
  if (isTall && sum([...votes.values()]) < LEAST_SHARE_IN_WORDS * mark.pixels) return false;
  const main = cheapest(votes.keys(), (piece) => -Number(votes.get(piece)));
  if (!main) {
    const reach = PUNCTUATION_REACH * unit;
    const beside = rows.filter((row) => gapY(row.box, mark.box) < reach).flatMap((row) => row.pieces);
    const word = cheapest(beside, ({ box }) => distance(box, mark.box));
    return word && widthOf(mark.box) < unit && distance(word.box, mark.box) <= reach && word.marks.push(mark);
  }
  const sharers = [...votes.keys()].filter((piece) => piece === main || Number(votes.get(piece)) > unit);
  if (sharers.length === 1) return main.marks.push(mark);
  // Letters of two words that touch, or an underline.
  const parts = new Map(sharers.map((piece, n) => [piece, emptyMark(print.marks.length + n + 1)]));
  forEachPixel(print, mark, (x, y, at) => {
    const nearest = cheapest(sharers, ({ box }) => distance(box, boxOf(x, y, x + 1, y + 1))) || main;
    const part = /** @type {Mark} */ (parts.get(nearest));
    print.labels[at] = part.label;
    addPixel(part, x, y);
  });
  for (const [piece, part] of parts) {
    print.marks.push(part);
    if (part.pixels) piece.marks.push(part);
  }
  return true;
}

/** @type {(a: Box, b: Box) => number} */
const distance = (a, b) => Math.max(gapX(a, b), gapY(a, b));
