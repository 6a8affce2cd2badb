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

/**
 * The part `window` of a picture that is stretched to `width` and `height`.
 * @param {import("../streams/pictures.js").Pixels} picture
 * @param {number} width
 * @param {number} height
 * @param {import("../boxes.js").Box} window
 */
export function stretched(picture, width, height, window) {
  const { channels, data } = picture;
  const [pitch, length] = [channels * picture.width, channels * widthOf(window)];
  const result = new Uint8ClampedArray(length * heightOf(window));
  const across = tapsOf(picture.width, width, window.left, window.right);
  const down = tapsOf(picture.height, height, window.top, window.bottom);
  // Each row of the picture is stretched once, and kept while rows of the result need it. A blank one is left out.
  const rows = Array.from({ length: down.count }, () => ({ y: -1, isBlank: false, samples: new Float32Array(length) }));
  const mixed = new Float32Array(length);
  for (let y = 0; y < heightOf(window); y++) {
    if (width === picture.width && height === picture.height) {
      const start = (window.top + y) * pitch + channels * window.left;
      result.set(data.subarray(start, start + length), y * length);
      continue;
    }
    mixed.fill(0);
    for (let k = 0, from = down.firsts[y]; k < down.count; k++, from++) {
      const row = rows[from % down.count];
      if (row.y !== from) row.isBlank = !stretchRow(data, from * pitch, channels, across, row.samples);
      row.y = from;
      if (!row.isBlank) addRow(mixed, row.samples, down.weights[y * down.count + k]);
    }
    result.set(mixed, y * length);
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
  if (filled === end) return false;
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
 * @param {Float32Array} mixed
 * @param {Float32Array} samples
 * @param {number} weight
 */
function addRow(mixed, samples, weight) {
  for (let i = 0; i < mixed.length; i++) mixed[i] += weight * samples[i];
}
