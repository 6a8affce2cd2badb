// The logistic regression of spec/compact.md, "Modelled pixels", and the rows that it looks at.
//
// Its three loops over 64 inputs are most of a page's time, and JavaScript has no vector instructions. So they are also
// spelled in WebAssembly, eight inputs at a time. Where a browser forbids that, the plain ones serve.

import { I16, I32, argument, assemble, constant, eightBytes, load, store, twoQuartets } from "./vectors.js";

/**
 * `a` and `b` are the offsets of two sets of weights, in bytes.
 * @typedef {object} Mixer
 * @property {(x: number, scale: number, centre: number) => number} gather Sets inputs 8 to 63. Gives a bit for
 * each pixel of inputs 8 to 31, which is 1 if its shade is one of the darker half.
 * @property {(a: number, b: number, unused: number) => number} total
 * @property {(a: number, b: number, step: number) => void} learn
 */

export const SETS = 56;
export const INPUTS = 64;
// The widest row with its margins, and no power of two, which would put all rows in one line of the cache.
export const ROW = 65536 + 576;
// Offsets in bytes. The inputs come first. SHADES and HINTS are the row in hand, with its neighbours around it.
export const WEIGHTS = 2 * INPUTS;
export const TRENDS = WEIGHTS + 2 * 7 * SETS * INPUTS + 32;
export const SHADES = TRENDS + 5 * ROW;
export const HINTS = SHADES + 4 * ROW;
const MEMORY_PAGES = Math.ceil((HINTS + 3 * ROW) / 65536);

// Inputs 8 to 31 and 32 to 55 come from runs of four neighbours, which start at these offsets.
const MISSES = [-ROW - 3, -ROW + 1, -2 * ROW - 3, -2 * ROW + 1, -3 * ROW - 1, -4];
const SLOPES = [-3, 1, -ROW - 1, ROW - 1, -2 * ROW - 1, 2 * ROW - 1];

/** @returns {{buffer: ArrayBuffer, mixer: Mixer}} */
function plain() {
  const buffer = new ArrayBuffer(65536 * MEMORY_PAGES);
  const [bytes, words] = [new Uint8Array(buffer), new Int16Array(buffer)];
  const offsets = Int32Array.from([...MISSES, ...SLOPES].flatMap((start) => [start, start + 1, start + 2, start + 3]));
  /** @type {Mixer} */
  const mixer = {
    gather(x, scale, centre) {
      let dark = 0;
      for (let n = 0; n < 24; n++) {
        const grey = scale * bytes[SHADES + x + offsets[n]];
        words[8 + n] = grey - bytes[HINTS + x + offsets[n]];
        dark |= (grey >> 7) << n;
      }
      for (let n = 24; n < 48; n++) words[8 + n] = bytes[HINTS + x + offsets[n]] - centre;
      for (let n = 0; n < 8; n++) words[56 + n] = words[TRENDS / 2 + x - 3 + n];
      return dark;
    },
    total(a, b) {
      let total = 0;
      for (let n = 0; n < INPUTS; n++) total += words[n] * (((words[(a >> 1) + n] + words[(b >> 1) + n]) << 16) >> 16);
      return total;
    },
    learn(a, b, step) {
      for (let n = 0; n < INPUTS; n++) {
        const change = ((Math.imul(words[n], step) >> 16) + 1) >> 1;
        words[(a >> 1) + n] += change;
        words[(b >> 1) + n] += change;
      }
    },
  };
  return { buffer, mixer };
}

/** @returns {{buffer: ArrayBuffer, mixer: Mixer}} */
function vectorised() {
  const [x, scale, centre] = [0, 1, 2].map(argument);
  const [a, b, step] = [0, 1, 2].map(argument);
  const zero = constant(0);
  const eighths = [0, 16, 32, 48, 64, 80, 96, 112];
  /** @type {(plane: number, runs: number[], n: number) => number[]} */
  const around = (plane, runs, n) =>
    runs[n + 1] === runs[n] + 4 ? eightBytes(x, plane + runs[n]) : twoQuartets(x, plane + runs[n], plane + runs[n + 1]);
  const greys = [0, 2, 4].map((n) => I16.mul(around(SHADES, MISSES, n), I16.splat(scale)));
  const dark = greys.map((eight, n) => I32.shiftLeft(I16.eighthBits(eight), 8 * n)).reduce(I32.plus);
  const gathered = [
    ...greys.map((eight, n) => I16.sub(eight, around(HINTS, MISSES, 2 * n))),
    ...[0, 2, 4].map((n) => I16.sub(around(HINTS, SLOPES, n), I16.splat(centre))),
    load(I32.plus(x, x), TRENDS - 6),
  ];
  const products = eighths.map((at) => I32.dot(load(zero, at), I16.add(load(a, at), load(b, at))));
  const nudges = eighths.flatMap((at) => {
    const change = I16.shift(I16.add(I16.highProduct(load(zero, at), I16.splat(step)), I16.splat(constant(1))), 1);
    return [a, b].flatMap((set) => store(set, at, I16.add(load(set, at), change)));
  });
  const { memory, gather, total, learn } = assemble(MEMORY_PAGES, {
    gather: { returns: true, code: [...gathered.flatMap((inputs, n) => store(zero, 16 + 16 * n, inputs)), ...dark] },
    total: { returns: true, code: I32.sumOfLanes(products.reduce(I32.add)) },
    learn: { returns: false, code: nudges },
  });
  return { buffer: memory.buffer, mixer: { gather, total, learn } };
}

function fastest() {
  try {
    return { ...vectorised(), isVectorised: true };
  } catch {
    return { ...plain(), isVectorised: false };
  }
}

/** One for each thread: a plane is decoded without a pause. */
export const model = fastest();
