// A page's compact ink and the book's glyph dictionary, as spec/compact.md defines them.

import { check } from "../refusal.js";
import { BitReader } from "./compact_bits.js";
import { copyMark, paintGlyph, readPlacements } from "./compact_glyphs.js";
import { INPUTS, SETS } from "./compact_mixer.js";
import { PixelDecoder } from "./compact_pixels.js";

/**
 * @typedef {import("./compact_glyphs.js").Glyph} Glyph
 * @typedef {{glyphs: Glyph[], weights: Map<number, Int16Array>}} Dictionary
 */

const [MAX_SHEETS, MAX_GLYPHS, MAX_BEARING] = [8, 16384, 4095];
const [SHEET_WIDTH, SHEET_GAP, MAX_SHEET_ROWS] = [1024, 2, 8192];

/**
 * @param {Uint8Array} data
 * @param {number} width
 * @param {number} height
 * @param {number} levels
 * @param {Dictionary} dictionary
 */
export function decodeCompact(data, width, height, levels, { glyphs, weights }) {
  const reader = new BitReader(data);
  const shades = readPlane(reader, width, height, levels, glyphs, weights.get(levels));
  reader.finish();
  return shades;
}

/** @param {Uint8Array | null} data */
export function readDictionary(data) {
  /** @type {Dictionary} */
  const dictionary = { glyphs: [], weights: new Map() };
  if (!data) return dictionary;
  const reader = new BitReader(data);
  for (let sheets = reader.number(MAX_SHEETS), rows = 0; sheets; sheets--) {
    rows += readSheet(reader, dictionary.glyphs, MAX_SHEET_ROWS - rows);
  }
  for (const levels of [2, 4]) {
    if (!reader.number(1)) continue;
    const changes = reader.list((levels - 1) * SETS * INPUTS, -64, 64);
    dictionary.weights.set(levels, defaultWeights(levels).map((weight, i) => weight + 256 * changes[i]));
  }
  reader.finish();
  return dictionary;
}

/** @type {(levels: number) => Int16Array} */
const defaultWeights = (levels) =>
  new Int16Array((levels - 1) * SETS * INPUTS).map((_, i) => (i % INPUTS < 4 ? 1024 : 0));

/**
 * Adds to `glyphs`, and gives the sheet's height.
 * @param {BitReader} reader
 * @param {Glyph[]} glyphs
 * @param {number} rowsLeft
 */
function readSheet(reader, glyphs, rowsLeft) {
  const levels = 2 << reader.number(2);
  const count = 1 + reader.number(MAX_GLYPHS - 1 - glyphs.length);
  const [widths, heights] = [0, 1].map(() => reader.list(count, 1, 255));
  const [leads, drops, advances] = [0, 1, 2].map(() => reader.list(count, -MAX_BEARING, MAX_BEARING));
  let [left, top, bottom] = [0, 0, 0];
  const corners = widths.map((width, n) => {
    if (left + width > SHEET_WIDTH) [left, top] = [0, bottom + SHEET_GAP];
    const corner = top * SHEET_WIDTH + left;
    [left, bottom] = [left + width + SHEET_GAP, Math.max(bottom, top + heights[n])];
    return corner;
  });
  check(bottom <= rowsLeft, "its glyphs are too large");
  const shades = readPlane(reader, SHEET_WIDTH, bottom, levels, glyphs);
  corners.forEach((corner, n) => {
    const [width, height] = [widths[n], heights[n]];
    const greys = new Uint8Array((width + 2) * (height + 2));
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        greys[(y + 1) * (width + 2) + x + 1] = (shades[corner + y * SHEET_WIDTH + x] * 255) / (levels - 1);
      }
    }
    const [lead, drop, advance] = [leads[n], drops[n] - 4 * height, advances[n] + 4 * width];
    glyphs.push({ width, height, lead, drop, advance, greys });
  });
  return bottom;
}

/**
 * @param {BitReader} reader
 * @param {number} width
 * @param {number} height
 * @param {number} levels
 * @param {Glyph[]} glyphs
 */
function readPlane(reader, width, height, levels, glyphs, weights = defaultWeights(levels)) {
  const placements = readPlacements(reader, glyphs, width * height);
  const plane = { shades: new Uint8Array(width * height), hints: new Uint8ClampedArray(width * height), width, height };
  for (const placement of placements) paintGlyph(plane, placement);
  const copies = placements.filter(({ source }) => source).sort((a, b) => (a.y >> 2) - (b.y >> 2));
  const decoder = new PixelDecoder(reader, levels, weights);
  for (let y = 0, copied = 0; y < height; y++) {
    while (copied < copies.length && copies[copied].y >> 2 <= y + 2) copyMark(plane, copies[copied++], decoder.scale);
    decoder.row(plane, y);
  }
  return plane.shades;
}
