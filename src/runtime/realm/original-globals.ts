/**
 * The global values from before the source ran. The bundler redirects the realm's uses of the names below to this file.
 * The polyfills load after the source has run, and would otherwise mistake a `Map` or `Symbol` that the source declares
 * for the built-in one.
 */
const originals: Record<string, unknown> = globalThis.Object.create(null);
for (const name of globalThis.Object.getOwnPropertyNames(globalThis)) {
  originals[name] = globalThis.Object.getOwnPropertyDescriptor(globalThis, name)?.value;
}

// biome-ignore-start lint/suspicious/noShadowRestrictedNames: standing in for these names is the purpose of the file
export const { Array, ArrayBuffer, DataView, Function, Map, Math, Number, Object, Promise, RangeError } = originals;
export const { ReferenceError, Reflect, RegExp, Set, String, Symbol, SyntaxError, TypeError } = originals;
export const { Uint8Array, WeakMap } = originals;
// biome-ignore-end lint/suspicious/noShadowRestrictedNames: the end of the list

/** The global object that the source sees. */
export const sourceGlobals = globalThis as Record<string, unknown>;

// The polyfills add their classes and internal data to this copy, where the source cannot see them.
export { originals as globalThis };
