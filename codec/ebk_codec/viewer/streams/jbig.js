// A sequential bi-level image entity of ITU-T T.82, and the values that spec/drawing.md finds in its planes.

import { uint } from "../format/chunks.js";
import { check } from "../refusal.js";
import { IF_LIKELY, IF_UNLIKELY, SHARE } from "./qm_states.js";

/**
 * From each row in `moves` on, the adaptive pixel is so far to the left; 0 is its home.
 * @typedef {{coded: Uint8Array, moves: Map<number, number> | null, resets: boolean}} Stripe
 */

const HEADER_BYTES = 20;
const [SMID, ILEAVE, SEQ] = [1, 2, 4];
const [DPLAST, DPPRIV, DPON, TPBON, VLENGTH, LRLTWO] = [1, 2, 4, 8, 32, 64];
const [SDNORM, SDRST, NEWLEN, ATMOVE, COMMENT] = [2, 3, 5, 6, 7];
const PRIVATE_TABLE_BYTES = 1728;
// Zeros on each side of a row, as far as the adaptive pixel can reach.
const MARGIN = 128;
// Whether a row repeats the one above is coded in these contexts.
const [REPEAT_OF_THREE_ROWS, REPEAT_OF_TWO_ROWS] = [0x0e5, 0x195];

/**
 * A value below `levels` for each pixel.
 * @param {Uint8Array} data
 * @param {number} width
 * @param {number} height
 * @param {number} levels
 */
export function decodeJbig(data, width, height, levels) {
  const planes = Math.max(1, 32 - Math.clz32(levels - 1));
  const [stripeHeight, order, options] = [uint(data, 12, 4), uint(data, 18, 1), uint(data, 19, 1)];
  check(data[0] === 0 && data[1] === 0 && stripeHeight, "a JBIG stream is not sequential");
  const count = Math.ceil(height / stripeHeight);
  const hasTable = (options & (DPON | DPPRIV | DPLAST)) === (DPON | DPPRIV);
  const { stripes, newHeight } = readStripes(data, HEADER_BYTES + (hasTable ? PRIVATE_TABLE_BYTES : 0), planes * count);
  const stated = uint(data, 8, 4);
  const fits = newHeight === null ? stated === height : options & VLENGTH && newHeight === height && stated >= height;
  check(fits && uint(data, 4, 4) === width && data[2] === planes, "a JBIG stream has the wrong size");
  const planeByPlane = [0, ILEAVE, SEQ | SMID].includes(order & (SEQ | ILEAVE | SMID));
  const values = new Uint8Array(width * height);
  for (let plane = 0; plane < planes; plane++) {
    const decoder = new PlaneDecoder(width, options);
    for (let n = 0; n < count; n++) {
      const rows = values.subarray(n * stripeHeight * width, (n + 1) * stripeHeight * width);
      decoder.stripe(stripes[planeByPlane ? plane * count + n : n * planes + plane], rows, plane === 0);
    }
  }
  if (levels < 1 << planes) check(values.every((value) => value < levels), "a JBIG stream holds too great a value");
  return values;
}

/**
 * @param {Uint8Array} data
 * @param {number} at
 * @param {number} count
 */
function readStripes(data, at, count) {
  /** @type {Stripe[]} */
  const stripes = [];
  let newHeight = null;
  let moves = null;
  while (at < data.length) {
    let end = data.indexOf(255, at);
    while (end >= 0 && data[end + 1] === 0) end = data.indexOf(255, end + 2);
    check(end >= 0, "a JBIG stream ends within a stripe");
    const [coded, marker] = [data.subarray(at, end), data[end + 1]];
    at = end + 2;
    if (marker === SDNORM || marker === SDRST) {
      if (stripes.length < count) stripes.push({ coded, moves, resets: marker === SDRST });
      else check(!coded.length, "a JBIG stream has too many stripes");
      moves = null;
      continue;
    }
    check(!coded.length && [NEWLEN, ATMOVE, COMMENT].includes(marker), "a JBIG stream has a marker out of place");
    const value = uint(data, at, 4);
    at += 4;
    if (marker === COMMENT) at += value;
    else if (marker === NEWLEN) newHeight = newHeight === null ? value : newHeight;
    else {
      check(data[at] < MARGIN && data[at + 1] === 0, "a JBIG stream's adaptive pixel leaves its row");
      moves = moves || new Map();
      if (value < 65536) moves.set(value, data[at]);
      at += 2;
    }
  }
  check(stripes.length === count, "a JBIG stream has too few stripes");
  return { stripes, newHeight };
}

class PlaneDecoder {
  /**
   * @param {number} width
   * @param {number} options
   */
  constructor(width, options) {
    this.width = width;
    this.twoRows = Boolean(options & LRLTWO);
    this.marksRepeats = Boolean(options & TPBON);
    this.estimates = new Uint8Array(1024);
    /** The last row, the one before it, and room for the next. */
    this.rows = [0, 1, 2].map(() => new Uint8Array(width + 2 * MARGIN));
    this.adaptive = 0;
    this.repeats = false;
    this.coded = new Uint8Array(0);
    this.bitsRead = this.interval = this.offset = 0;
  }

  /**
   * Adds this plane's digit to the values of a stripe.
   * @param {Stripe} stripe
   * @param {Uint8Array} values
   * @param {boolean} isFirst
   */
  stripe({ coded, moves, resets }, values, isFirst) {
    const { width } = this;
    this.coded = coded.filter((_, i) => coded[i - 1] !== 255);
    this.offset = this.bitsRead = 0;
    for (this.interval = 1; this.interval < 0x10000; ) this.shift();
    for (let y = 0, at = 0; at < values.length; y++, at += width) {
      if (moves && moves.has(y)) this.adaptive = Number(moves.get(y));
      if (this.marksRepeats && !this.bit(this.twoRows ? REPEAT_OF_TWO_ROWS : REPEAT_OF_THREE_ROWS)) {
        this.repeats = !this.repeats;
      }
      const [above, higher, row] = this.rows;
      if (this.repeats) row.set(above);
      else this.row(row, above, higher);
      this.rows = [row, above, higher];
      if (isFirst) values.set(row.subarray(MARGIN, MARGIN + width), at);
      // A digit of a value is the Gray code's digit XOR the value's digit before.
      else for (let x = 0; x < width; x++) values[at + x] += values[at + x] + (row[MARGIN + x] ^ (values[at + x] & 1));
    }
    if (!resets) return;
    for (const memory of [this.estimates, ...this.rows]) memory.fill(0);
    this.adaptive = 0;
    this.repeats = false;
  }

  /**
   * The bits of the context of pixel ?, with the adaptive pixel at home in bit 2 or bit 4:
   *
   *       9 8 7            9 8 7 6 5 4
   *     6 5 4 3 2        3 2 1 0 ?
   *     1 0 ?
   * @param {Uint8Array} row
   * @param {Uint8Array} above
   * @param {Uint8Array} higher
   */
  row(row, above, higher) {
    const { adaptive, twoRows } = this;
    const home = twoRows ? 4 : 2;
    let near = (above[MARGIN] << 1) | above[MARGIN + 1];
    let far = higher[MARGIN];
    let own = 0;
    for (let x = MARGIN, end = MARGIN + this.width; x < end; x++) {
      near = ((near << 1) | above[x + 2]) & 63;
      far = ((far << 1) | higher[x + 1]) & 7;
      let context = twoRows ? (near << 4) | own : (far << 7) | ((near & 31) << 2) | (own & 3);
      if (adaptive) context = (context & ~(1 << home)) | (row[x - adaptive] << home);
      own = ((own << 1) | (row[x] = this.bit(context))) & 15;
    }
  }

  /** @param {number} context */
  bit(context) {
    const estimate = this.estimates[context];
    const upper = SHARE[estimate];
    const lower = this.interval - upper;
    const isLower = this.offset < lower;
    this.interval = lower;
    if (isLower && lower >= 0x8000) return estimate & 1;
    if (!isLower) {
      this.offset -= lower;
      this.interval = upper;
    }
    // The more probable symbol has the lower part, unless that is the smaller one.
    const isLikely = isLower === lower >= upper;
    this.estimates[context] = isLikely ? IF_LIKELY[estimate] : IF_UNLIKELY[estimate];
    while (this.interval < 0x8000) this.shift();
    return (estimate & 1) ^ (isLikely ? 0 : 1);
  }

  shift() {
    const at = this.bitsRead++;
    this.interval *= 2;
    this.offset = 2 * this.offset + (at >> 3 < this.coded.length ? (this.coded[at >> 3] >> (7 - (at & 7))) & 1 : 0);
  }
}
