// The common values of spec/container.md, each checked as it is read.

import { boxOf, heightOf, widthOf } from "../boxes.js";
import { Unsupported, check } from "../refusal.js";

/**
 * @typedef {import("../boxes.js").Box} Box
 * @typedef {{width: number, height: number}} Size
 * @typedef {{codec: string, data: Uint8Array}} Stream
 * @typedef {Stream & Size & {palette: Uint8Array}} Raster
 * @typedef {Uint8Array | Raster} Fill
 * @typedef {{x: number, y: number, dx: number, dy: number, thickness: number, drawn: boolean, colour: Uint8Array}} Rule
 * @typedef {(part: unknown, codec: unknown) => Stream} StreamReader
 */

export const MAX_SIDE = 65500;
const MAX_PIXELS = 300000000;
export const ANYWHERE = { width: MAX_SIDE, height: MAX_SIDE };
export const BLACK = new Uint8Array(3);
const CODECS = ["jbig", "jpeg", "jxl", "avif", "compact"];
const RASTER_SURPLUS = 16;

/**
 * @param {unknown} value
 * @param {number} least
 * @param {number} most
 */
export function integer(value, least, most) {
  check(typeof value === "number" && value >= least && value <= most, "a number is missing or out of range");
  return value;
}

/** @param {unknown} value */
export function string(value) {
  check(typeof value === "string", "a string is missing");
  return value;
}

/**
 * A list or a row.
 * @param {unknown} value
 * @returns {unknown[]}
 */
export function list(value = [], most = Infinity) {
  check(Array.isArray(value) && value.length <= most, "a list is malformed or too long");
  return value;
}

/**
 * @param {unknown} value
 * @param {(length: number) => boolean} allowed
 */
export function bin(value, allowed) {
  check(value instanceof Uint8Array && allowed(value.length), "a colour or a curve is malformed");
  return value;
}

/** @type {(value: unknown) => Uint8Array} */
const colour = (value) => bin(value, (length) => length === 3);

/**
 * @param {unknown} across
 * @param {unknown} down
 * @returns {Size}
 */
export function size(across, down) {
  const [width, height] = [integer(across, 1, MAX_SIDE), integer(down, 1, MAX_SIDE)];
  check(width * height <= MAX_PIXELS, "it has too many pixels");
  return { width, height };
}

/**
 * @param {Box} found
 * @param {Size} page
 */
export function within(found, page) {
  const { left, top, right, bottom } = found;
  const inside = left >= 0 && top >= 0 && right <= page.width && bottom <= page.height;
  check(inside && left <= right && top <= bottom, "a box leaves the page");
  return found;
}

/**
 * @param {unknown} value
 * @param {Size} page
 */
export function box(value, page) {
  const [left, top, width, height] = [0, 1, 2, 3].map((i) => integer(list(value, 4)[i], 0, MAX_SIDE));
  return within(boxOf(left, top, left + width, top + height), page);
}

/**
 * @param {import("./chunks.js").Group} group
 * @param {string} kind
 * @returns {StreamReader}
 */
export function streamsOf(group, kind) {
  const named = new Set();
  return (part, number) => {
    const codec = CODECS[integer(number, 0, Infinity)];
    if (!codec) throw new Unsupported(`it needs a newer viewer, for codec ${number}`);
    check(!named.has(part), "a stream is named twice");
    named.add(part);
    return { codec, data: group.read(kind, integer(part, 0, 4095)) };
  };
}

/**
 * @param {unknown} value
 * @param {Box} drawnIn
 * @param {StreamReader} streams
 * @returns {Raster}
 */
export function raster(value, drawnIn, streams) {
  const [part, codec, across, down, colours = new Uint8Array(0)] = list(value);
  const [stream, { width, height }] = [streams(part, codec), size(across, down)];
  const fits = width <= widthOf(drawnIn) + RASTER_SURPLUS && height <= heightOf(drawnIn) + RASTER_SURPLUS;
  check(fits && widthOf(drawnIn) && heightOf(drawnIn) && stream.codec !== "compact", "a picture does not fit its box");
  const palette = bin(colours, (n) => (stream.codec === "jbig" ? n > 0 && n <= 768 && n % 3 === 0 : n === 0));
  return { ...stream, width, height, palette };
}

/**
 * @param {unknown} value
 * @param {Size} page
 * @param {StreamReader} streams
 * @returns {Fill}
 */
export function fill(value, page, streams) {
  return Array.isArray(value) ? raster(value, boxOf(0, 0, page.width, page.height), streams) : colour(value);
}

/**
 * What the format calls a line, in pixels.
 * @param {unknown} value
 * @returns {Rule}
 */
export function rule(value) {
  const row = list(value);
  const [x, y, dx, dy] = [0, 1, 2, 3].map((i) => integer(row[i], -200 * MAX_SIDE, 200 * MAX_SIDE) / 100);
  const [hundredths, drawn = 1, paint = BLACK] = row.slice(4);
  const thickness = integer(hundredths, 0, 100 * MAX_SIDE) / 100;
  return { x, y, dx, dy, thickness, drawn: integer(drawn, 0, 1) === 1, colour: colour(paint) };
}
