// Where the pages and the parity lie: by the tables, or by a walk over the file where those fail.

import { check, passDamage } from "../refusal.js";
import { Group, HEAD_BYTES, PAGE_KINDS, belongsTo, crc32, headAt, uint } from "./chunks.js";
import { size } from "./values.js";

/**
 * @typedef {import("./sources.js").Source} Source
 * @typedef {{start: number, end: number}} Span
 */

const TAIL_BYTES = 46;
const BLOCK_PAGES = 256;
const BLOCK_BYTES = 2078;
const WALK_BYTES = 1 << 20;

export class Locator {
  /** @param {Source} source */
  constructor(source) {
    this.source = source;
    /** @type {(Span & import("./values.js").Size)[]} It has holes where the table is damaged. */
    this.table = [];
    this.tail = readTail(source).catch(passDamage);
    /** @type {ReturnType<typeof walk> | null} */
    this.walked = null;
  }

  /** @param {number} pageCount */
  async readTable(pageCount) {
    const tail = await this.tail;
    if (!tail) return;
    const blocks = Math.ceil(pageCount / BLOCK_PAGES);
    const bytes = await this.source.read(tail.table, tail.table + (HEAD_BYTES + 8) * blocks + 8 * pageCount);
    for (let block = 0; block < blocks; block++) {
      try {
        const data = new Group(bytes.subarray(block * BLOCK_BYTES), block, ["TABL"]).read("TABL");
        let end = uint(data, 0, 8);
        for (let page = block * BLOCK_PAGES, at = 8; page < pageCount && at <= 8 * BLOCK_PAGES; page++, at += 8) {
          const start = end;
          end += uint(data, at, 4);
          this.table[page] = { start, end, ...size(uint(data, at + 4, 2), uint(data, at + 6, 2)) };
        }
      } catch (error) {
        passDamage(error);
      }
    }
  }

  /** @param {number} index */
  async pageBytes(index) {
    const listed = this.table[index];
    if (listed) {
      const bytes = await this.source.read(listed.start, listed.end);
      const head = headAt(bytes, 0);
      if (head && head.kind === "PAGE" && head.owner === index) return bytes;
      // The file has its length, so a walk would fetch all of it only to find the page no better.
      check(head, "its first chunk is lost");
    }
    const span = (await this.walk()).pages.get(index);
    check(span, "it cannot be found in the file");
    return this.source.read(span.start, span.end);
  }

  /** Unchecked: only what matches a CRC is taken from it. */
  async parity() {
    const tail = await this.tail;
    const span = tail ? { start: tail.parity + HEAD_BYTES, end: tail.start } : (await this.walk()).parity;
    check(span && span.end - span.start <= 2 ** 30, "what its pages share is lost");
    return this.source.read(span.start, span.end);
  }

  walk() {
    if (!this.walked) (this.walked = walk(this.source)).catch(() => (this.walked = null));
    return this.walked;
  }
}

/** @param {Source} source */
async function readTail(source) {
  const start = Math.max(0, source.size - TAIL_BYTES);
  const data = new Group(await source.read(start, source.size), 0, ["TAIL"]).read("TAIL");
  check(uint(data, 16, 8) === start, "the file has changed its length");
  return { table: uint(data, 0, 8), parity: uint(data, 8, 8), start };
}

/** @param {Source} source */
async function walk(source) {
  /** @type {{pages: Map<number, Span>, parity: Span | null}} */
  const found = { pages: new Map(), parity: null };
  /** @type {Span & {owner: number} | null} */
  let page = null;
  let [bytes, base, searchedTo] = [new Uint8Array(0), 0, 0];
  for (let at = 0; at + HEAD_BYTES <= source.size; ) {
    if (at + HEAD_BYTES > base + bytes.length) [bytes, base] = [await source.read(at, at + WALK_BYTES), at];
    const head = headAt(bytes, at - base);
    if (!head) {
      at++;
      continue;
    }
    if (head.kind === "TAIL") break;
    const [start, end] = [at + HEAD_BYTES, at + HEAD_BYTES + head.length];
    if (head.kind === "prty") found.parity = { start, end };
    if (head.kind === "PAGE" && !found.pages.has(head.owner)) {
      found.pages.set(head.owner, (page = { start: at, end, owner: head.owner }));
    } else if (page && belongsTo(head, page.owner, PAGE_KINDS)) page.end = end;
    else page = null;
    // Bytes may be missing from data that fails, so it is searched for heads. No stretch is checked twice.
    if (start < searchedTo) {
      at = start;
      continue;
    }
    const data = end <= base + bytes.length ? bytes.subarray(start - base, end - base) : await source.read(start, end);
    if (crc32(data) === head.crc) at = end;
    else [at, searchedTo] = [start, end];
  }
  return found;
}
