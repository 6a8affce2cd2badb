// Shades to coverage, the Gaussian and the tone curve, to the bit as spec/drawing.md defines them.

import { sum } from "../lists.js";

/**
 * In place, and four at a time, since most of a page is blank.
 * @param {Uint8Array} values
 * @param {Uint8Array} table
 */
export function lookUp(values, table) {
  const quads = new Int32Array(values.buffer, values.byteOffset, values.length >> 2);
  const keepsBlank = table[0] === 0;
  for (let n = 0; n < quads.length; n++) {
    const four = quads[n];
    if (four === 0 && keepsBlank) continue;
    const low = table[four & 255] | (table[(four >> 8) & 255] << 8);
    quads[n] = low | (table[(four >> 16) & 255] << 16) | (table[four >>> 24] << 24);
  }
  for (let i = 4 * quads.length; i < values.length; i++) values[i] = table[values[i]];
  return values;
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
  const [side, height] = [gaussian(sigma), coverage.length / width];
  const reach = side.length - 1;
  if (!reach) return;
  const weights = Int32Array.from({ length: 2 * reach + 1 }, (_, n) => side[Math.abs(n - reach)]);
  // The rows within reach are held in a ring, as quads of pixels. The first of each repeat the page's edge, as do the
  // last. `inked` counts, for each column of quads, those in the ring that are not blank.
  const margin = Math.ceil(reach / 4);
  const pitch = Math.ceil(width / 4) + 2 * margin;
  const [ring, inked, mixed] = [weights.length, 1, 1].map((rows) => new Int32Array(rows * pitch));
  const incoming = new Uint8Array(4 * pitch);
  const [quads, mixedPixels] = [new Int32Array(incoming.buffer), new Uint8Array(mixed.buffer)];
  for (let y = -2 * reach, slot = 0; y < height; y++) {
    const start = Math.max(0, Math.min(height - 1, y + reach)) * width;
    incoming.fill(coverage[start], 0, 4 * margin).fill(coverage[start + width - 1], 4 * margin + width);
    incoming.set(coverage.subarray(start, start + width), 4 * margin);
    replaceRow(ring, slot * pitch, quads, inked);
    slot = (slot + 1) % weights.length;
    if (y < 0) continue;
    blurDown(ring, slot * pitch, inked, weights, mixed);
    blurAcross(mixed, mixedPixels, margin, side, coverage.subarray(y * width, (y + 1) * width));
  }
}

/**
 * @param {Int32Array} ring
 * @param {number} start
 * @param {Int32Array} quads
 * @param {Int32Array} inked
 */
function replaceRow(ring, start, quads, inked) {
  for (let quad = 0; quad < quads.length; quad++) {
    const old = ring[start + quad];
    if (old === quads[quad]) continue;
    ring[start + quad] = quads[quad];
    inked[quad] += (old ? 0 : 1) - (quads[quad] ? 0 : 1);
  }
}

/**
 * No sum passes 16 bits, so one product serves two pixels.
 * @param {Int32Array} ring
 * @param {number} start of its topmost row
 * @param {Int32Array} inked
 * @param {Int32Array} weights
 * @param {Int32Array} mixed
 */
function blurDown(ring, start, inked, weights, mixed) {
  const pitch = mixed.length;
  mixed.fill(0);
  for (let quad = 0; quad < pitch; quad++) {
    if (inked[quad] === 0) continue;
    let even = 0x800080;
    let odd = 0x800080;
    for (let n = 0, at = start + quad; n < weights.length; n++, at += pitch) {
      const four = ring[at < ring.length ? at : at - ring.length];
      even = (even + Math.imul(four & 0xff00ff, weights[n])) | 0;
      odd = (odd + Math.imul((four >> 8) & 0xff00ff, weights[n])) | 0;
    }
    mixed[quad] = ((even >> 8) & 0xff00ff) | (odd & ~0xff00ff);
  }
}

/**
 * @param {Int32Array} quads
 * @param {Uint8Array} row the same bytes
 * @param {number} margin
 * @param {Int32Array} weights from the centre outwards
 * @param {Uint8Array} result
 */
function blurAcross(quads, row, margin, weights, result) {
  result.fill(0);
  for (let quad = 0, done = 0; quad < quads.length; quad++) {
    if (quads[quad] === 0) continue;
    const end = Math.min(4 * (quad - margin) + 3 + weights.length, result.length);
    for (let x = Math.max(done, 4 * (quad - margin) + 1 - weights.length); x < end; x++) {
      const at = x + 4 * margin;
      let total = 128 + Math.imul(weights[0], row[at]);
      for (let i = 1; i < weights.length; i++) total = (total + Math.imul(weights[i], row[at - i] + row[at + i])) | 0;
      result[x] = total >> 8;
    }
    done = Math.max(done, end);
  }
}
