// The pixels of a plane of compact ink, as spec/compact.md defines them.

import { counters } from "./compact_bits.js";
import { INPUTS, SETS, TRENDS, WEIGHTS, plainMixer } from "./compact_mixer.js";

const SPAN = 16;
const LOGIT_LIMIT = 2815;
const [BLANK, FLAT] = [0, 2];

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

export class PixelDecoder {
  /**
   * @param {import("./compact_bits.js").BitReader} reader
   * @param {import("./compact_mixer.js").Planes} planes
   * @param {number} levels
   * @param {Int16Array} weights
   */
  constructor(reader, planes, levels, weights) {
    this.reader = reader;
    this.planes = planes;
    this.levels = levels;
    this.scale = Math.floor(255 / (levels - 1));
    this.topBit = Math.log2(levels) - 1;
    this.steadies = counters(4);
    this.counters = counters(4 << 16);
    this.slots = new Int32Array(4);
    this.setA = this.setB = this.drift = 0;
    this.mixer = plainMixer(planes, this.scale);
    planes.words.set(weights, WEIGHTS);
    planes.words[4] = 256;
  }

  /** @param {number} y */
  row(y) {
    const { reader, steadies, levels } = this;
    const { bytes, words, quads, shades, hints, stride, width } = this.planes;
    const apart = hints - shades;
    const first = shades + y * stride;
    let wasBlank = 0;
    for (let start = 0; start < width; start += SPAN) {
      const hint = (first + start + apart) >> 2;
      const above = (first + start - stride) >> 2;
      const hinted = quads[hint] | quads[hint + 1] | quads[hint + 2] | quads[hint + 3];
      const inked = quads[above] | quads[above + 1] | quads[above + 2] | quads[above + 3] | bytes[first + start - 1];
      wasBlank = hinted | inked ? 0 : 1 - reader.steady(steadies, BLANK + wasBlank);
      if (wasBlank) {
        for (let quad = (TRENDS + start) >> 1, end = quad + SPAN / 2; quad < end; quad++) quads[quad] = 0;
        continue;
      }
      for (let x = start, end = Math.min(start + SPAN, width); x < end; x++) {
        const at = first + x;
        const up = at - stride;
        const west = bytes[at - 1];
        const isFlat =
          bytes[at + apart] === (west ? 255 : 0) &&
          (west === 0 || west === levels - 1) &&
          !((bytes[up - 1] ^ west) | (bytes[up] ^ west) | (bytes[up + 1] ^ west) | (bytes[up + 2] ^ west)) &&
          !((bytes[at - 2] ^ west) | (bytes[up - stride] ^ west));
        const differs = isFlat ? reader.steady(steadies, west ? FLAT + 1 : FLAT) : 1;
        if (isFlat && (!differs || levels === 2)) {
          bytes[at] = west ^ differs;
          words[TRENDS + x] = 0;
        } else this.modelled(at, x);
      }
    }
  }

  /**
   * @param {number} at
   * @param {number} x
   */
  modelled(at, x) {
    const { counters: table, slots, levels, mixer } = this;
    const { bytes, words, shades, hints } = this.planes;
    const c = bytes[at + hints - shades];
    words[5] = 2 * c - 255;
    words[6] = STRETCH[16 * c + 8] >> 1;
    words[7] = this.drift >> 4;
    mixer.gather(at, x);
    this.chooseContexts(at);
    let node = 1;
    while (node < levels) {
      for (let k = 0; k < 4; k++) {
        const counter = 2 * (slots[k] + node);
        words[k] = Math.imul(STRETCH[(32768 + table[counter]) >> 4], TRUST[table[counter + 1]]) >> 8;
      }
      const a = WEIGHTS + ((node - 1) * SETS + this.setA) * INPUTS;
      const b = WEIGHTS + ((node - 1) * SETS + this.setB) * INPUTS;
      const chance = SQUASH[LOGIT_LIMIT + Math.max(-LOGIT_LIMIT, Math.min(LOGIT_LIMIT, mixer.total(a, b) >> 13))];
      const bit = this.reader.bit(chance);
      const sign = 2 * bit - 1;
      for (let k = 0; k < 4; k++) {
        const counter = 2 * (slots[k] + node);
        const count = table[counter + 1];
        table[counter] += Math.imul(sign, Math.imul(32767 - Math.imul(sign, table[counter]), STEP[count]) >> 15);
        if (count < 255) table[counter + 1] = count + 1;
      }
      const error = (bit << 16) - chance;
      if (Math.abs(error) >= 512) mixer.learn(a, b, error >> 2);
      node = 2 * node + bit;
    }
    bytes[at] = node - levels;
    const miss = this.scale * (node - levels) - c;
    words[TRENDS + x] += (2 * miss - words[TRENDS + x]) >> 2;
    this.drift += (64 * miss - this.drift) >> 6;
  }

  /** @param {number} at */
  chooseContexts(at) {
    const { topBit, scale } = this;
    const { bytes, shades, hints, stride } = this.planes;
    const hint = at + hints - shades;
    const c = bytes[hint];
    const east = bytes[hint + 1];
    const west = bytes[hint - 1];
    const south = bytes[hint + stride];
    const north = bytes[hint - stride];
    const up = at - stride;
    const near = bytes[at - 1] | (bytes[up] << 3) | (bytes[up - 1] << 6) | (bytes[up + 1] << 9);
    const cross = (east >> 6) | ((south >> 6) << 2) | ((west >> 6) << 4) | ((north >> 6) << 6);
    const grade = c | east | west | south | north ? GRADE[c] : 0;
    // The top bits of the shades from 3 to the left on, the first lowest; on the pixel's own row, from 4 to the left.
    const row0 = topBits(bytes, at - 4, topBit);
    const row1 = topBits(bytes, up - 3, topBit) | (topBits(bytes, up + 1, topBit) << 4);
    const row2 = topBits(bytes, up - stride - 3, topBit) | (topBits(bytes, up - stride + 1, topBit) << 4);
    const row3 = topBits(bytes, up - 2 * stride - 2, topBit) | ((bytes[up - 2 * stride + 2] >> topBit) << 4);
    this.setSlot(0, near | (bytes[at - 2] << 12) | (bytes[up - stride] << 15) | (((c + 15) >> 4) << 18));
    this.setSlot(1, near | (cross << 12) | (grade << 20));
    this.setSlot(3, row0 | ((row1 & 127) << 4) | ((row2 & 127) << 11) | (row3 << 18) | (grade << 23));
    this.setA = 4 * grade + (row0 >> 3) + ((row1 >> 2) & 2);
    if (!grade) {
      this.setSlot(2, (row0 >> 1) | (((row1 >> 1) & 31) << 3) | (((row2 >> 2) & 7) << 8));
      this.setB = 24 + ((row0 >> 2) & 1) + ((row1 >> 1) & 2) + ((row1 >> 2) & 4) + (row2 & 8);
      return;
    }
    const across = Math.abs(east - west);
    const down = Math.abs(south - north);
    const slope = across + down < 32 ? 0 : across > 2 * down ? 1 : down > 2 * across ? 2 : 3;
    const missedWest = (scale * bytes[at - 1] - west + 288) >> 6;
    const missedNorth = (scale * bytes[up] - north + 288) >> 6;
    this.setSlot(2, (1 << 24) | missedWest | (missedNorth << 4) | ((c >> 5) << 8) | (slope << 11));
    this.setB = 40 + ((west - east) >>> 31) + 2 * ((north - south) >>> 31) + 4 * slope;
  }

  /**
   * @param {number} k
   * @param {number} context
   */
  setSlot(k, context) {
    this.slots[k] = (k << 16) | ((Math.imul(context, 2654435761 | 0) >>> 16) & -this.levels);
  }
}

/** @type {(bytes: Uint8Array, at: number, top: number) => number} */
const topBits = (bytes, at, top) =>
  (bytes[at] >> top) | ((bytes[at + 1] >> top) << 1) | ((bytes[at + 2] >> top) << 2) | ((bytes[at + 3] >> top) << 3);
