// A page's words as lines, each with the way that it runs. It follows exports/text_lines.py.

import { around, heightOf, holdsMiddle, middleX, middleY, widthOf } from "../boxes.js";
import { runsOf } from "../lists.js";
import { runsLeftwards } from "./scripts.js";

/**
 * @typedef {import("../format/page_records.js").Word & {number: number}} NumberedWord
 * @typedef {"right" | "left" | "down" | "up"} Course
 * @typedef {{words: NumberedWord[], box: import("../boxes.js").Box, paragraph: number, course: Course}} TextLine
 */

/**
 * @param {import("../format/page_records.js").Word[]} words
 * @param {import("../format/page_records.js").Frame[]} frames
 * @returns {TextLine[]}
 */
export function linesOf(words, frames) {
  const numbered = words.map((word, number) => ({ ...word, number }));
  const columns = frames.filter((frame) => frame.vertical);
  return runsOf(numbered, (a, b) => a.line === b.line && a.paragraph === b.paragraph).map((run) => {
    const box = around(run);
    const course = courseOf(run, columns.some((column) => holdsMiddle(column.box, box)));
    return { words: run, box, paragraph: run[0].paragraph, course };
  });
}

/**
 * @param {NumberedWord[]} words
 * @param {boolean} isInColumn
 * @returns {Course}
 */
function courseOf(words, isInColumn) {
  const across = runsLeftwards(words.map((word) => word.text).join("")) ? "left" : "right";
  const [{ box: first, text }, last] = [words[0], words[words.length - 1].box];
  if (words.length > 1) {
    const fall = middleY(last) - middleY(first);
    if (Math.abs(fall) <= Math.abs(middleX(last) - middleX(first))) return across;
    return fall > 0 ? "down" : "up";
  }
  if (text.length > 1 && widthOf(first) > 2 * heightOf(first)) return across;
  // Two thin letters, as in "I," or "11", are taller than wide.
  return isInColumn || (text.length > 2 && heightOf(first) > 2 * widthOf(first)) ? "down" : across;
}
