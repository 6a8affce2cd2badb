// The browser's own decoders, and reading back what they give.

import { Unsupported } from "../refusal.js";

/**
 * A JPEG or AVIF that has been checked, and what decodes one. That gives null for a stream that it cannot read.
 * @typedef {{type: string, bytes: Uint8Array}} Coded
 * @typedef {(coded: Coded) => Promise<ImageBitmap | null>} Decoder
 */

// Pixels are read from a canvas of at most this many, since a phone refuses large ones.
const BAND_PIXELS = 2 ** 22;
const TRIAL_COLOUR = [200, 120, 40, 255];
// Some private windows change the lowest bits of a few pixels, which nobody can see.
const UNSEEN_ERROR = 8;

/**
 * Not for a worker: in WebKit, that of a page which is opened as a file may read no Blob.
 * @type {Decoder}
 */
export const decodeBitmap = ({ type, bytes }) =>
  createImageBitmap(new Blob([bytes], { type }), { colorSpaceConversion: "none" }).catch(() => null);

/**
 * Red, green, blue and 255.
 * @param {ImageBitmap} bitmap
 */
export function samplesOf(bitmap) {
  const { width, height } = bitmap;
  const data = new Uint8Array(4 * width * height);
  const rows = Math.min(height, Math.floor(BAND_PIXELS / width));
  const context = new OffscreenCanvas(width, rows).getContext("2d", { willReadFrequently: true });
  if (!isTruthful(context)) {
    throw new Unsupported(
      "this browser scrambles its pictures, as a guard against fingerprinting. " +
        "Allow canvas data for this page and load it again, or use another browser",
    );
  }
  for (let top = 0; top < height; top += rows) {
    context.drawImage(bitmap, 0, -top);
    data.set(context.getImageData(0, 0, width, Math.min(rows, height - top)).data, 4 * width * top);
  }
  return data;
}

/**
 * Firefox with privacy.resistFingerprinting, as in Tor Browser, gives noise for what a canvas holds.
 * @param {CanvasRenderingContext2D} context
 */
function isTruthful(context) {
  const { width } = context.canvas;
  context.fillStyle = `rgb(${TRIAL_COLOUR.slice(0, 3)})`;
  context.fillRect(0, 0, width, 1);
  const { data } = context.getImageData(0, 0, width, 1);
  return data.every((sample, at) => Math.abs(sample - TRIAL_COLOUR[at % 4]) <= UNSEEN_ERROR);
}
