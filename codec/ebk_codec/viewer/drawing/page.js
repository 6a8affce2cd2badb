// Draws a part of a page at any scale: paper, pictures, ink, then rules.

import { areaOf, boxOf, grown, heightOf, intersection, scaled, shifted, wholeAt, widthOf } from "../boxes.js";
import { clamp } from "../lists.js";
import { Stretcher, stretched } from "./sampling.js";
import { lookUp } from "./smoothing.js";

/** @typedef {import("../boxes.js").Box} Box */

// Ink is laid in runs of so many pixels, between which bare paper is skipped.
const RUN = 32;
const PAIR = 0xff00ff;

/**
 * @param {import("./layers.js").Layers} layers
 * @param {number} scale
 * @param {Box} window in pixels of the scaled page
 */
export function drawPage({ page, paper, pictures, ink }, scale, window = wholeAt(page, scale)) {
  const { right: width, bottom: height } = wholeAt(page, scale);
  const canvas = new ImageData(filled(paper, width, height, window), widthOf(window));
  for (const { box, pixels } of pictures) {
    const place = scaled(box, scale);
    const seen = intersection(place, window);
    if (!areaOf(seen)) continue;
    const part = stretched(pixels, widthOf(place), heightOf(place), shifted(seen, -place.left, -place.top));
    for (let y = 0, length = 4 * widthOf(seen); y < heightOf(seen); y++) {
      const at = (seen.top - window.top + y) * canvas.width + seen.left - window.left;
      canvas.data.set(part.subarray(y * length, (y + 1) * length), 4 * at);
    }
  }
  if (ink) {
    // Toned before it is reduced, type keeps its weight; toned after it is enlarged, its edges stay crisp.
    const early = scale < 1 ? { ...ink.coverage, data: lookUp(ink.coverage.data.slice(), ink.tone) } : ink.coverage;
    const coverage = new Uint8Array(stretched(early, width, height, window).buffer);
    const stretcher = ink.colour.data.length > 4 ? new Stretcher(ink.colour, width, height, window) : null;
    layInk(canvas, scale < 1 ? coverage : lookUp(coverage, ink.tone), ink.colour, stretcher);
  }
  for (const rule of page.rules) drawRule(canvas, window, rule, scale);
  return canvas;
}

/**
 * @param {import("../streams/pictures.js").Pixels} fill
 * @param {number} width
 * @param {number} height
 * @param {Box} window
 */
function filled(fill, width, height, window) {
  return fill.data.length > 4 ? stretched(fill, width, height, window) : plain(fill, areaOf(window));
}

/**
 * So many pixels of the fill's first colour.
 * @param {import("../streams/pictures.js").Pixels} fill
 * @param {number} count
 */
function plain(fill, count) {
  return new Uint8ClampedArray(new Uint32Array(count).fill(new Uint32Array(fill.data.buffer)[0]).buffer);
}

/** @type {(under: number, over: number, coverage: number) => number} */
const blended = (under, over, coverage) => ((under * (255 - coverage) + over * coverage + 127) / 255) | 0;

/**
 * Its colour is worked out only where there is ink.
 * @param {ImageData} canvas
 * @param {Uint8Array} coverage
 * @param {import("../streams/pictures.js").Pixels} fill
 * @param {Stretcher | null} stretcher for a fill of more than one colour
 */
function layInk({ data, width, height }, coverage, fill, stretcher) {
  const colours = plain(fill, width);
  const [pixels, paints] = [new Int32Array(data.buffer), new Int32Array(colours.buffer)];
  const quads = new DataView(coverage.buffer);
  for (let y = 0; y < height; y++) {
    const start = y * width;
    for (let from = 0, to = 0; from < width; from = to) {
      while (from + 4 < width && quads.getInt32(start + from, true) === 0) from += 4;
      to = Math.min(from + RUN, width);
      if (stretcher) stretcher.mix(y, 4 * from, 4 * to, colours);
      blendRun(pixels, paints, coverage, start, from, to);
    }
  }
}

/**
 * As `blended`, for two samples at a time: x / 255 is (x + 1 + (x >> 8)) >> 8 for any x of 16 bits.
 * @param {Int32Array} pixels
 * @param {Int32Array} paints of one row
 * @param {Uint8Array} coverage
 * @param {number} start of the row
 * @param {number} from
 * @param {number} to
 */
function blendRun(pixels, paints, coverage, start, from, to) {
  for (let x = from; x < to; x++) {
    const ink = coverage[start + x];
    if (ink === 0) continue;
    const under = pixels[start + x];
    const over = paints[x];
    const even = (Math.imul(under & PAIR, 255 - ink) + Math.imul(over & PAIR, ink) + 0x7f007f) | 0;
    const odd = (Math.imul((under >> 8) & PAIR, 255 - ink) + Math.imul((over >> 8) & PAIR, ink) + 0x7f007f) | 0;
    const low = ((even + 0x10001 + ((even >> 8) & PAIR)) >> 8) & PAIR;
    pixels[start + x] = low | ((odd + 0x10001 + ((odd >> 8) & PAIR)) & ~PAIR);
  }
}

/**
 * @param {ImageData} canvas
 * @param {Box} window
 * @param {import("../format/values.js").Rule} rule
 * @param {number} scale
 */
function drawRule({ data, width }, window, rule, scale) {
  const [x, y, dx, dy, half] = [rule.x, rule.y, rule.dx, rule.dy, rule.thickness / 2].map((value) => value * scale);
  const length = Math.hypot(dx, dy);
  const ends = boxOf(x + Math.min(0, dx), y + Math.min(0, dy), x + Math.max(0, dx), y + Math.max(0, dy));
  const seen = intersection(scaled(grown(ends, half + 2, half + 2), 1), window);
  for (let row = seen.top; length && row < seen.bottom; row++) {
    for (let column = seen.left; column < seen.right; column++) {
      const u = ((column + 0.5 - x) * dx + (row + 0.5 - y) * dy) / length;
      const v = ((row + 0.5 - y) * dx - (column + 0.5 - x) * dy) / length;
      const along = clamp(Math.min(u + 0.5, length) - Math.max(u - 0.5, 0), 0, 1);
      const coverage = Math.round(255 * along * clamp(Math.min(v + 0.5, half) - Math.max(v - 0.5, -half), 0, 1));
      const at = 4 * ((row - window.top) * width + column - window.left);
      for (let i = 0; i < 3; i++) data[at + i] = blended(data[at + i], rule.colour[i], coverage);
    }
  }
}
