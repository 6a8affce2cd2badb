// Where a book's bytes come from: the page itself, a file, or a web server.

import { clamp } from "../lists.js";

/**
 * `read` gives fewer bytes where the book ends.
 * @typedef {{size: number, read: (start: number, end: number) => Promise<Uint8Array>}} Source
 */

// The first request: it holds the whole front of most books that have no glyph dictionary.
const FIRST_BYTES = 2048;

/**
 * @param {Blob} blob
 * @returns {Source}
 */
export function blobSource(blob) {
  return { size: blob.size, read: async (start, end) => new Uint8Array(await blob.slice(start, end).arrayBuffer()) };
}

/**
 * Elements that hold base64, all but the last of one length. Only the part that is asked for is decoded.
 * @param {Element[]} elements
 * @returns {Source}
 */
export function embeddedSource(elements) {
  const textOf = (/** @type {number} */ n) => elements[n].textContent || "";
  const step = atob(textOf(0)).length;
  const size = (elements.length - 1) * step + atob(textOf(elements.length - 1)).length;
  /** @type {Source["read"]} */
  const read = async (start, end) => {
    const bytes = new Uint8Array(clamp(end, start, Math.max(start, size)) - start);
    for (let done = 0; done < bytes.length; ) {
      const from = (start + done) % step;
      const count = Math.min(step - from, bytes.length - done);
      const text = textOf(Math.floor((start + done) / step));
      const part = atob(text.slice(4 * Math.floor(from / 3), 4 * Math.ceil((from + count) / 3)));
      for (let i = 0; i < count; i++) bytes[done++] = part.charCodeAt((from % 3) + i);
    }
    return bytes;
  };
  return { size, read };
}

/**
 * By range requests. From a server that has no ranges, or that compresses them, the whole book is fetched once.
 * @param {string} url
 * @returns {Promise<Source>}
 */
export async function linkedSource(url) {
  const first = await fetchRange(url, 0, FIRST_BYTES).catch(() => null);
  if (!first || first instanceof Blob) return blobSource(first || (await fetchWhole(url)));
  /** @type {Source | null} */
  let whole = null;
  /** @type {Source["read"]} */
  const read = async (start, wantedEnd) => {
    const end = Math.min(wantedEnd, first.size);
    if (end <= Math.max(start, first.bytes.length)) return first.bytes.slice(start, end);
    if (whole) return whole.read(start, end);
    const part = (await fetchRange(url, start, end)) || (await fetchWhole(url));
    if (part.size !== first.size) throw new Error("the book has changed on the server. Load this page again");
    if (!(part instanceof Blob)) return part.bytes;
    whole = blobSource(part);
    return whole.read(start, end);
  };
  return { size: first.size, read };
}

/**
 * The range and the book's size; or the whole book, if the server sent that; or null for an answer of no use.
 * @param {string} url
 * @param {number} start
 * @param {number} end
 */
async function fetchRange(url, start, end) {
  const response = await request(url, { Range: `bytes=${start}-${end - 1}` });
  if (response.status !== 206) return response.blob();
  const range = /^bytes (\d+)-\d+\/(\d+)$/.exec(response.headers.get("Content-Range") || "");
  if (!range || Number(range[1]) !== start || response.headers.has("Content-Encoding")) return null;
  const [bytes, size] = [new Uint8Array(await response.arrayBuffer()), Number(range[2])];
  return bytes.length === Math.min(end, size) - start ? { bytes, size } : null;
}

/** @param {string} url */
async function fetchWhole(url) {
  return (await request(url, {})).blob();
}

/**
 * @param {string} url
 * @param {Record<string, string>} headers
 */
async function request(url, headers) {
  // A cache makes the requests for one address wait for each other, and may join ranges of two editions.
  const response = await fetch(url, { headers, cache: headers.Range ? "no-store" : "default" }).catch(() => null);
  if (!response) throw new Error("the server cannot be reached. Check the connection");
  if (!response.ok) throw new Error(`the server answered ${response.status} for ${decodeURIComponent(url)}`);
  return response;
}
