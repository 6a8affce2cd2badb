// Finds tables, whose meaning lies in where their words stand. A table in a grid is already one picture.

import { around, gapX, gapY, heightOf, widthOf } from "../boxes.js";
import { clustersOf, median, runsOf } from "../lists.js";
import { phrasesOf } from "./words.js";

/** @typedef {import("./words.js").Row} Row */

// In type heights.
const NARROWEST_PROSE = 10;
const ROW_GAP = 2;
const FEWEST_ROWS = 3;

/**
 * A table is a stack of levels that each have two cells that are no prose, or a number beside another cell.
 * @param {Row[]} rows
 * @param {number} unit
 */
export function findTables(rows, unit) {
  const cells = runsOf(rows, (a, b) => a.paragraph === b.paragraph).flatMap((paragraph) => {
    const cut = paragraph.flatMap((row) => phrasesOf(row.pieces, unit));
    const isProse = median(cut.map((pieces) => widthOf(around(pieces)))) >= NARROWEST_PROSE * unit;
    return cut.map((pieces) => {
      const text = pieces.flatMap((piece) => piece.words.map((word) => word.text)).join("");
      return { box: around(pieces), isProse, isNumber: !/\p{L}{2}/u.test(text) };
    });
  });
  const levels = cells
    .filter((cell) => !cell.isProse || cell.isNumber)
    .map((cell) => {
      const level = cells.filter(({ box }) => 2 * gapY(box, cell.box) < -Math.min(heightOf(box), heightOf(cell.box)));
      return cell.isNumber ? level : level.filter((other) => !other.isProse);
    })
    .filter((level) => level.length > 1)
    .map((level) => ({ box: around(level) }));
  return clustersOf(levels, (a, b) => gapY(a.box, b.box) < ROW_GAP * unit && gapX(a.box, b.box) < 0)
    .filter((stack) => clustersOf(stack, (a, b) => gapY(a.box, b.box) < -unit / 3).length >= FEWEST_ROWS)
    .map(around);
}
