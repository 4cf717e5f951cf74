import { BINARY } from './binary.generated.js';

// TypeScript declares this only among the browser's types.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

/** What assembly/index.ts exports. Addresses are in bytes. */
export interface SolverModule {
  memory: { buffer: ArrayBuffer };
  reserve(count: number): number;
  solve(address: number): number;
}

export function instantiate(): SolverModule {
  const text = atob(BINARY);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = text.charCodeAt(at);
  return new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports as SolverModule;
}
