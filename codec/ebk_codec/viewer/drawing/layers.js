// A page's layers, decoded at their own resolution.

import { boxOf, heightOf, intersection, widthOf } from "../boxes.js";
import { decodeCompact } from "../streams/compact.js";
import { decodeJbig } from "../streams/jbig.js";
import { decodeRaster } from "../streams/pictures.js";
import { blur, lookUp, toneTable } from "./smoothing.js";

/**
 * @typedef {import("../format/page_records.js").Page} Page
 * @typedef {import("../format/page_records.js").Ink} Ink
 * @typedef {import("../streams/bitmaps.js").Decoder} Decoder
 * @typedef {import("../streams/compact.js").Dictionary} Dictionary
 * @typedef {import("../streams/pictures.js").Pixels} Pixels
 * @typedef {Awaited<ReturnType<typeof decodeLayers>>} Layers
 */

/**
 * With the shades of the page's patterns merged in.
 * @param {Page} page
 * @param {Ink} ink
 * @param {() => Dictionary} dictionary
 */
export function inkShades({ width, height, stamps }, { codec, data, shades: { length: levels } }, dictionary) {
  const shades =
    codec === "jbig"
      ? decodeJbig(data, width, height, levels)
      : decodeCompact(data, width, height, levels, dictionary());
  for (const { box, data: stamp } of stamps) {
    const marks = decodeJbig(stamp, widthOf(box), heightOf(box), levels);
    const seen = intersection(box, boxOf(0, 0, width, height));
    for (let y = seen.top; y < seen.bottom; y++) {
      const start = (y - box.top) * widthOf(box) - box.left;
      for (let x = seen.left; x < seen.right; x++) {
        shades[y * width + x] = Math.max(shades[y * width + x], marks[start + x]);
      }
    }
  }
  return shades;
}

/**
 * @param {Page} page
 * @param {() => Dictionary} dictionary
 * @param {Decoder} decode
 */
export async function decodeLayers(page, dictionary, decode) {
  const paper = await fillPixels(page.paper, decode);
  const pictures = [];
  for (const { box, raster } of page.graphics) {
    if (raster) pictures.push({ box, pixels: await decodeRaster(raster, decode) });
  }
  const ink = page.ink && (await inkLayers(page, page.ink, dictionary, decode));
  const all = [paper, ...pictures.map(({ pixels }) => pixels), ...(ink ? [ink.colour, ink.coverage] : [])];
  return { page, paper, pictures, ink, bytes: all.reduce((bytes, { data }) => bytes + data.length, 0) };
}

/**
 * The coverage is blurred, but not yet toned.
 * @param {Page} page
 * @param {Ink} ink
 * @param {() => Dictionary} dictionary
 * @param {Decoder} decode
 */
async function inkLayers(page, ink, dictionary, decode) {
  const data = lookUp(inkShades(page, ink, dictionary), ink.shades);
  blur(data, page.width, ink.sigma);
  const coverage = { width: page.width, height: page.height, channels: 1, data };
  return { coverage, tone: toneTable(ink.tone), colour: await fillPixels(ink.colour, decode) };
}

/**
 * One colour is one pixel.
 * @param {import("../format/values.js").Fill} fill
 * @param {Decoder} decode
 * @returns {Promise<Pixels>}
 */
async function fillPixels(fill, decode) {
  if (!(fill instanceof Uint8Array)) return decodeRaster(fill, decode);
  return { width: 1, height: 1, channels: 4, data: Uint8Array.of(...fill, 255) };
}
