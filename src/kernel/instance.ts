// The WebAssembly that is built from beamforming/solver/assembly/. Each of its users has an instance, and so a memory, to itself.
import { BINARY } from './binary.generated.js';

// TypeScript declares this only among the browser's types.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

export const NUMBER_BYTES = 8;

/** What assembly/index.ts exports for its memory. Addresses are in bytes. */
interface Heap {
  memory: { buffer: ArrayBuffer };
  freeFrom(address: number): void;
  newTape(count: number): number;
  endOfHeap(): number;
}

let compiled: object | undefined;

/** Made on first use. Instances share their code, so it is compiled and optimised once. */
export class Instance<Kernels> {
  private instance: (Heap & Kernels) | undefined;
  private view = new Float64Array(0);

  get exports(): Heap & Kernels {
    compiled ??= new WebAssembly.Module(Uint8Array.from(atob(BINARY), (letter) => letter.charCodeAt(0)));
    return (this.instance ??= new WebAssembly.Instance(compiled).exports as Heap & Kernels);
  }

  /** Its memory. A call that makes that grow leaves earlier views empty. */
  get numbers(): Float64Array {
    if (this.view.length === 0) this.view = new Float64Array(this.exports.memory.buffer);
    return this.view;
  }

  /** Frees all from an address on, and gives the index in `numbers` of a tape with room for so many. */
  newTape(count: number, freedAddress = 0): number {
    this.exports.freeFrom(freedAddress);
    return this.exports.newTape(count) / NUMBER_BYTES;
  }
}
