// Finds a place for print that OCR has not read: in a row, as a row of its own, as a picture, or among the crumbs.

import { areaOf, around, gapX, gapY, grown, heightOf, holdsMiddle, intersection, union, widthOf } from "../boxes.js";
import { cheapest, clustersOf, sum } from "../lists.js";
import { forEachPixel } from "./print.js";
import { TALLEST_LETTER } from "./words.js";

/**
 * Every mark of the page is in exactly one of these. Crumbs are specks, upright rules and frames around the text.
 * @typedef {{rows: Row[], pictures: Piece[], crumbs: Piece[], loose: Mark[]}} Parts
 * @typedef {import("../boxes.js").Box} Box
 * @typedef {import("./print.js").Mark} Mark
 * @typedef {import("./words.js").Piece} Piece
 * @typedef {import("./words.js").Row} Row
 */

// In type heights.
const THICKEST_RULE = 0.5;
const LARGEST_SPECK = 0.4;
const WORD_SPACE = 0.25;
const WIDEST_SPACE = 1.5;
// A number at the end of a row may stand far off.
const [WIDEST_NUMBER, FARTHEST_NUMBER] = [3, 30];
export const NO_PARAGRAPH = -1;

/** @type {(marks: Mark[]) => Piece} */
const pieceOf = (marks) => ({ box: around(marks), marks, words: [] });

/**
 * Makes one picture of all that has its middle in the box.
 * @param {Parts} parts
 * @param {Box} box
 */
export function showWhole(parts, box) {
  /** @type {Piece} */
  const whole = { box, marks: [], words: [] };
  const stays = (/** @type {Piece} */ piece) => {
    if (!holdsMiddle(box, piece.box) && !holdsMiddle(piece.box, box)) return true;
    whole.box = union(whole.box, piece.box);
    for (const mark of piece.marks) whole.marks.push(mark);
    for (const word of piece.words) whole.words.push(word);
    return false;
  };
  for (const row of parts.rows) row.pieces = row.pieces.filter(stays);
  parts.rows = parts.rows.filter((row) => row.pieces.length && (row.box = around(row.pieces)));
  parts.loose = parts.loose.filter((mark) => !holdsMiddle(box, mark.box) || stays(pieceOf([mark])));
  parts.pictures = [...parts.pictures.filter(stays), whole];
}

/**
 * Takes upright rules and frames out of the way, so that they join nothing.
 * @param {Parts} parts
 * @param {import("./print.js").Print} print
 */
export function setFramesAside(parts, print) {
  const words = parts.rows.flatMap((row) => row.pieces);
  parts.loose = parts.loose.filter((mark) => {
    if (heightOf(mark.box) <= 3 * TALLEST_LETTER * print.unit) return true;
    const framed = words.filter((word) => holdsMiddle(mark.box, word.box));
    let amongWords = 0;
    if (framed.length) forEachPixel(print, mark, () => amongWords++, intersection(around(framed), mark.box));
    const isFrame = 4 * framed.length > words.length && 20 * amongWords < mark.pixels;
    const isRule = mark.pixels < THICKEST_RULE * print.unit * heightOf(mark.box) && widthOf(mark.box) < print.unit;
    return !((isFrame || isRule) && parts.crumbs.push(pieceOf([mark])));
  });
}

/**
 * @param {Parts} parts
 * @param {number} unit
 */
export function placeStrays(parts, unit) {
  const tall = parts.loose.filter((mark) => heightOf(mark.box) > TALLEST_LETTER * unit);
  for (const marks of clustersOf(tall, (a, b) => gapX(a.box, b.box) < WIDEST_SPACE * unit && gapY(a.box, b.box) < 0)) {
    showWhole(parts, around(marks));
  }
  const leftwards = 2 * parts.rows.filter((row) => row.leftwards).length > parts.rows.length;
  /** @type {(gap: number) => (a: Mark, b: Mark) => boolean} */
  const within = (gap) => (a, b) => gapX(a.box, b.box) < gap * unit && gapY(a.box, b.box) < 0.15 * unit;
  for (const marks of clustersOf(parts.loose.splice(0), within(WIDEST_SPACE))) {
    const box = around(marks);
    const pieces = clustersOf(marks, within(WORD_SPACE)).map(pieceOf);
    const isSpeck = marks.every((mark) => Math.max(widthOf(mark.box), heightOf(mark.box)) < LARGEST_SPECK * unit);
    const reach = isSpeck ? 1 : widthOf(box) < WIDEST_NUMBER * unit ? FARTHEST_NUMBER : WIDEST_SPACE;
    const level = parts.rows.filter((row) => 2 * gapY(row.box, box) < -Math.min(heightOf(box), heightOf(row.box)));
    const row = cheapest(level, (other) => gapX(other.box, box));
    const picture = parts.pictures.find((other) => areaOf(intersection(grown(other.box, unit / 2, unit / 2), box)));
    if (heightOf(box) > TALLEST_LETTER * unit && !isSpeck) parts.pictures.push(pieceOf(marks));
    else if (row && gapX(row.box, box) < reach * unit) join(row, pieces);
    else if (picture) Object.assign(picture, { box: union(picture.box, box), marks: picture.marks.concat(marks) });
    else if (isSpeck && sum(marks.map((mark) => mark.pixels)) < unit ** 2 / 4) parts.crumbs.push(...pieces);
    else parts.rows.push(join({ box, pieces: [], paragraph: NO_PARAGRAPH, leftwards }, pieces));
  }
}

/**
 * @param {Row} row
 * @param {Piece[]} pieces
 */
function join(row, pieces) {
  for (const piece of pieces) {
    const follows = (/** @type {Piece} */ { box }) => (row.leftwards ? box.right < piece.box.right : box.left > piece.box.left);
    const next = row.pieces.findIndex(follows);
    row.pieces.splice(next < 0 ? row.pieces.length : next, 0, piece);
  }
  row.box = around(row.pieces);
  return row;
}
