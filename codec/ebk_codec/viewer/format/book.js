// An open book. Opening reads no page, and damage shows when the damaged part is asked for.

import { Recent } from "../lists.js";
import { passDamage } from "../refusal.js";
import { Group, PAGE_KINDS } from "./chunks.js";
import { Front } from "./front.js";
import { Locator } from "./locating.js";
import { readPage, readSize, readWordCount, readWords } from "./page_records.js";
import { readContents, readLabels, readPattern, readSummary } from "./shared_records.js";
import { unpack } from "./unpacking.js";
import { integer } from "./values.js";

// For a book that has lost every page: A5 at 150 dpi.
const FALLBACK_SIZE = { width: 874, height: 1240 };

export class Book {
  /**
   * Use `Book.open`.
   * @param {Locator} locator
   * @param {Front} front
   * @param {ReturnType<typeof readSummary>} summary
   */
  constructor(locator, front, summary) {
    this.locator = locator;
    this.front = front;
    this.summary = summary;
    this.pageCount = front.pageCount;
    /** The same for every copy of the book, whatever its name. */
    this.identity = `${front.checksum}-${locator.source.size}`;
    /** @type {import("./values.js").Size[]} */
    this.sizes = [];
    /** @type {string[]} */
    this.labels = [];
    /** @type {import("./shared_records.js").Entry[]} */
    this.contents = [];
    /** @type {string[]} The shared parts that the book must do without. */
    this.losses = [];
    /** @type {Recent<{group: Group, fields: import("./unpacking.js").Fields}>} */
    this.stored = new Recent(16);
    /** @type {Recent<import("./shared_records.js").Pattern>} */
    this.patterns = new Recent(64);
  }

  /** @param {import("./sources.js").Source} source */
  static async open(source) {
    const locator = new Locator(source);
    const [front] = await Promise.all([Front.read(source, locator), locator.tail]);
    const book = new Book(locator, front, readSummary(await unpack(front.group.read("BOOK"))));
    if (book.summary.hasLabels) book.labels = await book.dispensable("labl", "page labels", readLabels);
    if (book.summary.hasContents) book.contents = await book.dispensable("cont", "contents", readContents);
    await locator.readTable(book.pageCount);
    for (let index = 0; index < book.pageCount; index++) {
      const found = locator.table[index] || (await book.recordedSize(index).catch(() => null));
      const { width, height } = found || book.sizes[index - 1] || FALLBACK_SIZE;
      book.sizes.push({ width, height });
    }
    return book;
  }

  /**
   * @template T
   * @param {string} kind
   * @param {string} name
   * @param {(fields: import("./unpacking.js").Fields, pageCount: number) => T[]} read
   */
  async dispensable(kind, name, read) {
    try {
      return read(await unpack(this.front.group.read(kind)), this.pageCount);
    } catch (error) {
      passDamage(error);
      this.losses.push(name);
      return [];
    }
  }

  /** @param {number} index */
  async recordedSize(index) {
    return readSize((await this.storedPage(index)).fields);
  }

  /** @param {number} index */
  storedPage(index) {
    return this.stored.get(index, async () => {
      const group = new Group(await this.locator.pageBytes(index), index, PAGE_KINDS);
      return { group, fields: await unpack(group.read("PAGE")) };
    });
  }

  /** @param {number} index */
  async page(index) {
    const { group, fields } = await this.storedPage(index);
    return readPage(fields, group, (id) => this.pattern(integer(id, 0, this.summary.patternCount - 1)));
  }

  /** @param {number} index */
  async words(index) {
    const { group, fields } = await this.storedPage(index);
    const count = readWordCount(fields);
    return count ? readWords(await unpack(group.read("word")), count, readSize(fields)) : [];
  }

  /** @param {number} id */
  pattern(id) {
    return this.patterns.get(id, async () => {
      const group = this.front.patternGroup(id);
      return readPattern(await unpack(group.read("PATT")), group);
    });
  }

  dictionary() {
    return this.summary.hasDictionary ? this.front.group.read("DICT") : null;
  }
}
