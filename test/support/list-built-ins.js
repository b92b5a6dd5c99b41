// A projection whose state lists every built-in that a source can reach, as lines of "owner: key key …".
const isObject = (value) => Object(value) === value;

// These keys are left out, because which of them a function has depends on how it was written. core-js adds `sham` to
// two functions.
const FUNCTION_KEYS = ["length", "name", "arguments", "caller", "sham"];

const keysOf = (owner, name) => {
  const isFunction = typeof owner === "function";
  const isClass = isFunction && /(^|\.)[A-Z]\w*$/.test(name);
  return Reflect.ownKeys(owner).filter(
    (key) => !(isFunction && (key === "prototype" ? !isClass : FUNCTION_KEYS.includes(key))),
  );
};

fromAll().when({
  $any() {},
  $init() {
    const lines = [];
    const seen = new Set();
    const list = (name, owner) => {
      if (!isObject(owner) || seen.has(owner)) return;
      seen.add(owner);
      const keys = keysOf(owner, name);
      const names = keys.map((key) => (typeof key === "symbol" ? `[${key.description}]` : key));
      if (keys.length > 0) lines.push(`${name}: ${names.sort().join(" ")}`);
      for (const key of keys.filter((key) => typeof key === "string" && key !== "constructor").sort()) {
        list(owner === globalThis ? key : `${name}.${key}`, Object.getOwnPropertyDescriptor(owner, key).value);
      }
    };
    // Using one polyfill loads them all, and turns their placeholders into plain values.
    Math.sumPrecise([]);
    list("globalThis", globalThis);
    const { getPrototypeOf } = Object;
    const generator = getPrototypeOf(function* () {}).prototype;
    const asyncGenerator = getPrototypeOf(async function* () {}).prototype;
    list("TypedArray", getPrototypeOf(Int8Array));
    list("(generator)", generator);
    list("(async generator)", asyncGenerator);
    list("(async iterator)", getPrototypeOf(asyncGenerator));
    list("(array iterator)", getPrototypeOf([].values()));
    list("(iterator helper)", getPrototypeOf([].values().drop(0)));
    return lines;
  },
});
