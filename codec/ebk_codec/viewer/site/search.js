// Finding the pages of a site that have every word of a query, through Pagefind.

import { startsUnspaced } from "../text/scripts.js";

/**
 * @typedef {{url: string, content: string}} Fragment
 * @typedef {{id: string, words: number[], data: () => Promise<Fragment>}} Result
 * @typedef {{search: (query: string) => Promise<{results: Result[]}>}} Index
 */

/** @type {Promise<Index> | null} */
let index = null;

/** @param {string[]} parts */
async function load(parts) {
  const [first, ...others] = parts.map((part) => new URL(`ebk-assets/search/${part}/`, location.href).href);
  const pagefind = await import(`${first}pagefind.js`);
  await pagefind.options({ noWorker: true });
  await Promise.all(others.map((other) => pagefind.mergeIndex(other)));
  return pagefind;
}

/**
 * As `searchable` in publishing/search.py.
 * @param {string} text
 */
function searchable(text) {
  return text.normalize("NFKC").replace(/\P{M}\p{M}*/gu, (letter) => (startsUnspaced(letter) ? ` ${letter} ` : letter));
}

/**
 * Words, and phrases in quotes.
 * @param {string} query
 */
export function termsOf(query) {
  const found = [...query.matchAll(/["“„]([^"“”]+)["“”]|[^\s"“”]+/g)].map(([word, phrase]) => phrase || word);
  return found.filter((term) => /[\p{L}\p{N}]/u.test(term));
}

/**
 * Pages that have the query as a phrase come first.
 *
 * Each term is asked for by itself and in quotes. Otherwise Pagefind passes over a word that a part lacks, or takes
 * its beginning for it, and gives "the" for "theorem".
 * @param {string[]} parts
 * @param {string} query
 */
export async function pagesWith(parts, query) {
  const terms = termsOf(query);
  if (!terms.length) return [];
  index = index || load(parts);
  const pagefind = await index.catch((error) => {
    index = null;
    throw error;
  });
  const exactly = async (/** @type {string} */ text) => (await pagefind.search(`"${searchable(text)}"`)).results;
  const idsOf = (/** @type {Result[]} */ results) => new Set(results.map((result) => result.id));
  const [first, ...others] = await Promise.all(terms.map(exactly));
  const [sets, phrases] = [others.map(idsOf), idsOf(others.length ? await exactly(terms.join(" ")) : [])];
  const ranked = (await pagefind.search(searchable(terms.join(" ")))).results;
  const ranks = new Map(ranked.map((result, rank) => [result.id, rank]));
  const rankOf = (/** @type {Result} */ { id }) => (ranks.get(id) ?? ranks.size) - (phrases.has(id) ? ranks.size : 0);
  return first.filter((result) => sets.every((set) => set.has(result.id))).sort((a, b) => rankOf(a) - rankOf(b));
}
