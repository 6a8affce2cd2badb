// Where glyphs lie on a plane, and the prediction that they paint, as spec/compact.md defines them.

import { check } from "../refusal.js";
import { numberTable, signedTable } from "./compact_bits.js";

/**
 * A glyph's greys have a border of paper, one pixel wide.
 * @typedef {{width: number, height: number, lead: number, drop: number, advance: number, greys: Uint8Array}} Glyph
 * @typedef {{glyph: Glyph, x: number, y: number, source: Placement | null}} Placement
 * @typedef {{shades: Uint8Array, hints: Uint8ClampedArray, width: number, height: number}} Plane
 */

const FARTHEST = 2 ** 20;

/**
 * @param {import("./compact_bits.js").BitReader} reader
 * @param {Glyph[]} glyphs
 * @param {number} pixels of the plane
 */
export function readPlacements(reader, glyphs, pixels) {
  let area = 8 * Math.max(pixels, 65536);
  const count = reader.number(Math.min(Math.floor(area / 64), 2 ** 20));
  const coarseness = reader.number(2);
  const [numbers, sources] = [numberTable(), numberTable()];
  const across = [signedTable(), signedTable()];
  const down = Array.from({ length: 6 }, signedTable);
  /** @type {Placement[]} */
  const placements = [];
  /** @type {Placement[][]} */
  const byGlyph = glyphs.map(() => []);
  let [pen, baseline] = [0, 0];
  while (placements.length < count) {
    const number = reader.natural(numbers);
    check(number < glyphs.length, "its compact ink names an unknown glyph");
    const [glyph, earlier, back] = [glyphs[number], byGlyph[number], reader.natural(sources)];
    check(back <= Math.min(255, earlier.length), "its compact ink copies from nowhere");
    const source = back ? earlier[earlier.length - back] : null;
    const [ox, oy, shift, copies] = source ? [source.x, source.y, 2, 1] : [0, 0, coarseness, 0];
    const dx = reader.signed(across[copies]);
    const x = ox + (((pen + glyph.lead - ox) >> shift) + dx) * (1 << shift);
    const distance = Math.abs(dx) << shift;
    const dy = reader.signed(down[3 * copies + Number(distance >= 24) + Number(distance >= 512)]);
    const y = oy + (((baseline + glyph.drop - oy) >> shift) + dy) * (1 << shift);
    area -= Math.max((glyph.width + 1) * (glyph.height + 1), 64);
    const liesBelowItsSource = !source || (oy >= 0 && oy <= y - 4 * (glyph.height + 3));
    const isNear = Math.abs(x) <= FARTHEST && Math.abs(y) <= FARTHEST;
    check(liesBelowItsSource && isNear && area >= 0, "its compact ink has a glyph out of place");
    pen = x + glyph.advance;
    const slip = y - glyph.drop - baseline;
    baseline += Math.abs(slip) > 12 ? slip : (slip + 1) >> 1;
    const placement = { glyph, x, y, source };
    earlier.push(placement);
    placements.push(placement);
  }
  return placements;
}

/**
 * @param {Plane} plane
 * @param {Placement} placement
 */
export function paintGlyph({ hints, width, height }, { glyph, x, y }) {
  const [left, top, fx, fy, pitch, greys] = [x >> 2, y >> 2, x & 3, y & 3, glyph.width + 2, glyph.greys];
  const [here, before, over, corner] = [(4 - fx) * (4 - fy), fx * (4 - fy), (4 - fx) * fy, fx * fy];
  const [first, end] = [Math.max(0, -left), Math.min(glyph.width + 1, width - left)];
  for (let j = Math.max(0, -top); j <= glyph.height && top + j < height; j++) {
    let at = (top + j) * width + left + first;
    let upper = greys[j * pitch + first];
    let lower = greys[(j + 1) * pitch + first];
    for (let from = j * pitch + first + 1, stop = j * pitch + end; from <= stop; from++, at++) {
      const grey = corner * upper + before * lower + 8;
      upper = greys[from];
      lower = greys[from + pitch];
      hints[at] += (grey + over * upper + here * lower) >> 4;
    }
  }
}

/**
 * Where a placement's box has a prediction, the decoded pixels at its source take its place.
 * @param {Plane} plane
 * @param {Placement} placement
 * @param {number} scale
 */
export function copyMark({ shades, hints, width, height }, { glyph, x, y, source }, scale) {
  if (!source) return;
  const [left, top, fromLeft, fromTop] = [x >> 2, y >> 2, source.x >> 2, source.y >> 2];
  const [first, end] = [Math.max(0, -left, -fromLeft), Math.min(glyph.width + 1, width - Math.max(left, fromLeft))];
  for (let j = 0; j <= glyph.height && top + j < height; j++) {
    const to = (top + j) * width + left;
    const from = (fromTop + j) * width + fromLeft;
    for (let i = first; i < end; i++) if (hints[to + i]) hints[to + i] = scale * shades[from + i];
  }
}
