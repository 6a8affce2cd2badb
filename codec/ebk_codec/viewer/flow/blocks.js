// Puts rows and pictures in reading order, as paragraphs whose words can be broken into lines anew.

import { around, gapX, gapY, heightOf, holdsMiddle, middleX, middleY, widthOf } from "../boxes.js";
import { cheapest, median, runsOf } from "../lists.js";
import { isBroken, spaceBetween } from "../text/scripts.js";
import { NO_PARAGRAPH } from "./strays.js";

/**
 * `drop` is how far a piece hangs below the baseline, and `indent` the room before it. `then` is what follows it.
 * A block's `size` is that of its type, as a multiple of the page's.
 * @typedef {{piece: Piece, drop: number, indent: number, then: "" | " " | "\n"}} Setting
 * @typedef {{kind: "text" | "heading" | "picture" | "crumbs", centred: boolean, leftwards: boolean, size: number}} Manner
 * @typedef {Manner & {settings: Setting[]}} Block
 * @typedef {import("../boxes.js").Box} Box
 * @typedef {import("./words.js").Piece} Piece
 * @typedef {import("./words.js").Row} Row
 */

const PICTURE = -2;
// In type heights.
const TALLEST_INITIAL = 5;
const DEEPEST_INDENT = 3;
const NEIGHBOURHOOD = 5;

/**
 * @param {import("./strays.js").Parts} parts
 * @param {Box[]} headings
 * @param {number} unit
 * @returns {Block[]}
 */
export function blocksOf({ rows, pictures, crumbs }, headings, unit) {
  const ordered = rows.filter((row) => row.paragraph !== NO_PARAGRAPH);
  const measure = around([...rows, ...pictures]);
  const others = [
    ...rows.filter((row) => row.paragraph === NO_PARAGRAPH),
    ...pictures.map((piece) => ({ box: piece.box, pieces: [piece], paragraph: PICTURE, leftwards: false })),
  ];
  const columns = new Map(runsOf(ordered, isSameParagraph).map((run) => [run[0].paragraph, around(run)]));
  for (const other of others.sort((a, b) => a.box.top - b.box.top)) insert(ordered, other, columns, unit);
  /** @type {(kind: Block["kind"], pieces: Piece[]) => Block} */
  const plain = (kind, pieces) => {
    return { kind, centred: true, leftwards: false, size: 1, settings: pieces.map((piece) => ({ piece, drop: 0, indent: 0, then: " " })) };
  };
  const blocks = runsOf(ordered, isSameParagraph).map((run) => {
    if (run[0].paragraph === PICTURE) return plain("picture", run[0].pieces);
    const isHeading = headings.some((box) => holdsMiddle(box, run[0].box));
    return paragraphOf(run, isHeading ? "heading" : "text", measure, unit);
  });
  return crumbs.length ? [...blocks, plain("crumbs", crumbs)] : blocks;
}

/** @type {(a: Row, b: Row) => boolean} */
const isSameParagraph = (a, b) => a.paragraph === b.paragraph && a.paragraph !== PICTURE;

/**
 * Before the first row beside or below it in its column, or else after the last one above.
 * @param {Row[]} ordered
 * @param {Row} other
 * @param {Map<number, Box>} columns the box of each paragraph
 * @param {number} unit
 */
function insert(ordered, other, columns, unit) {
  const { box } = other;
  const columnOf = (/** @type {Row} */ row) => columns.get(row.paragraph) || row.box;
  const beside = ordered.filter((row) => gapX(columnOf(row), box) < unit / 2);
  const near = beside.length ? beside : ordered;
  const below = cheapest(near, (row) => (middleY(row.box) > box.top ? middleY(row.box) : Infinity));
  const above = cheapest(near, (row) => (middleY(row.box) <= box.top ? -middleY(row.box) : Infinity));
  if (below && other.paragraph === PICTURE && isInitial(box, below, unit)) {
    below.pieces.unshift(other.pieces[0]);
    below.box = { ...below.box, left: Math.min(below.box.left, box.left), right: Math.max(below.box.right, box.right) };
    return;
  }
  // What spans the columns beneath comes only after the other columns.
  const spans = above && below && widthOf(columnOf(below)) > 1.5 * Math.max(widthOf(columnOf(above)), widthOf(box));
  const at = above && (!below || spans) ? ordered.indexOf(above) + 1 : below ? ordered.indexOf(below) : 0;
  if (other.paragraph === NO_PARAGRAPH && above && below && isSameParagraph(above, below)) other.paragraph = above.paragraph;
  ordered.splice(at, 0, other);
}

/**
 * @param {Box} box
 * @param {Row} row
 * @param {number} unit
 */
function isInitial(box, row, unit) {
  const leads = row.leftwards ? middleX(box) > row.box.right : middleX(box) < row.box.left;
  const isSmall = Math.max(widthOf(box), heightOf(box)) < TALLEST_INITIAL * unit;
  return row.paragraph !== PICTURE && leads && isSmall && gapX(box, row.box) < unit && gapY(box, row.box) < 0;
}

/**
 * @param {Row[]} rows
 * @param {Block["kind"]} kind
 * @param {Box} measure the box of all the page's text
 * @param {number} unit
 * @returns {Block}
 */
function paragraphOf(rows, kind, measure, unit) {
  const leftwards = 2 * rows.filter((row) => row.leftwards).length > rows.length;
  const box = around(rows);
  /** @type {(row: Row, side: "left" | "right") => number} */
  const room = (row, side) => Math.abs(row.box[side] - box[side]);
  const isInset = (/** @type {Row} */ row) => widthOf(row.box) < widthOf(measure) - 2 * unit;
  const centred = rows.every((row) => Math.abs(middleX(row.box) - middleX(measure)) < unit) && rows.some(isInset);
  // Where the printer began a new line although the next word had room, the break is the author's.
  const early = rows.slice(1).map((next, n) => room(rows[n], leftwards ? "left" : "right") > widthOf(next.pieces[0].box) + unit / 2);
  const isVerse = 3 * early.filter(Boolean).length > early.length;
  /** @type {Setting[]} */
  const settings = [];
  rows.forEach((row, n) => {
    const next = rows[n + 1];
    const startsAnew = !n || settings[settings.length - 1].then === "\n";
    const breaks = next && (isVerse || early[n]);
    const letters = row.pieces.flatMap((piece) => piece.marks).filter((mark) => heightOf(mark.box) > unit / 3);
    row.pieces.forEach((piece, i) => {
      const after = row.pieces[i + 1];
      const [text, following] = [piece, after || (next && next.pieces[0]) || piece].map(textOf);
      const isJoined = after ? gapX(piece.box, after.box) < unit / 10 && !(text && following) : isBroken(text);
      const then = !after && breaks && !isJoined ? "\n" : isJoined ? "" : spaceBetween(text, following);
      const indent = !i && startsAnew && !centred ? Math.min(room(row, leftwards ? "right" : "left"), DEEPEST_INDENT * unit) : 0;
      const feet = letters.filter((mark) => gapX(mark.box, piece.box) < NEIGHBOURHOOD * unit).map((mark) => mark.box.bottom);
      const drop = piece.box.bottom - (feet.length ? baselineOf(feet) : row.box.bottom);
      settings.push({ piece, drop: drop > unit ? 0 : drop, indent, then: /** @type {Setting["then"]} */ (then) });
    });
  });
  const size = median(rows.flatMap((row) => row.pieces.map((piece) => heightOf(piece.box)))) / unit;
  return { kind, centred, leftwards, size: Math.min(Math.max(1, size), TALLEST_INITIAL), settings };
}

/**
 * Letters hang below the baseline far more often than they stop above it.
 * @type {(feet: number[]) => number}
 */
const baselineOf = (feet) => feet.sort((a, b) => a - b)[Math.floor(0.4 * feet.length)];

/** @type {(piece: Piece) => string} */
export const textOf = (piece) => piece.words.map((word) => word.text).join(" ");
