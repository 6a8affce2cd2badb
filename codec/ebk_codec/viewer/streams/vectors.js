// Just enough of WebAssembly's binary format to spell straight runs of 128-bit vector arithmetic.
// Each function gives the code that leaves its result on the stack.

/**
 * @typedef {number[]} Code
 * @typedef {(a: Code, b: Code) => Code} Operator
 */

const [INTEGER, VECTOR, FUNCTION, END] = [0x7f, 0x7b, 0x60, 0x0b];
const [LOCAL_GET, LOCAL_SET, INTEGER_CONSTANT, INTEGER_ADD, INTEGER_SHIFT] = [0x20, 0x21, 0x41, 0x6a, 0x74];
// Each function has three integer arguments, and then one vector of its own.
const SCRATCH = 3;

/** @type {(n: number) => Code} */
const unsigned = (n) => (n < 128 ? [n] : [128 | (n & 127), ...unsigned(n >> 7)]);
/** @type {(opcode: number, ...operands: Code[]) => Code} */
const vector = (opcode, ...operands) => [...operands.flat(), 0xfd, ...unsigned(opcode)];
/** @type {(opcode: number, offset: number, ...operands: Code[]) => Code} */
const access = (opcode, offset, ...operands) => [...vector(opcode, ...operands), 0, ...unsigned(offset)];
/** @type {(opcode: number) => Operator} */
const operator = (opcode) => (a, b) => vector(opcode, a, b);

/** @type {(n: number) => Code} */
export const argument = (n) => [LOCAL_GET, n];
/**
 * From 0 to 63.
 * @type {(n: number) => Code}
 */
export const constant = (n) => [INTEGER_CONSTANT, n];
/** @type {(address: Code, offset: number) => Code} */
export const load = (address, offset) => access(0x00, offset, address);
/** @type {(address: Code, offset: number, value: Code) => Code} */
export const store = (address, offset, value) => access(0x0b, offset, address, value);
/**
 * Widened to 16 bits.
 * @type {(address: Code, offset: number) => Code}
 */
export const eightBytes = (address, offset) => access(0x02, offset, address);
/**
 * Four bytes from each of two places, widened to 16 bits.
 * @type {(address: Code, first: number, second: number) => Code}
 */
export const twoQuartets = (address, first, second) =>
  vector(0x89, [...access(0x56, second, address, access(0x5c, first, address)), 1]);

/** Four lanes of 32 bits, but for `plus` and `shiftLeft`, which take plain integers. */
export const I32 = {
  add: operator(0xae),
  dot: operator(0xba),
  /** @type {Operator} */
  plus: (a, b) => [...a, ...b, INTEGER_ADD],
  /** @type {(a: Code, bits: number) => Code} */
  shiftLeft: (a, bits) => [...a, ...constant(bits), INTEGER_SHIFT],
  /** @type {(a: Code) => Code} */
  sumOfLanes: (a) => {
    const lanes = [0, 1, 2, 3].map((lane) => [...vector(0x1b, argument(SCRATCH)), lane]);
    return [...a, LOCAL_SET, SCRATCH, ...lanes.reduce(I32.plus)];
  },
};

/** Eight signed lanes of 16 bits. */
export const I16 = {
  add: operator(0x8e),
  sub: operator(0x91),
  mul: operator(0x95),
  /** @type {(a: Code) => Code} */
  splat: (a) => vector(0x10, a),
  /** @type {(a: Code, bits: number) => Code} */
  shift: (a, bits) => vector(0x8c, a, constant(bits)),
  /**
   * A plain integer of each lane's bit of 128.
   * @type {(a: Code) => Code}
   */
  eighthBits: (a) => vector(0x84, vector(0x8b, a, constant(8))),
  /** @type {Operator} */
  highProduct: (a, b) => vector(0x85, ...[0xbc, 0xbd].map((half) => vector(0xac, vector(half, a, b), constant(16)))),
};

/**
 * The functions by their names, and their `memory`. It throws where WebAssembly or its vectors are not to be had.
 * @param {number} pages of 64 KB
 * @param {Record<string, {returns: boolean, code: Code}>} functions
 * @returns {Record<string, any>}
 */
export function assemble(pages, functions) {
  /** @type {(bytes: Code) => Code} */
  const sized = (bytes) => [...unsigned(bytes.length), ...bytes];
  /** @type {(id: number, items: Code[]) => Code} */
  const section = (id, items) => [id, ...sized([items.length, ...items.flat()])];
  /** @type {(name: string) => Code} */
  const spelled = (name) => sized([...new TextEncoder().encode(name)]);
  const bodies = Object.values(functions);
  const signature = [FUNCTION, ...sized([INTEGER, INTEGER, INTEGER])];
  const sections = [
    section(1, [[...signature, 0], [...signature, 1, INTEGER]]),
    section(3, bodies.map(({ returns }) => [Number(returns)])),
    section(5, [[1, pages, pages]]),
    section(7, [[...spelled("memory"), 2, 0], ...Object.keys(functions).map((name, n) => [...spelled(name), 0, n])]),
    section(10, bodies.map(({ code }) => sized([1, 1, VECTOR, ...code, END]))),
  ];
  const binary = Uint8Array.from([...spelled("\0asm").slice(1), 1, 0, 0, 0, ...sections.flat()]);
  return new WebAssembly.Instance(new WebAssembly.Module(binary)).exports;
}
