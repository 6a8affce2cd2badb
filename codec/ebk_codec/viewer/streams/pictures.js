// Rasters to pixels. The browser decodes JPEG and AVIF, once the stream's own header has been held against the index.

import { fourLetters, uint } from "../format/chunks.js";
import { Damage, Unsupported, check } from "../refusal.js";
import { samplesOf } from "./bitmaps.js";
import { decodeJbig } from "./jbig.js";

/**
 * One channel is grey or coverage, and four are red, green, blue and 255.
 * @typedef {{width: number, height: number, channels: number, data: Uint8Array | Uint8ClampedArray}} Pixels
 * @typedef {import("../format/values.js").Raster} Raster
 */

const MAX_JPEG_SCANS = 100;
const MAX_AV1_UNITS = 16;

/**
 * @param {Raster} raster
 * @param {import("./bitmaps.js").Decoder} decode
 * @returns {Promise<Pixels>}
 */
export async function decodeRaster(raster, decode) {
  const { codec, width, height } = raster;
  if (codec === "jbig") return fromPalette(raster);
  if (codec === "jxl") throw new Unsupported("it is stored as JPEG XL. “ebk export -o book.html” converts such a book");
  const parts = codec === "jpeg" ? checkedJpeg(raster) : checkedAvif(raster);
  const bitmap = await decode({ type: `image/${codec}`, bytes: joined(parts) });
  if (!bitmap) throw new Unsupported(`this browser cannot decode its ${codec.toUpperCase()} picture`);
  try {
    check(bitmap.width === width && bitmap.height === height, "a picture has the wrong size");
    return { width, height, channels: 4, data: samplesOf(bitmap) };
  } finally {
    bitmap.close();
  }
}

/** @param {Uint8Array[]} parts */
function joined(parts) {
  const bytes = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

/** @param {Raster} raster */
function fromPalette({ data, width, height, palette }) {
  const indices = decodeJbig(data, width, height, Math.max(2, palette.length / 3));
  const table = new Uint8Array(1024).map((_, i) => (i % 4 === 3 ? 255 : palette[3 * (i >> 2) + (i % 4)] || 0));
  const [colours, pixels] = [new Uint32Array(table.buffer), new Uint32Array(indices.length)];
  for (let i = 0; i < indices.length; i++) pixels[i] = colours[indices[i]];
  return { width, height, channels: 4, data: new Uint8Array(pixels.buffer) };
}

/**
 * The stream less its Exif and ICC segments, which a browser would obey.
 * @param {Raster} raster
 */
function checkedJpeg({ data, width, height }) {
  check(uint(data, 0, 2) === 0xffd8, "a picture is no JPEG");
  const parts = [data.subarray(0, 2)];
  let [at, frames, scans] = [2, 0, 0];
  for (let marker; (marker = uint(data, at, 2)) !== 0xffda; ) {
    check(marker >> 8 === 255, "a JPEG has a malformed header");
    const segment = data.subarray(at, (at += marker === 0xffff ? 1 : 2 + uint(data, at + 2, 2)));
    if (marker !== 0xffe1 && marker !== 0xffe2 && marker !== 0xffff) parts.push(segment);
    if (marker >> 4 !== 0xffc || marker === 0xffc4) continue;
    const isOrdinary = marker <= 0xffc2 && segment[4] === 8 && (segment[9] === 1 || segment[9] === 3);
    check(isOrdinary && uint(segment, 7, 2) === width && uint(segment, 5, 2) === height, "a JPEG has the wrong form");
    frames++;
  }
  for (let i = at; i >= 0; i = data.indexOf(255, i + 1)) if (data[i + 1] === 0xda) scans++;
  check(frames === 1 && scans <= MAX_JPEG_SCANS, "a JPEG has the wrong form");
  return [...parts, data.subarray(at)];
}

/**
 * The contents of the boxes at the end of a path.
 * @param {Uint8Array} data
 * @param {string[]} path
 * @returns {Uint8Array[]}
 */
function boxesAt(data, ...path) {
  if (!path.length) return [data];
  const found = [];
  for (let at = 0, length = 0; at < data.length; at += length) {
    check((length = uint(data, at, 4)) >= 8, "an AVIF has a malformed box");
    const head = path[0] === "meta" ? 12 : 8;
    if (fourLetters(data, at + 4) === path[0]) found.push(data.subarray(at + head, at + length));
  }
  return found.flatMap((inner) => boxesAt(inner, ...path.slice(1)));
}

/**
 * Reads fields of any number of bits.
 * @param {Uint8Array} data
 */
function bitsOf(data) {
  let at = 0;
  return (/** @type {number} */ count) => {
    let value = 0;
    for (const end = at + count; at < end; at++) value = 2 * value + ((uint(data, at >> 3, 1) >> (7 - (at & 7))) & 1);
    return value;
  };
}

/** @param {Raster} raster */
function checkedAvif({ data, width, height }) {
  const property = (/** @type {string} */ name) => boxesAt(data, "meta", "iprp", "ipco", name);
  if (["irot", "imir"].flatMap(property).length) throw new Unsupported("a browser would turn one of its pictures");
  const locations = boxesAt(data, "meta", "iloc");
  check(locations.length === 1 && !boxesAt(data, "moov").length, "an AVIF is not one still picture");
  const take = bitsOf(locations[0]);
  const [version, , offsetBytes, lengthBytes, baseBytes, , items] = [8, 24, 4, 4, 4, 4, 16].map(take);
  const [, base, extents, offset, length] = [32, 8 * baseBytes, 16, 8 * offsetBytes, 8 * lengthBytes].map(take);
  check(version === 0 && items === 1 && extents === 1, "an AVIF is not one item in one piece");
  const coded = av1Sizes(data.subarray(base + offset, base + offset + length));
  const sizes = [...coded, ...property("ispe").map((box) => [uint(box, 4, 4), uint(box, 8, 4)])];
  check(coded.length && sizes.every((size) => size[0] === width && size[1] === height), "an AVIF has the wrong size");
  return [data];
}

/**
 * The size in each sequence header.
 * @param {Uint8Array} data
 */
function av1Sizes(data) {
  const sizes = [];
  for (let units = 0; units < MAX_AV1_UNITS; units++) {
    const take = bitsOf(data);
    const [, kind, extended, hasLength] = [1, 4, 1, 1, 1].map(take);
    let [length, used] = [0, 0];
    for (let more = 1; more && used < 8; used++) {
      more = take(1);
      length += take(7) * 128 ** used;
    }
    check(!extended && hasLength, "an AVIF has the wrong form");
    if (kind === 1) {
      const [, , reduced, , widthBits, heightBits] = [3, 1, 1, 5, 4, 4].map(take);
      check(reduced, "an AVIF is not one still picture");
      sizes.push([take(widthBits + 1) + 1, take(heightBits + 1) + 1]);
    }
    data = data.subarray(1 + used + length);
    if (!data.length) return sizes;
  }
  throw new Damage("an AVIF has too many units");
}
