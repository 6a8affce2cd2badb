// Why a book, or a part of it, cannot be shown. Each message is a clause that a sentence can be built around.

/** The bytes break a rule of the format. */
export class Damage extends Error {}

/** The bytes may be sound, but this viewer or this browser cannot read them. */
export class Unsupported extends Error {}

/**
 * @param {unknown} condition
 * @param {string} otherwise
 * @returns {asserts condition}
 */
export function check(condition, otherwise) {
  if (!condition) throw new Damage(otherwise);
}

/**
 * For `catch`, where there is another way to try. A lost connection is no damage, and goes on up.
 * @param {unknown} error
 */
export function passDamage(error) {
  if (!(error instanceof Damage)) throw error;
  return null;
}

/** @param {unknown} error */
export function explained(error) {
  const cause = error instanceof Error ? error.message : String(error);
  return error instanceof Damage ? `it is damaged (${cause}). Get another copy, or try “ebk repair”` : cause;
}
