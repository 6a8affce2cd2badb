// The bits and numbers of spec/compact.md.

import { check } from "../refusal.js";

const LOOK_AHEAD = 3;
const LONGEST_PREFIX = 24;
// A table's counters: the sign, the prefix, then a tree for each length.
const [SIGN, PREFIX, TREES] = [0, 1, 32];
const TABLE_COUNTERS = TREES + 128 * (LONGEST_PREFIX + 1);
const [LOW, HIGH, VALUE] = [0, 1, 2];

/**
 * Each counter is a lean and a count.
 * @type {(count: number) => Int16Array}
 */
export const counters = (count) => new Int16Array(2 * count);

export const numberTable = () => counters(TABLE_COUNTERS);

export const signedTable = () => [numberTable(), numberTable()];

export class BitReader {
  /** @param {Uint8Array} data */
  constructor(data) {
    this.data = data;
    this.at = 0;
    // As properties, numbers of 32 bits would each be put on the heap.
    this.state = Int32Array.of(0, -1, 0);
    for (let i = 0; i < 4; i++) this.readByte();
  }

  readByte() {
    check(this.at < this.data.length + LOOK_AHEAD, "its compact ink ends too soon");
    this.state[VALUE] = (this.state[VALUE] << 8) | (this.at < this.data.length ? this.data[this.at] : 0);
    this.at++;
  }

  finish() {
    check(this.at === this.data.length + LOOK_AHEAD, "its compact ink has bytes left over");
  }

  /** @param {number} chance of a 1, in 65536ths */
  bit(chance) {
    const { state } = this;
    const range = (state[HIGH] - state[LOW]) | 0;
    const middle = (state[LOW] + Math.imul(range >>> 16, chance) + (Math.imul(range & 0xffff, chance) >>> 16)) | 0;
    const result = state[VALUE] >>> 0 <= middle >>> 0 ? 1 : 0;
    if (result) state[HIGH] = middle;
    else state[LOW] = middle + 1;
    if ((state[LOW] ^ state[HIGH]) >>> 24 === 0) this.shift();
    return result;
  }

  shift() {
    const { state } = this;
    while ((state[LOW] ^ state[HIGH]) >>> 24 === 0) {
      state[LOW] <<= 8;
      state[HIGH] = (state[HIGH] << 8) | 255;
      this.readByte();
    }
  }

  /**
   * @param {Int16Array} table
   * @param {number} counter
   */
  steady(table, counter) {
    const lean = table[2 * counter];
    const count = table[2 * counter + 1];
    const result = this.bit(32768 + lean);
    const step = count < 1022 ? (65536 / (table[2 * counter + 1]++ + 2)) | 0 : 64;
    const change = (Math.imul(result ? 32766 - lean : 32766 + lean, step) + 65535) >>> 16;
    table[2 * counter] = result ? lean + change : lean - change;
    return result;
  }

  /** @param {Int16Array} table */
  natural(table) {
    let length = 0;
    while (length < LONGEST_PREFIX && this.steady(table, PREFIX + length)) length++;
    let node = 1;
    for (let i = 0; i < length; i++) {
      const counter = TREES + 128 * length + node;
      if (node < 128) table[2 * counter + 1] = Math.max(table[2 * counter + 1], 8);
      node = 2 * node + (node < 128 ? this.steady(table, counter) : this.bit(32768));
    }
    return node - 1;
  }

  /** @param {Int16Array[]} tables */
  signed(tables) {
    return this.steady(tables[0], SIGN) ? -1 - this.natural(tables[1]) : this.natural(tables[0]);
  }

  /** @param {number} most */
  number(most) {
    const value = this.natural(numberTable());
    check(value <= most, "a count in its compact ink is out of range");
    return value;
  }

  /**
   * @param {number} count
   * @param {number} least
   * @param {number} most
   */
  list(count, least, most) {
    const tables = signedTable();
    const values = Int32Array.from({ length: count }, () => this.signed(tables));
    check(values.every((value) => value >= least && value <= most), "a number in its compact ink is out of range");
    return values;
  }
}
