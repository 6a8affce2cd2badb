// A record's bytes to its fields: deflate, then MessagePack, within the limits of spec/container.md.

import { Damage, check } from "../refusal.js";
import { uint } from "./chunks.js";

/** @typedef {Map<string, unknown>} Fields */

const MAX_RECORD_BYTES = 2 ** 22;
const MAX_INFLATION = 32;
const MAX_CONTAINERS = 200000;
const MAX_DEPTH = 16;
// No field that we know is a float, and a float is never an integer.
const FLOAT = Symbol("float");
const UTF8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/**
 * @param {Uint8Array} record
 * @returns {Promise<Fields>}
 */
export async function unpack(record) {
  check(record[0] <= 1, "a record is packed in an unknown way");
  const bytes = record[0] ? await inflated(record.subarray(1)) : record.subarray(1);
  check(bytes.length <= MAX_RECORD_BYTES, "a record is too long");
  const reader = new MessageReader(bytes);
  const fields = reader.value(1);
  check(fields instanceof Map && reader.at === bytes.length, "a record is not one map");
  return fields;
}

/** @param {Uint8Array} packed */
async function inflated(packed) {
  const most = Math.min(MAX_RECORD_BYTES, MAX_INFLATION * packed.length);
  // A browser may inflate all that it is given at once, so it is given little at a time.
  let fed = 0;
  const input = new ReadableStream({
    pull: (stream) => (fed < packed.length ? stream.enqueue(packed.subarray(fed, (fed += 4096))) : stream.close()),
  });
  const reader = input.pipeThrough(new DecompressionStream("deflate-raw")).getReader();
  const bytes = new Uint8Array(most);
  for (let length = 0; ; ) {
    const step = await reader.read().catch(() => null);
    check(step, "a record cannot be inflated");
    if (step.done) return bytes.subarray(0, length);
    check(length + step.value.length <= most, "a record inflates too far");
    bytes.set(step.value, length);
    length += step.value.length;
  }
}

class MessageReader {
  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.bytes = bytes;
    this.at = 0;
    this.containers = 0;
  }

  /**
   * @param {number} depth
   * @returns {unknown}
   */
  value(depth) {
    const tag = this.unsigned(1);
    if (tag < 0x80) return tag;
    if (tag < 0x90) return this.map(tag & 15, depth);
    if (tag < 0xa0) return this.array(tag & 15, depth);
    if (tag < 0xc0) return this.string(tag & 31);
    if (tag >= 0xe0) return tag - 256;
    if (tag === 0xc0) return null;
    if (tag === 0xc2 || tag === 0xc3) return tag === 0xc3;
    if (tag >= 0xc4 && tag <= 0xc6) return this.take(this.unsigned(1 << (tag - 0xc4))).slice();
    if (tag === 0xca || tag === 0xcb) return this.take(4 << (tag - 0xca)) && FLOAT;
    if (tag >= 0xcc && tag <= 0xcf) return this.unsigned(1 << (tag - 0xcc));
    if (tag >= 0xd0 && tag <= 0xd3) return this.signed(1 << (tag - 0xd0));
    if (tag >= 0xd9 && tag <= 0xdb) return this.string(this.unsigned(1 << (tag - 0xd9)));
    if (tag === 0xdc || tag === 0xdd) return this.array(this.unsigned(2 << (tag - 0xdc)), depth);
    if (tag === 0xde || tag === 0xdf) return this.map(this.unsigned(2 << (tag - 0xde)), depth);
    throw new Damage("a record holds an extension type");
  }

  /** @param {number} length */
  take(length) {
    check(length <= this.bytes.length - this.at, "a record is cut short");
    return this.bytes.subarray(this.at, (this.at += length));
  }

  /** @param {number} length */
  unsigned(length) {
    this.at += length;
    return uint(this.bytes, this.at - length, length);
  }

  /** @param {number} length */
  signed(length) {
    return this.take(length).reduce((value, byte, i) => (i ? 256 * value + byte : (byte << 24) >> 24), 0);
  }

  /** @param {number} length */
  string(length) {
    const bytes = this.take(length);
    try {
      return UTF8.decode(bytes);
    } catch {
      throw new Damage("a string is not UTF-8");
    }
  }

  /**
   * @param {number} count
   * @param {number} depth
   */
  array(count, depth) {
    check(depth <= MAX_DEPTH && ++this.containers <= MAX_CONTAINERS, "a record is too intricate");
    const items = [];
    while (items.length < count) items.push(this.value(depth + 1));
    return items;
  }

  /**
   * @param {number} count
   * @param {number} depth
   */
  map(count, depth) {
    const [items, fields] = [this.array(2 * count, depth), new Map()];
    for (let i = 0; i < items.length; i += 2) {
      check(typeof items[i] === "string" && !fields.has(items[i]), "a map has a bad key");
      fields.set(items[i], items[i + 1]);
    }
    return fields;
  }
}
