// What is printed on a page, as connected marks. It looks at the drawn page, so any layer may hold them.

import { areaOf, boxOf, grown, holdsMiddle, intersection, scaled } from "../boxes.js";
import { groundsOf } from "../drawing/graphics.js";
import { DARKEST_PAPER, luma, paperColour } from "../drawing/night.js";
import { drawPage } from "../drawing/page.js";

/**
 * @typedef {import("../boxes.js").Box} Box
 * @typedef {{label: number, box: Box, pixels: number}} Mark
 * @typedef {NonNullable<ReturnType<typeof findPrint>>} Print
 */

// Print is darker than this share of its paper in some channel. Ink is print from this coverage on, however pale.
const PAPER_SHARE = 0.8;
const LEAST_COVERAGE = 24;
// A ground is there to keep something pale.
const GROUND_SHARE = 0.9;
// In pixels, around text that reaches into a picture.
const CLEARANCE = 2;
// A patch that is darker than this share of the page's usual paper is a picture, not a shadow.
const DEEPEST_SHADOW = 0.75;
// In type heights.
const CELL = 3;

/**
 * Null for a page on a dark ground. `labels` has the number of each pixel's mark, from 1.
 * @param {import("../drawing/layers.js").Layers} layers
 * @param {number} scale
 * @param {number} unit the type height at that scale
 * @param {Box[]} phrases the boxes of runs of words, at that scale
 */
export function findPrint(layers, scale, unit, phrases) {
  const picture = drawPage(layers, scale);
  const { width, height, data } = picture;
  const whole = boxOf(0, 0, width, height);
  const usual = paperColour(picture);
  if (luma(usual[0], usual[1], usual[2]) < DARKEST_PAPER) return null;
  const paperAt = (/** @type {Box} */ box) =>
    paperColour(picture, intersection(box, whole), 12).map((value, i) => Math.max(value, DEEPEST_SHADOW * usual[i]));
  const labels = new Int32Array(width * height);
  const side = Math.ceil(CELL * unit);
  /** @type {(part: Box, share: number) => void} */
  const addDarker = (part, share) => {
    for (let top = part.top; top < part.bottom; top += side) {
      for (let left = part.left; left < part.right; left += side) {
        const cell = intersection(boxOf(left, top, left + side, top + side), part);
        const [red, green, blue] = paperAt(cell).map((value) => share * value);
        for (let y = top; y < cell.bottom; y++) {
          for (let at = y * width + left; at < y * width + cell.right; at++) {
            if (data[4 * at] < red || data[4 * at + 1] < green || data[4 * at + 2] < blue) labels[at] = -1;
          }
        }
      }
    }
  };
  /** @type {(box: Box, label: number) => void} */
  const fill = ({ left, top, right, bottom }, label) => {
    for (let y = top; left < right && y < bottom; y++) labels.fill(label, y * width + left, y * width + right);
  };
  const under = groundsOf(layers);
  const [grounds, pictures] = [true, false].map((wanted) =>
    layers.pictures
      .filter(({ box }) => under.has(box) === wanted)
      .map(({ box }) => intersection(scaled(box, scale), whole))
      .filter(areaOf),
  );
  // All of a picture is print, but it must not join the letters that stand next to it.
  for (const box of pictures) fill(box, -1);
  for (const phrase of phrases.filter((each) => !pictures.some((box) => holdsMiddle(box, each)))) {
    fill(intersection(grown(phrase, CLEARANCE, CLEARANCE), whole), 0);
  }
  addDarker(whole, PAPER_SHARE);
  for (const box of grounds) addDarker(box, GROUND_SHARE);
  if (layers.ink) addInk(labels, width, layers.ink.coverage);
  return { labels, width, whole, scale, unit, paperAt, marks: labelMarks(labels, width) };
}

/**
 * @param {Int32Array} labels
 * @param {number} width
 * @param {import("../streams/pictures.js").Pixels} coverage
 */
function addInk(labels, width, coverage) {
  const [across, down] = [width / coverage.width, labels.length / width / coverage.height];
  for (let y = 0, at = 0; y < coverage.height; y++) {
    const start = Math.floor((y + 0.5) * down) * width;
    for (let x = 0; x < coverage.width; x++, at++) {
      if (coverage.data[at] >= LEAST_COVERAGE) labels[start + Math.floor((x + 0.5) * across)] = -1;
    }
  }
}

/**
 * Numbers the pixels that are -1, with their eight neighbours.
 * @param {Int32Array} labels
 * @param {number} width
 */
function labelMarks(labels, width) {
  /** @type {Mark[]} */
  const marks = [];
  for (let seed = 0; (seed = labels.indexOf(-1, seed)) >= 0; ) {
    const mark = emptyMark(marks.length + 1);
    labels[seed] = mark.label;
    for (const waiting = [seed]; waiting.length; ) {
      const at = Number(waiting.pop());
      const x = at % width;
      addPixel(mark, x, (at - x) / width);
      for (let row = at < width ? at : at - width; row <= at + width && row < labels.length; row += width) {
        for (let near = x ? row - 1 : row; near <= (x < width - 1 ? row + 1 : row); near++) {
          if (labels[near] !== -1) continue;
          labels[near] = mark.label;
          waiting.push(near);
        }
      }
    }
    marks.push(mark);
  }
  return marks;
}

/** @type {(label: number) => Mark} */
export const emptyMark = (label) => ({ label, box: boxOf(1e9, 1e9, 0, 0), pixels: 0 });

/**
 * @param {Mark} mark
 * @param {number} x
 * @param {number} y
 */
export function addPixel(mark, x, y) {
  const { box } = mark;
  box.left = Math.min(box.left, x);
  box.top = Math.min(box.top, y);
  box.right = Math.max(box.right, x + 1);
  box.bottom = Math.max(box.bottom, y + 1);
  mark.pixels++;
}

/**
 * @param {Print} print
 * @param {Mark} mark
 * @param {(x: number, y: number, at: number) => void} visit
 */
export function forEachPixel({ labels, width }, mark, visit, box = mark.box) {
  for (let y = box.top; y < box.bottom; y++) {
    for (let x = box.left; x < box.right; x++) if (labels[y * width + x] === mark.label) visit(x, y, y * width + x);
  }
}
