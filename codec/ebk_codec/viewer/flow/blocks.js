// Puts rows and pictures in reading order, as paragraphs whose words can be broken into lines anew.

import { around, gapX, gapY, heightOf, holdsMiddle, middleX, middleY, widthOf } from "../boxes.js";
import { cheapest, runsOf } from "../lists.js";
import { paragraphOf, textOf } from "./paragraphs.js";
import { NO_PARAGRAPH } from "./strays.js";
import { TALLEST_INITIAL } from "./words.js";

/**
 * @typedef {import("./paragraphs.js").Block} Block
 * @typedef {import("../boxes.js").Box} Box
 * @typedef {import("./words.js").Piece} Piece
 * @typedef {import("./words.js").Row} Row
 */

const PICTURE = -2;

/**
 * @param {import("./strays.js").Parts} parts
 * @param {Box[]} headings
 * @param {import("./print.js").Print} print
 * @returns {Block[]}
 */
export function blocksOf({ rows, pictures, crumbs }, headings, print) {
  const ordered = rows.filter((row) => row.paragraph !== NO_PARAGRAPH);
  const measure = around([...rows, ...pictures]);
  const others = [
    ...rows.filter((row) => row.paragraph === NO_PARAGRAPH),
    ...pictures.map((piece) => ({ box: piece.box, pieces: [piece], paragraph: PICTURE, leftwards: false })),
  ];
  const columns = new Map(runsOf(ordered, isSameParagraph).map((run) => [run[0].paragraph, around(run)]));
  for (const other of others.sort((a, b) => a.box.top - b.box.top)) insert(ordered, other, columns, print.unit);
  /** @type {(kind: Block["kind"], pieces: Piece[]) => Block} */
  const plain = (kind, pieces) => {
    const settings = pieces.map((piece) => ({ piece, text: textOf(piece), drop: 0, indent: 0, then: " " }));
    return { kind, centred: true, leftwards: false, size: 1, settings };
  };
  const blocks = runsOf(ordered, isSameParagraph).map((run) => {
    if (run[0].paragraph === PICTURE) return plain("picture", run[0].pieces);
    const isHeading = headings.some((box) => holdsMiddle(box, run[0].box));
    return paragraphOf(run, isHeading ? "heading" : "text", measure, print);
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
  if (other.paragraph === NO_PARAGRAPH && above && below && isSameParagraph(above, below)) {
    other.paragraph = above.paragraph;
  }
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
