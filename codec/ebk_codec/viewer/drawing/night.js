// A page on dark paper, as the desktop reader shows it.

import { areaOf, boxOf, intersection } from "../boxes.js";
import { median } from "../lists.js";

const PAPER = [30, 31, 34];
const INK = [214, 212, 206];
// Paper this near to the usual colour counts as white.
export const WHITE_POINT = 0.96;
// A darker ground is a cover or a plate.
export const DARKEST_PAPER = 110;
const KEPT_HUE = 0.8;

/** @type {(red: number, green: number, blue: number) => number} */
export const luma = (red, green, blue) => 0.299 * red + 0.587 * green + 0.114 * blue;

/**
 * The median colour of the lighter half of a part of a picture.
 * @param {import("../streams/pictures.js").Pixels | ImageData} picture
 */
export function paperColour({ data, width, height }, part = boxOf(0, 0, width, height), samplesAcross = 32) {
  const step = Math.ceil(Math.max(part.right - part.left, part.bottom - part.top) / samplesAcross);
  const samples = [];
  for (let y = part.top; y < part.bottom; y += step) {
    for (let x = part.left; x < part.right; x += step) samples.push(4 * (y * width + x));
  }
  const lighter = samples.sort((a, b) => data[a + 1] - data[b + 1]).slice(samples.length >> 1);
  return [0, 1, 2].map((channel) => median(lighter.map((at) => data[at + channel])));
}

/**
 * Inverts lightness and keeps hue, so that a red heading stays red.
 * @param {ImageData} canvas
 * @param {number[]} paper
 * @param {import("../boxes.js").Box[]} pictures are left as they are
 */
export function darken({ data, width, height }, paper, pictures) {
  if (luma(paper[0], paper[1], paper[2]) < DARKEST_PAPER) return;
  // Grey print that reads well on white would be dim on black, so it is darkened before it is inverted.
  const [reds, greens, blues] = paper.map((white) =>
    Float32Array.from({ length: 256 }, (_, value) => 255 * Math.min(1, value / (WHITE_POINT * white + 1)) ** 2),
  );
  const kept = new Uint8Array(width * height);
  for (const box of pictures.map((picture) => intersection(picture, boxOf(0, 0, width, height))).filter(areaOf)) {
    for (let y = box.top; y < box.bottom; y++) kept.fill(1, y * width + box.left, y * width + box.right);
  }
  const [byRed, byGreen, byBlue] = INK.map((ink, i) => (PAPER[i] - ink) / 255 - KEPT_HUE);
  for (let at = 0; at < data.length; at += 4) {
    if (kept[at >> 2]) continue;
    const red = reds[data[at]];
    const green = greens[data[at + 1]];
    const blue = blues[data[at + 2]];
    const light = luma(red, green, blue);
    data[at] = INK[0] + KEPT_HUE * red + byRed * light;
    data[at + 1] = INK[1] + KEPT_HUE * green + byGreen * light;
    data[at + 2] = INK[2] + KEPT_HUE * blue + byBlue * light;
  }
}
