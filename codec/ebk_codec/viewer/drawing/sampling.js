// The cubic resampling of spec/drawing.md.

import { heightOf, widthOf } from "../boxes.js";

/** @typedef {ReturnType<typeof tapsOf>} Taps */

/** @type {(d: number) => number} */
const cubic = (d) => (d < 1 ? (1.5 * d - 2.5) * d * d + 1 : d < 2 ? ((2.5 - 0.5 * d) * d - 4) * d + 2 : 0);

/**
 * For outputs `from` to `to` of an axis of `n` samples that becomes `m`: the first of `count` inputs, and the weights.
 * @param {number} n
 * @param {number} m
 * @param {number} from
 * @param {number} to
 */
function tapsOf(n, m, from, to) {
  const spread = Math.max(1, n / m);
  const count = n === m ? 1 : Math.min(n, Math.ceil(4 * spread));
  const [firsts, weights] = [new Int32Array(to - from), new Float32Array((to - from) * count)];
  for (let i = 0; i < to - from; i++) {
    const centre = ((from + i + 0.5) * n) / m - 0.5;
    firsts[i] = n === m ? from + i : Math.max(0, Math.min(n - count, Math.floor(centre - 2 * spread) + 1));
    let total = 0;
    for (let k = 0; k < count; k++) total += weights[i * count + k] = cubic(Math.abs(firsts[i] + k - centre) / spread);
    for (let k = 0; k < count; k++) weights[i * count + k] /= total;
  }
  return { count, firsts, weights };
}

/** The part `window` of a picture that is stretched to `width` and `height`, a row at a time from the top. */
export class Stretcher {
  /**
   * @param {import("../streams/pictures.js").Pixels} picture
   * @param {number} width
   * @param {number} height
   * @param {import("../boxes.js").Box} window
   */
  constructor(picture, width, height, window) {
    this.picture = picture;
    this.across = tapsOf(picture.width, width, window.left, window.right);
    this.down = tapsOf(picture.height, height, window.top, window.bottom);
    this.length = picture.channels * widthOf(window);
    // Each row of the picture is stretched once, and kept while rows of the result need it.
    this.rows = Array.from({ length: this.down.count }, () => {
      return { y: -1, isBlank: false, samples: new Float32Array(this.length) };
    });
    this.mixed = new Float32Array(this.length);
  }

  /**
   * Puts samples `from` to `to` of a row of the window into `result`.
   * @param {number} y
   * @param {number} from
   * @param {number} to
   * @param {Uint8ClampedArray} result
   */
  mix(y, from, to, result) {
    const { down, mixed } = this;
    const [first, at] = [down.firsts[y], y * down.count];
    if (down.count === 4) {
      const [a, b, c, d] = [this.row(first), this.row(first + 1), this.row(first + 2), this.row(first + 3)];
      if (a.isBlank && b.isBlank && c.isBlank && d.isBlank) result.fill(0, from, to);
      else mixFour(a.samples, b.samples, c.samples, d.samples, down.weights.subarray(at, at + 4), from, to, result);
      return;
    }
    mixed.fill(0, from, to);
    for (let k = 0; k < down.count; k++) {
      const { isBlank, samples } = this.row(first + k);
      if (!isBlank) addRow(mixed, samples, down.weights[at + k], from, to);
    }
    result.set(mixed.subarray(from, to), from);
  }

  /** @param {number} y of the picture */
  row(y) {
    const { data, width, channels } = this.picture;
    const row = this.rows[y % this.rows.length];
    if (row.y !== y) row.isBlank = !stretchRow(data, y * width * channels, channels, this.across, row.samples);
    row.y = y;
    return row;
  }
}

/**
 * The part `window` of a picture that is stretched to `width` and `height`.
 * @param {import("../streams/pictures.js").Pixels} picture
 * @param {number} width
 * @param {number} height
 * @param {import("../boxes.js").Box} window
 */
export function stretched(picture, width, height, window) {
  const { channels, data } = picture;
  const length = channels * widthOf(window);
  const result = new Uint8ClampedArray(length * heightOf(window));
  const isCopy = width === picture.width && height === picture.height;
  const stretcher = isCopy ? null : new Stretcher(picture, width, height, window);
  for (let y = 0; y < heightOf(window); y++) {
    const start = channels * ((window.top + y) * width + window.left);
    if (stretcher) stretcher.mix(y, 0, length, result.subarray(y * length, (y + 1) * length));
    else result.set(data.subarray(start, start + length), y * length);
  }
  return result;
}

/**
 * Gives whether the row holds anything but zeros.
 * @param {Uint8Array | Uint8ClampedArray} data
 * @param {number} start
 * @param {number} channels
 * @param {Taps} taps
 * @param {Float32Array} samples
 */
function stretchRow(data, start, channels, { count, firsts, weights }, samples) {
  let filled = start + channels * firsts[0];
  const end = start + channels * (firsts[firsts.length - 1] + count);
  while (filled < end && data[filled] === 0) filled++;
  if (filled === end) {
    samples.fill(0);
    return false;
  }
  for (let x = 0; x < firsts.length; x++) {
    for (let channel = 0; channel < channels; channel++) {
      let total = 0;
      for (let k = 0, at = start + channels * firsts[x] + channel; k < count; k++, at += channels) {
        total += weights[x * count + k] * data[at];
      }
      samples[channels * x + channel] = total;
    }
  }
  return true;
}

/**
 * Enlarging always mixes four rows, and is most of the work.
 * @param {Float32Array} a
 * @param {Float32Array} b
 * @param {Float32Array} c
 * @param {Float32Array} d
 * @param {Float32Array} weights
 * @param {number} from
 * @param {number} to
 * @param {Uint8ClampedArray} result
 */
function mixFour(a, b, c, d, weights, from, to, result) {
  const [p, q, r, s] = [weights[0], weights[1], weights[2], weights[3]];
  for (let i = from; i < to; i++) result[i] = (p * a[i] + q * b[i] + r * c[i] + s * d[i] + 0.5) | 0;
}

/**
 * @param {Float32Array} mixed
 * @param {Float32Array} samples
 * @param {number} weight
 * @param {number} from
 * @param {number} to
 */
function addRow(mixed, samples, weight, from, to) {
  for (let i = from; i < to; i++) mixed[i] += weight * samples[i];
}
