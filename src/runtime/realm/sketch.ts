import { LIMITS } from "../../model/limits.ts";
import {
  getOwnPropertyNames,
  isArray,
  isFunction,
  isObject,
  isView,
  NativeError,
  NativeMap,
  stringify,
} from "./builtins.ts";
import { codedError } from "./error-causes.ts";

/** V8 has these as own properties, and a server's interpreter does not. */
const V8_KEYS = ["stack", "prototype", "arguments", "caller"];

/** Hidden properties count too, such as an error's message. */
function savedKeys(value: object): string[] {
  if (isView(value)) return [];
  const names = getOwnPropertyNames(value);
  return isFunction(value) || value instanceof NativeError ? names.filter((name) => !V8_KEYS.includes(name)) : names;
}

const MOST_LABELS = 1_000;
const LONGEST_LABEL = 100;
const labels = new NativeMap<string, string>();

/** `"key":`. States have the same few keys over and over, and quoting one costs more than all else in writing it. */
function labelOf(key: string): string {
  let label = labels.get(key);
  if (label === undefined) {
    label = `${stringify(key)}:`;
    if (labels.size < MOST_LABELS && key.length <= LONGEST_LABEL) labels.set(key, label);
  }
  return label;
}

function jsonOf(primitive: unknown): string {
  if (typeof primitive === "string") return stringify(primitive);
  if (typeof primitive === "bigint") return `"${primitive}"`;
  return typeof primitive === "number" && primitive - primitive !== 0 ? "null" : `${primitive}`;
}

/** Stand before a piece that is a key, or a value. Any other piece is punctuation. */
const KEY = 0;
const VALUE = 1;

/**
 * A value's JSON as a server writes it, by own properties and without `toJSON`, but still in pieces. Taking it meets
 * every reason for a refusal but size, at a fraction of the cost of making the text.
 */
export class Sketch {
  /** Roughly that of the text. */
  length = 0;
  private readonly pieces: unknown[] = [];
  private count = 0;

  /** `what` names the value in a refusal. */
  constructor(private readonly what: string) {}

  take(value: unknown): this {
    this.length = 0;
    this.count = 0;
    this.walk(value, 0);
    this.length += this.count;
    return this;
  }

  text(): string {
    const { pieces } = this;
    let text = "";
    for (let at = 0; at < this.count; at++) {
      const piece = pieces[at];
      text += piece === KEY ? labelOf(pieces[++at] as string) : piece === VALUE ? jsonOf(pieces[++at]) : piece;
    }
    return text;
  }

  private add(piece: unknown): void {
    this.pieces[this.count++] = piece;
  }

  private addMarked(mark: number, piece: unknown): void {
    if (typeof piece === "string") this.length += piece.length;
    this.add(mark);
    this.add(piece);
  }

  private walk(value: unknown, depth: number): void {
    if (typeof value === "symbol")
      throw codedError("state-not-json", `${this.what} holds a Symbol, which cannot be saved`);
    if (!isObject(value)) this.addMarked(VALUE, value ?? null);
    else if (depth >= LIMITS.nesting) {
      throw codedError(
        "state-not-json",
        `${this.what} refers to itself, or nests deeper than the limit of ${LIMITS.nesting} levels`,
      );
    } else if (isArray(value)) this.walkItems(value, depth + 1);
    else this.walkMembers(value, depth + 1);
  }

  private walkItems(items: unknown[], depth: number): void {
    this.add("[");
    for (let at = 0; at < items.length; at++) {
      if (at > 0) this.add(",");
      this.walk(items[at], depth);
    }
    this.add("]");
  }

  private walkMembers(object: Record<string, unknown>, depth: number): void {
    this.add("{");
    const start = this.count;
    for (const key of savedKeys(object)) {
      const member = object[key];
      if (member === undefined) continue;
      if (this.count > start) this.add(",");
      this.addMarked(KEY, key);
      this.walk(member, depth);
    }
    this.add("}");
  }
}
