// What browsers have, and the declarations of TypeScript 4.8 lack.

declare class DecompressionStream extends TransformStream<Uint8Array, Uint8Array> {
  constructor(format: "deflate-raw");
}

declare class OffscreenCanvas {
  constructor(width: number, height: number);
  getContext(kind: "2d", settings: CanvasRenderingContext2DSettings): CanvasRenderingContext2D;
}
