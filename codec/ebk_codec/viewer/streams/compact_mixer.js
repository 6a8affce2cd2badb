// The memory of one plane of compact ink, and the logistic regression over it (spec/compact.md, "Modelled pixels").

/**
 * `shades` and `hints` are the offsets in `bytes` of the first pixel of the plane and of its prediction.
 * @typedef {ReturnType<typeof planesOf>} Planes
 *
 * Sets are offsets in `words`.
 * @typedef {object} Mixer
 * @property {(pixel: number, x: number) => void} gather Sets inputs 8 to 63.
 * @property {(a: number, b: number) => number} total
 * @property {(a: number, b: number, step: number) => void} learn
 */

export const [SETS, INPUTS] = [56, 64];
// Offsets in `words`, after the inputs.
export const WEIGHTS = INPUTS;
export const TRENDS = WEIGHTS + 7 * SETS * INPUTS + 16;
// Rows of paper above and below a plane.
const MARGIN = 4;

/**
 * @param {number} width
 * @param {number} height
 */
export function planesOf(width, height) {
  // At least one span of paper lies between two rows.
  const stride = 16 * Math.ceil(width / 16) + 16;
  const shades = 2 * (TRENDS + stride) + MARGIN * stride;
  const hints = shades + (height + MARGIN) * stride;
  const buffer = new ArrayBuffer(hints + (height + MARGIN) * stride);
  const [bytes, words, quads] = [new Uint8Array(buffer), new Int16Array(buffer), new Int32Array(buffer)];
  return { bytes, words, quads, shades, hints, stride, width, height };
}

/**
 * Runs of neighbours, as the first one's column and row and their number.
 */
const MISSES = [[-3, -1, 8], [-3, -2, 8], [-1, -3, 4], [-4, 0, 4]];
const SLOPES = [[-3, 0, 8], [-1, -1, 4], [-1, 1, 4], [-1, -2, 4], [-1, 2, 4]];

/**
 * @param {Planes} planes
 * @param {number} scale
 * @returns {Mixer}
 */
export function plainMixer({ bytes, words, shades, hints, stride }, scale) {
  const runs = [...MISSES, ...SLOPES].map(([i, j, n]) => Array.from({ length: n }, (_, k) => j * stride + i + k));
  const offsets = Int32Array.from(runs.flat());
  const apart = hints - shades;
  return {
    gather(pixel, x) {
      const hint = pixel + apart;
      for (let n = 0; n < 24; n++) words[8 + n] = scale * bytes[pixel + offsets[n]] - bytes[hint + offsets[n]];
      for (let n = 24; n < 48; n++) words[8 + n] = bytes[hint + offsets[n]] - bytes[hint];
      for (let n = 0; n < 8; n++) words[56 + n] = words[TRENDS + x - 3 + n];
    },
    total(a, b) {
      let total = 0;
      for (let n = 0; n < INPUTS; n++) total = (total + Math.imul(words[n], ((words[a + n] + words[b + n]) << 16) >> 16)) | 0;
      return total;
    },
    learn(a, b, step) {
      for (let n = 0; n < INPUTS; n++) {
        const change = ((Math.imul(words[n], step) >> 16) + 1) >> 1;
        words[a + n] += change;
        words[b + n] += change;
      }
    },
  };
}
