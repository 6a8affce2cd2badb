// Draws a part of a page at any scale: paper, pictures, ink, then rules.

import { areaOf, boxOf, grown, heightOf, intersection, scaled, shifted, wholeAt, widthOf } from "../boxes.js";
import { clamp } from "../lists.js";
import { stretched } from "./sampling.js";
import { lookedUp } from "./smoothing.js";

/** @typedef {import("../boxes.js").Box} Box */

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
    const early = scale < 1 ? { ...ink.coverage, data: lookedUp(ink.coverage.data, ink.tone) } : ink.coverage;
    const coverage = stretched(early, width, height, window);
    const colours = filled(ink.colour, width, height, window);
    layInk(canvas.data, colours, scale < 1 ? new Uint8Array(coverage.buffer) : lookedUp(coverage, ink.tone));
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
  if (fill.data.length > 4) return stretched(fill, width, height, window);
  return new Uint8ClampedArray(new Uint32Array(areaOf(window)).fill(new Uint32Array(fill.data.buffer)[0]).buffer);
}

/** @type {(under: number, over: number, coverage: number) => number} */
const blended = (under, over, coverage) => ((under * (255 - coverage) + over * coverage + 127) / 255) | 0;

/**
 * @param {Uint8ClampedArray} canvas
 * @param {Uint8ClampedArray} colours
 * @param {Uint8Array} coverage
 */
function layInk(canvas, colours, coverage) {
  for (let n = 0; n < coverage.length; n++) {
    if (coverage[n]) for (let i = 4 * n; i < 4 * n + 3; i++) canvas[i] = blended(canvas[i], colours[i], coverage[n]);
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
