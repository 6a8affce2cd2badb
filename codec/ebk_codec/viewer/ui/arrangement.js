// Where the pages lie on the desk, in the screen's points.

import { boxOf } from "../boxes.js";
import { median } from "../lists.js";

/** @typedef {import("../format/values.js").Size} Size */

export const GAP = 8;
// A single page is no wider than this at its usual size.
const COMFORTABLE_WIDTH = 860;

export class Arrangement {
  /**
   * @param {Size[]} sizes
   * @param {Size} screen
   * @param {{zoom: number, facing: boolean, leftwards: boolean}} manner
   */
  constructor(sizes, screen, { zoom, facing, leftwards }) {
    this.sizes = sizes;
    this.facing = facing;
    this.leftwards = leftwards;
    const room = Math.max(1, facing ? screen.width / 2 - 1.5 * GAP : screen.width - 2 * GAP);
    const [width, height] = [median(sizes.map((size) => size.width)), median(sizes.map((size) => size.height))];
    const usual = facing ? Math.max(1, screen.height - 2 * GAP) / height : COMFORTABLE_WIDTH / width;
    this.scales = sizes.map((size) => zoom * Math.min(usual, room / size.width));
    const widest = sizes.reduce((most, size, i) => Math.max(most, size.width * this.scales[i]), 0);
    this.width = Math.max(screen.width, Math.floor(facing ? 2 * widest + 3 * GAP : widest + 2 * GAP));
    /** Of each row, and then the end of the last. */
    this.tops = [0];
    for (let row = 0; row <= this.rowOf(sizes.length - 1); row++) {
      const heights = this.pagesIn(row).map((i) => sizes[i].height * this.scales[i]);
      this.tops.push(this.tops[row] + GAP + Math.ceil(Math.max(...heights)));
    }
    this.height = this.tops[this.tops.length - 1] + GAP;
  }

  /**
   * With facing pages, the first stands alone, as a cover does.
   * @param {number} index
   */
  rowOf(index) {
    return this.facing ? (index + 1) >> 1 : index;
  }

  /** @param {number} row */
  pagesIn(row) {
    return (this.facing ? [2 * row - 1, 2 * row] : [row]).filter((index) => index >= 0 && index < this.sizes.length);
  }

  /** @param {number} y */
  rowAt(y) {
    let [low, high] = [0, this.tops.length - 2];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.tops[middle] <= y) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** @param {number} index */
  boxOf(index) {
    const [size, scale] = [this.sizes[index], this.scales[index]];
    const [width, height] = [size.width * scale, size.height * scale];
    const isOnTheLeft = (index % 2 === 1) !== this.leftwards;
    const offset = !this.facing ? -width / 2 : isOnTheLeft ? -width - GAP / 2 : GAP / 2;
    const [left, top] = [Math.round(this.width / 2 + offset), this.tops[this.rowOf(index)] + GAP];
    return boxOf(left, top, left + width, top + height);
  }
}
