// Chunks and groups, as spec/container.md defines them.

import { Unsupported, check } from "../refusal.js";

/** @typedef {{kind: string, owner: number, part: number, length: number, crc: number}} Head */

export const HEAD_BYTES = 22;
const MAX_GROUP_CHUNKS = 4096;
export const BOOK_KINDS = ["BOOK", "labl", "cont", "DICT", "PTAB"];
export const PATTERN_KINDS = ["PATT", "PSTR"];
export const PAGE_KINDS = ["PAGE", "STRM", "word"];
const KNOWN_KINDS = [...BOOK_KINDS, ...PATTERN_KINDS, ...PAGE_KINDS, "TABL", "prty", "TAIL"];

const CRC_STEPS = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

/** @param {Uint8Array} bytes */
export function crc32(bytes) {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ CRC_STEPS[(crc ^ bytes[i]) & 255];
  return ~crc >>> 0;
}

/**
 * An unsigned big-endian integer.
 * @param {Uint8Array} bytes
 * @param {number} at
 * @param {number} length
 */
export function uint(bytes, at, length) {
  check(at + length <= bytes.length, "it is cut short");
  let value = 0;
  for (let i = at; i < at + length; i++) value = 256 * value + bytes[i];
  return value;
}

/** @type {(bytes: Uint8Array, at: number) => string} */
export const fourLetters = (bytes, at) => String.fromCharCode(...bytes.subarray(at, at + 4));

/**
 * @param {Uint8Array} bytes
 * @param {number} at
 * @returns {Head | null} null unless a sound head is there
 */
export function headAt(bytes, at) {
  if (at + HEAD_BYTES > bytes.length) return null;
  for (let i = at; i < at + 4; i++) if ((bytes[i] | 32) < 97 || (bytes[i] | 32) > 122) return null;
  if (crc32(bytes.subarray(at, at + 18)) !== uint(bytes, at + 18, 4)) return null;
  const [owner, part] = [uint(bytes, at + 4, 4), uint(bytes, at + 8, 2)];
  const [length, crc] = [uint(bytes, at + 10, 4), uint(bytes, at + 14, 4)];
  return owner < 2 ** 17 && length <= 2 ** 30 ? { kind: fourLetters(bytes, at), owner, part, length, crc } : null;
}

/**
 * @param {Head} head
 * @param {number} owner
 * @param {string[]} kinds
 */
export function belongsTo(head, owner, kinds) {
  return head.owner === owner && (kinds.includes(head.kind) || !KNOWN_KINDS.includes(head.kind));
}

/** The chunks of one owner at the start of some bytes. */
export class Group {
  /**
   * @param {Uint8Array} bytes
   * @param {number} owner
   * @param {string[]} kinds
   */
  constructor(bytes, owner, kinds) {
    /** @type {Map<string, {data: Uint8Array, head: Head}>} */
    this.chunks = new Map();
    this.length = 0;
    for (let count = 0; this.length < bytes.length; ) {
      const head = headAt(bytes, this.length);
      if (!head) {
        this.length++;
        continue;
      }
      if (!belongsTo(head, owner, kinds)) break;
      if (head.kind < "a" && !kinds.includes(head.kind)) {
        throw new Unsupported(`it needs a newer viewer, for its ${head.kind} chunk`);
      }
      check(++count <= MAX_GROUP_CHUNKS, "it has too many chunks");
      /** @type {number} */
      const start = this.length + HEAD_BYTES;
      this.length = start + head.length;
      const key = head.kind + head.part;
      if (!this.chunks.has(key)) this.chunks.set(key, { data: bytes.subarray(start, this.length), head });
      if (head.kind === "PTAB") break;
    }
  }

  /**
   * A copy, since a view would take all the group's bytes with it to a worker.
   * @param {string} kind
   */
  read(kind, part = 0) {
    const chunk = this.chunks.get(kind + part);
    check(chunk, `its ${kind} chunk is missing`);
    const { data, head } = chunk;
    check(data.length === head.length && crc32(data) === head.crc, `its ${kind} chunk fails its checksum`);
    return data.slice();
  }
}
