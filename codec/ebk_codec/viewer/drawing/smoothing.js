// Shades to coverage, the Gaussian and the tone curve, to the bit as spec/drawing.md defines them.

import { sum } from "../lists.js";

/**
 * @param {Uint8Array | Uint8ClampedArray} values
 * @param {Uint8Array} table
 */
export function lookedUp(values, table) {
  const result = new Uint8Array(values.length);
  for (let i = 0; i < values.length; i++) result[i] = table[values[i]];
  return result;
}

/** @param {Uint8Array} knots */
export function toneTable(knots) {
  return new Uint8Array(256).map((_, value) => {
    const knot = value >> 4;
    return Math.floor(knots[knot] + ((knots[knot + 1] - knots[knot]) * (value & 15)) / (knot === 15 ? 15 : 16) + 0.5);
  });
}

/**
 * From the centre outwards, and without the zeros at the end.
 * @param {number} sigma
 */
function gaussian(sigma) {
  const side = Array.from({ length: Math.ceil(3 * sigma) }, (_, i) => Math.exp(-((i + 1) ** 2) / (2 * sigma ** 2)));
  const weights = side.map((g) => Math.floor((256 * g) / (1 + 2 * sum(side)) + 0.5)).filter(Boolean);
  return Int32Array.of(256 - 2 * sum(weights), ...weights);
}

/**
 * In place.
 * @param {Uint8Array} coverage
 * @param {number} width
 * @param {number} sigma
 */
export function blur(coverage, width, sigma) {
  const [weights, height] = [gaussian(sigma), coverage.length / width];
  const reach = weights.length - 1;
  if (!reach) return;
  // Rows are held as quads of pixels, the first of which repeat the page's edge, as do the last.
  const margin = Math.ceil(reach / 4);
  const rowAt = (/** @type {number} */ y) => {
    const start = Math.max(0, Math.min(height - 1, y)) * width;
    const row = new Uint8Array(4 * (Math.ceil(width / 4) + 2 * margin));
    row.fill(coverage[start], 0, 4 * margin).fill(coverage[start + width - 1], 4 * margin + width);
    row.set(coverage.subarray(start, start + width), 4 * margin);
    return new Int32Array(row.buffer);
  };
  const rows = Array.from({ length: 2 * reach + 1 }, (_, n) => rowAt(n - reach));
  const mixed = new Int32Array(rows[0].length);
  for (let y = 0; y < height; y++) {
    blurDown(rows, weights, mixed);
    rows.shift();
    rows.push(rowAt(y + reach + 1));
    blurAcross(mixed, margin, weights, coverage.subarray(y * width, (y + 1) * width));
  }
}

/**
 * No sum passes 16 bits, so one product serves two pixels.
 * @param {Int32Array[]} rows
 * @param {Int32Array} weights
 * @param {Int32Array} mixed
 */
function blurDown(rows, weights, mixed) {
  const reach = weights.length - 1;
  for (let quad = 0; quad < mixed.length; quad++) {
    let even = 0x800080;
    let odd = 0x800080;
    for (let n = 0; n < rows.length; n++) {
      const four = rows[n][quad];
      if (four === 0) continue;
      even = (even + Math.imul(four & 0xff00ff, weights[Math.abs(n - reach)])) | 0;
      odd = (odd + Math.imul((four >> 8) & 0xff00ff, weights[Math.abs(n - reach)])) | 0;
    }
    mixed[quad] = ((even >> 8) & 0xff00ff) | (odd & ~0xff00ff);
  }
}

/**
 * @param {Int32Array} quads
 * @param {number} margin
 * @param {Int32Array} weights
 * @param {Uint8Array} result
 */
function blurAcross(quads, margin, weights, result) {
  const row = new Uint8Array(quads.buffer);
  result.fill(0);
  for (let quad = 0; 4 * quad < result.length; quad++) {
    let inked = 0;
    for (let n = 0; n <= 2 * margin; n++) inked |= quads[quad + n];
    for (let x = 4 * quad; inked && x < Math.min(4 * quad + 4, result.length); x++) {
      const at = x + 4 * margin;
      let total = 128 + weights[0] * row[at];
      for (let i = 1; i < weights.length; i++) total += weights[i] * (row[at - i] + row[at + i]);
      result[x] = total >> 8;
    }
  }
}
