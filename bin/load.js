// Runs a bundle from the bytecode that the build left beside it. Node 20 can do that only for a plain script, which
// is why this folder and those bundles are CommonJS.
const { existsSync, readFileSync } = require("node:fs");
const { createRequire } = require("node:module");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

const pathOf = (file) => join(__dirname, "../dist", file);
const loaded = new Map();

function isBuilt(name) {
  return existsSync(pathOf(`${name}.cjs`));
}

/** V8 checks only its own version, and a tarball may reach another build of Node. That one compiles the source. */
function bytecodePath(name) {
  return pathOf(`${name}.${process.version}-${process.platform}-${process.arch}.bytecode`);
}

function compile(name, cachedData) {
  const filename = pathOf(`${name}.cjs`);
  return new Script(readFileSync(filename, "utf8"), { filename, cachedData });
}

function load(name) {
  if (!loaded.has(name)) {
    const [path, bytecode] = [pathOf(`${name}.cjs`), bytecodePath(name)];
    const module = { exports: {} };
    const bundles = { url: pathToFileURL(path).href, load, import: (file) => import(pathToFileURL(pathOf(file))) };
    const script = compile(name, existsSync(bytecode) ? readFileSync(bytecode) : undefined);
    script.runInThisContext()(module, createRequire(path), bundles);
    loaded.set(name, module.exports);
  }
  return loaded.get(name);
}

module.exports = { bytecodePath, compile, isBuilt, load };
