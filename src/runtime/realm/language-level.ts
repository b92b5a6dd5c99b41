import { globals, hasOwn, keys } from "./builtins.ts";
import { globalThis as polyfillGlobals } from "./original-globals.ts";

type BuiltInKeys = [owner: object, keys: PropertyKey[]][];

const { defineProperty, deleteProperty, getOwnPropertyDescriptor, getPrototypeOf } = Reflect;

const IteratorPrototype = getPrototypeOf(getPrototypeOf([].values()) as object) as object;
const AsyncIteratorPrototype = getPrototypeOf(Object.getPrototypeOf(async function* () {}).prototype) as object;

/** Built-ins that a server has and that some or all supported versions of Node lack. `polyfills.ts` provides them. */
const POLYFILLED: BuiltInKeys = [
  [globals, ["Iterator", "DisposableStack", "AsyncDisposableStack", "SuppressedError"]],
  [Array, ["fromAsync"]],
  [DataView.prototype, ["getFloat16", "setFloat16"]],
  [Error, ["isError"]],
  [IteratorPrototype, ["drop", "every", "filter", "find", "flatMap", "forEach", "map", "reduce", "some", "take"]],
  [IteratorPrototype, ["toArray", "constructor", Symbol.toStringTag]],
  [Map, ["groupBy"]],
  [Map.prototype, ["getOrInsert", "getOrInsertComputed"]],
  [Math, ["f16round", "sumPrecise"]],
  [Object, ["groupBy"]],
  [Promise, ["try", "withResolvers"]],
  [RegExp, ["escape"]],
  [Set.prototype, ["difference", "intersection", "symmetricDifference", "union"]],
  [Set.prototype, ["isDisjointFrom", "isSubsetOf", "isSupersetOf"]],
  [Symbol, ["asyncDispose", "dispose"]],
  [Uint8Array, ["fromBase64", "fromHex"]],
  [Uint8Array.prototype, ["setFromBase64", "setFromHex", "toBase64", "toHex"]],
  [WeakMap.prototype, ["getOrInsert", "getOrInsertComputed"]],
  ...(globals.Iterator ? ([[globals.Iterator, ["concat"]]] as BuiltInKeys) : []),
];

const REMOVED: BuiltInKeys = [
  // A server does not have these.
  [globals, ["console", "WebAssembly"]],
  // These could block the process, or run code outside an event's time limit.
  [globals, ["SharedArrayBuffer", "Atomics", "FinalizationRegistry"]],
  // Only newer versions of Node have these, and the polyfills do not.
  [globals, ["Float16Array", "Temporal"]],
  [AsyncIteratorPrototype, [Symbol.asyncDispose]],
  [Intl, ["DurationFormat"]],
  [Intl.Locale.prototype, ["firstDayOfWeek", "getCalendars", "getCollations", "getHourCycles", "getNumberingSystems"]],
  [Intl.Locale.prototype, ["getTextInfo", "getTimeZones", "getWeekInfo"]],
];

/** An accessor that stands for a missing built-in until the polyfills are loaded. */
interface Placeholder {
  owner: object;
  key: PropertyKey;
  get(): unknown;
}

const placeholders: Placeholder[] = [];

function define(owner: object, key: PropertyKey, value: unknown, enumerable = false): void {
  defineProperty(owner, key, { value, enumerable, writable: true, configurable: true });
}

/** Replaces the placeholders with the polyfills. If the source has overwritten a placeholder, its value is kept. */
function loadPolyfills(): void {
  const missing = placeholders.splice(0).map((placeholder) => {
    const { owner, key, get } = placeholder;
    const current = getOwnPropertyDescriptor(owner, key);
    deleteProperty(owner, key);
    return { owner, key, replacement: current?.get === get ? undefined : current };
  });
  // The polyfills use for…in, which would also visit any property that the source has added to `Object.prototype`.
  const inherited = keys(Object.prototype);
  for (const key of inherited) defineProperty(Object.prototype, key, { enumerable: false });
  require("./polyfills.ts");
  for (const key of inherited) defineProperty(Object.prototype, key, { enumerable: true });
  for (const { owner, key, replacement } of missing) {
    if (replacement) defineProperty(owner, key, replacement);
    else if (owner === globals) define(owner, key, polyfillGlobals[key as string]);
  }
}

function addPlaceholder(owner: object, key: PropertyKey, runUntimed: (work: () => void) => void): void {
  const get = (): unknown => {
    runUntimed(loadPolyfills);
    // A placeholder cannot be replaced on an object that the source has frozen.
    return getOwnPropertyDescriptor(owner, key)?.get === get ? undefined : Reflect.get(owner, key);
  };
  function set(this: object, value: unknown): void {
    define(this, key, value, this !== owner);
  }
  defineProperty(owner, key, { get, set, configurable: true });
  placeholders.push({ owner, key, get });
}

/**
 * Gives a source the same built-ins on every supported version of Node. Loading the polyfills takes several times as
 * long as creating a context, so it is deferred until one is used, and runs inside `runUntimed`.
 */
export function setLanguageLevel(runUntimed: (work: () => void) => void): void {
  for (const [owner, members] of REMOVED) {
    for (const key of members) {
      deleteProperty(owner, key);
      if (owner === globals) deleteProperty(polyfillGlobals, key);
    }
  }
  for (const [owner, members] of POLYFILLED) {
    for (const key of members) if (!hasOwn(owner, key)) addPlaceholder(owner, key, runUntimed);
  }
}
