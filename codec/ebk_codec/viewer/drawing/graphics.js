// What a page's graphics are to a reader. Besides pictures, they hold tints under type and patches of pale print.

import { areaOf, intersection } from "../boxes.js";
import { sum } from "../lists.js";
import { WHITE_POINT, paperColour } from "./night.js";

/**
 * @typedef {import("../boxes.js").Box} Box
 * @typedef {import("../format/page_records.js").Page} Page
 * @typedef {import("../streams/pictures.js").Pixels} Pixels
 */

// Of a graphic's area.
const LEAST_TEXT_ON_A_GROUND = 0.5;
const LEAST_PAPER_IN_A_PATCH = 0.6;
const SAMPLES = 4000;

/**
 * Whether a graphic only lies under the page's text.
 * @param {Page} page
 * @param {Box} box
 */
export function isGround({ frames }, box) {
  return sum(frames.map((frame) => areaOf(intersection(frame.box, box)))) > LEAST_TEXT_ON_A_GROUND * areaOf(box);
}

/**
 * The boxes of the pictures that keep their tones at night.
 * @param {import("./layers.js").Layers} layers
 */
export function tonedPictures({ page, paper, pictures }) {
  const white = paperColour(paper);
  const patches = new Set(pictures.filter(({ pixels }) => isMostly(white, pixels)).map(({ box }) => box));
  const toned = page.graphics.filter(({ box, hasTones }) => hasTones && !patches.has(box) && !isGround(page, box));
  return toned.map(({ box }) => box);
}

/**
 * @param {number[]} white
 * @param {Pixels} pixels
 */
function isMostly(white, { data }) {
  let [seen, bare] = [0, 0];
  for (let at = 0; at < data.length; at += 4 * (1 | (data.length / 4 / SAMPLES)), seen++) {
    if (white.every((value, i) => data[at + i] >= WHITE_POINT * value)) bare++;
  }
  return bare > LEAST_PAPER_IN_A_PATCH * seen;
}
