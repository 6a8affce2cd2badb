// The front of a file: its header and all that the pages share, mended from the parity where it is damaged.

import { Unsupported, check, passDamage } from "../refusal.js";
import { BOOK_KINDS, Group, HEAD_BYTES, PATTERN_KINDS, crc32, headAt, uint } from "./chunks.js";
import { integer } from "./values.js";

/** @typedef {import("./sources.js").Source} Source */

const SIGNATURE = [0x89, 0x45, 0x42, 0x4b, 0x0d, 0x0a, 0x1a, 0x0a];
const HEADER_BYTES = 22;
const MAX_FRONT_BYTES = 2 ** 28;
const BLOCK = 512;

export class Front {
  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.pageCount = readHeader(bytes).pageCount;
    this.checksum = crc32(bytes);
    this.bytes = bytes.subarray(HEADER_BYTES);
    this.group = new Group(this.bytes, 0, BOOK_KINDS);
    this.patternEnds = new Uint8Array(0);
  }

  /**
   * @param {Source} source
   * @param {import("./locating.js").Locator} locator
   */
  static async read(source, locator) {
    const start = await source.read(0, HEADER_BYTES);
    const stored = await readStored(source, start).catch(passDamage);
    if (stored && isSound(stored)) return new Front(stored);
    if (SIGNATURE.some((byte, i) => start[i] !== byte) && !(await locator.tail)) {
      throw new Unsupported("it is not an .ebk book");
    }
    const bytes = (await mended(source, locator).catch(passDamage)) || stored;
    check(bytes, "its header is lost");
    return new Front(bytes);
  }

  /** @param {number} id */
  patternGroup(id) {
    if (!this.patternEnds.length) this.patternEnds = this.group.read("PTAB");
    const [start, end] = [id ? uint(this.patternEnds, 4 * id - 4, 4) : 0, uint(this.patternEnds, 4 * id, 4)];
    return new Group(this.bytes.subarray(this.group.length + start, this.group.length + end), id, PATTERN_KINDS);
  }
}

/** @param {Uint8Array} bytes */
function readHeader(bytes) {
  const signed = SIGNATURE.every((byte, i) => bytes[i] === byte);
  check(signed && uint(bytes, 18, 4) === crc32(bytes.subarray(0, 18)), "its header fails its checksum");
  const version = uint(bytes, 8, 2);
  if (version !== 1) throw new Unsupported(`it needs a newer viewer, for format version ${version}`);
  const length = integer(uint(bytes, 14, 4), HEADER_BYTES, MAX_FRONT_BYTES);
  return { pageCount: integer(uint(bytes, 10, 4), 1, 100000), length };
}

/** @type {(source: Source, header: Uint8Array) => Promise<Uint8Array>} */
const readStored = async (source, header) => source.read(0, readHeader(header).length);

/** @param {Uint8Array} front */
function isSound(front) {
  for (let at = HEADER_BYTES; at < front.length; ) {
    const head = headAt(front, at);
    if (!head || crc32(front.subarray(at + HEAD_BYTES, (at += HEAD_BYTES + head.length))) !== head.crc) return false;
  }
  return true;
}

/**
 * @param {Source} source
 * @param {import("./locating.js").Locator} locator
 */
async function mended(source, locator) {
  const parity = await locator.parity();
  const length = integer(uint(parity, 0, 4), HEADER_BYTES, Math.min(MAX_FRONT_BYTES, source.size));
  const count = Math.ceil(length / BLOCK);
  const columns = integer(uint(parity, 4, 4), 1, count);
  const front = await source.read(0, length);
  const blockOf = (/** @type {number} */ n) => front.subarray(n * BLOCK, (n + 1) * BLOCK);
  for (let column = 0; column < columns; column++) {
    const members = [];
    for (let n = column; n < count; n += columns) members.push(n);
    const bad = members.filter((n) => crc32(blockOf(n)) !== uint(parity, 8 + 4 * n, 4));
    if (bad.length !== 1) continue;
    const start = 8 + 4 * count + column * BLOCK;
    const rebuilt = parity.slice(start, start + blockOf(bad[0]).length);
    for (const n of members) if (n !== bad[0]) blockOf(n).forEach((byte, i) => (rebuilt[i] ^= byte));
    if (crc32(rebuilt) === uint(parity, 8 + 4 * bad[0], 4)) blockOf(bad[0]).set(rebuilt);
  }
  return front;
}
