// The pixels of a plane of compact ink, as spec/compact.md defines them.

import { counters } from "./compact_bits.js";
import { HINTS, INPUTS, ROW, SETS, SHADES, TRENDS, WEIGHTS, model } from "./compact_mixer.js";

const SPAN = 16;
const LOGIT_LIMIT = 2815;
const BLANK = 0;
const FLAT = 2;

const SQUASH = new Int32Array(2 * LOGIT_LIMIT + 1);
const STRETCH = new Int16Array(4096);
// Both products stay below 2^53 when the factor is taken in halves.
for (let k = 0, e = 2 ** 32; k <= LOGIT_LIMIT; k++) {
  SQUASH[LOGIT_LIMIT + k] = Math.min(Math.floor(2 ** 48 / (2 ** 32 + e)), 65534);
  SQUASH[LOGIT_LIMIT - k] = 65536 - SQUASH[LOGIT_LIMIT + k];
  e = Math.floor((e * (4278222805 >>> 16) + Math.floor((e * (4278222805 & 0xffff)) / 65536)) / 65536);
}
for (let i = 0, k = 0; i < 4096; i++) {
  while (SQUASH[k] < 16 * i + 8) k++;
  STRETCH[i] = k - LOGIT_LIMIT;
}
const STEP = Int32Array.from({ length: 256 }, (_, count) => 65536 / (2 * count + 3));
const TRUST = Int32Array.from({ length: 256 }, (_, count) => (512 * count) / (2 * count + 3));
const GRADE = Uint8Array.from({ length: 256 }, (_, c) => 1 + [16, 80, 176, 240].filter((least) => c >= least).length);

// These are constants of the module so that the compiler knows their places and lengths.
const { gather, total, learn } = model.mixer;
const bytes = new Uint8Array(model.buffer);
const words = new Int16Array(model.buffer);
const quads = new Int32Array(model.buffer);
const unaligned = new DataView(model.buffer);
const trends = new Int16Array(model.buffer, TRENDS, ROW - SPAN);
const steadies = counters(4);
const contexts = counters(4 << 16);

export class PixelDecoder {
  /**
   * Only the latest one can be used.
   * @param {import("./compact_bits.js").BitReader} reader
   * @param {number} levels
   * @param {Int16Array} weights
   */
  constructor(reader, levels, weights) {
    this.reader = reader;
    this.levels = levels;
    this.scale = Math.floor(255 / (levels - 1));
    this.drift = 0;
    for (const memory of [bytes, steadies, contexts]) memory.fill(0);
    words.set(weights, WEIGHTS / 2);
    words[4] = 256;
  }

  /**
   * Rows are decoded from the top down.
   * @param {import("./compact_glyphs.js").Plane} plane
   * @param {number} y
   */
  row({ shades, hints, width, height }, y) {
    for (let j = -2; j <= 0; j++) bytes.copyWithin(SHADES + (j - 1) * ROW, SHADES + j * ROW, SHADES + j * ROW + width);
    for (let j = Math.max(-3, -y); j <= 2; j++) {
      if (y + j < height) bytes.set(hints.subarray((y + j) * width, (y + j + 1) * width), HINTS + j * ROW);
      else bytes.fill(0, HINTS + j * ROW, HINTS + j * ROW + width);
    }
    bytes.fill(0, SHADES, SHADES + width);
    this.spans(width);
    shades.set(bytes.subarray(SHADES, SHADES + width), y * width);
  }

  /** @param {number} width */
  spans(width) {
    let wasBlank = 0;
    for (let x = 0; x < width; x += SPAN) {
      const hint = (HINTS + x) >> 2;
      const above = (SHADES - ROW + x) >> 2;
      const hinted = quads[hint] | quads[hint + 1] | quads[hint + 2] | quads[hint + 3];
      const inked = quads[above] | quads[above + 1] | quads[above + 2] | quads[above + 3] | bytes[SHADES + x - 1];
      wasBlank = hinted | inked ? 0 : 1 - this.reader.steady(steadies, BLANK + wasBlank);
      if (wasBlank) for (let n = 0; n < SPAN / 2; n++) quads[TRENDS / 4 + (x >> 1) + n] = 0;
      else this.span(x, Math.min(x + SPAN, width));
    }
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  span(start, end) {
    const { reader, levels } = this;
    for (let x = start; x < end; x++) {
      const west = bytes[SHADES + x - 1];
      const isFlat =
        (west ? west === levels - 1 && bytes[HINTS + x] === 255 : bytes[HINTS + x] === 0) &&
        unaligned.getInt32(SHADES - ROW + x - 1, true) === Math.imul(west, 0x01010101) &&
        bytes[SHADES + x - 2] === west &&
        bytes[SHADES - 2 * ROW + x] === west;
      const differs = isFlat ? reader.steady(steadies, west ? FLAT + 1 : FLAT) : 1;
      if (isFlat && (!differs || levels === 2)) {
        bytes[SHADES + x] = west ^ differs;
        trends[x] = 0;
      } else this.modelled(x);
    }
  }

  /** @param {number} x */
  modelled(x) {
    const { levels, scale } = this;
    const c = bytes[HINTS + x];
    words[5] = 2 * c - 255;
    words[6] = STRETCH[16 * c + 8] >> 1;
    words[7] = this.drift >> 4;
    const dark = gather(x, scale, c);

    const east = bytes[HINTS + x + 1];
    const west = bytes[HINTS + x - 1];
    const south = bytes[HINTS + ROW + x];
    const north = bytes[HINTS - ROW + x];
    const at = SHADES + x;
    const left = bytes[at - 1];
    const above = bytes[at - ROW];
    const near = left | (above << 3) | (bytes[at - ROW - 1] << 6) | (bytes[at - ROW + 1] << 9);
    const cross = (east >> 6) | ((south >> 6) << 2) | ((west >> 6) << 4) | ((north >> 6) << 6);
    const grade = c | east | west | south | north ? GRADE[c] : 0;
    // The leftmost pixel lowest, from 4, 3, 3 and 2 to the left.
    const row0 = dark >> 20;
    const row1 = dark & 127;
    const row2 = (dark >> 8) & 127;
    const row3 = ((dark >> 15) & 30) | ((scale * bytes[at - 3 * ROW - 2]) >> 7);
    const setA = 4 * grade + (row0 >> 3) + ((row1 >> 2) & 2);
    let setB = 0;
    let shape = 0;
    if (grade) {
      const across = Math.abs(east - west);
      const down = Math.abs(south - north);
      // Sign bits stand for comparisons, which a processor would guess wrongly half the time.
      const isSteep = (31 - across - down) >> 31;
      const slope = (3 - 2 * ((2 * down - across) >>> 31) - ((2 * across - down) >>> 31)) & isSteep;
      const misses = ((scale * left - west + 288) >> 6) | (((scale * above - north + 288) >> 6) << 4);
      shape = (1 << 24) | misses | ((c >> 5) << 8) | (slope << 11);
      setB = 40 + ((west - east) >>> 31) + 2 * ((north - south) >>> 31) + 4 * slope;
    } else {
      shape = (row0 >> 1) | (((row1 >> 1) & 31) << 3) | (((row2 >> 2) & 7) << 8);
      setB = 24 + ((row0 >> 2) & 1) + ((row1 >> 1) & 2) + ((row1 >> 2) & 4) + (row2 & 8);
    }
    const slot0 = slot(0, near | (bytes[at - 2] << 12) | (bytes[at - 2 * ROW] << 15) | (((c + 15) >> 4) << 18), levels);
    const slot1 = slot(1, near | (cross << 12) | (grade << 20), levels);
    const slot2 = slot(2, shape, levels);
    const slot3 = slot(3, row0 | (row1 << 4) | (row2 << 11) | (row3 << 18) | (grade << 23), levels);

    let node = 1;
    do {
      words[0] = opinion(slot0 | node);
      words[1] = opinion(slot1 | node);
      words[2] = opinion(slot2 | node);
      words[3] = opinion(slot3 | node);
      const a = WEIGHTS + ((node - 1) * SETS + setA) * 2 * INPUTS;
      const b = WEIGHTS + ((node - 1) * SETS + setB) * 2 * INPUTS;
      const chance = SQUASH[LOGIT_LIMIT + Math.max(-LOGIT_LIMIT, Math.min(LOGIT_LIMIT, total(a, b, 0) >> 13))];
      const bit = this.reader.bit(chance);
      tally(slot0 | node, bit);
      tally(slot1 | node, bit);
      tally(slot2 | node, bit);
      tally(slot3 | node, bit);
      const error = (bit << 16) - chance;
      if (Math.abs(error) >= 512) learn(a, b, error >> 2);
      node = 2 * node + bit;
    } while (node < levels);
    bytes[at] = node - levels;
    const miss = scale * (node - levels) - c;
    trends[x] += (2 * miss - trends[x]) >> 2;
    this.drift += (64 * miss - this.drift) >> 6;
  }
}

/** @type {(k: number, context: number, levels: number) => number} */
const slot = (k, context, levels) => (k << 16) | ((Math.imul(context, 2654435761 | 0) >>> 16) & -levels);

/** @type {(n: number) => number} */
const opinion = (n) => Math.imul(STRETCH[(32768 + contexts[n << 1]) >> 4], TRUST[contexts[(n << 1) | 1]]) >> 8;

/** @type {(n: number, bit: number) => void} */
const tally = (n, bit) => {
  const lean = contexts[n << 1];
  const count = contexts[(n << 1) | 1];
  const step = STEP[count];
  contexts[n << 1] = bit ? lean + (Math.imul(32767 - lean, step) >> 15) : lean - (Math.imul(32767 + lean, step) >> 15);
  contexts[(n << 1) | 1] = count + ((count - 255) >>> 31);
};
