import { LIMITS } from "../../model/limits.ts";
import { formatCount } from "../../model/text/quantities.ts";
import { isArray, isFunction, isObject, isView, NativeError, NativeMap, stringify } from "./builtins.ts";
import { codedError } from "./error-causes.ts";
import { namesToSave } from "./event.ts";

/** V8 has these as own properties, and a server's interpreter does not. */
const V8_KEYS = ["stack", "prototype", "arguments", "caller"];

/** Hidden properties count too, such as an error's message. */
function savedKeys(value: object): string[] {
  if (isView(value)) return [];
  const names = namesToSave(value);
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

/** Stand before a piece that is a key, or a value. Any other piece is finished text. */
const KEY = 0;
const VALUE = 1;

/** Pieces are joined into text at this count, as they take many times the memory of their text. */
const MAX_PIECES = 4_096;

/** An object of this length is remembered, so that it is not walked again for each place that holds it. */
const MIN_REMEMBERED_LENGTH = 16_384;

/** A gap in an array that comes after an item. */
const GAP = ",null";

interface RememberedObject {
  /** The deepest place at which it is known to be within the limit on nesting. */
  depth: number;
  /** Made when it is met for the second time. */
  text?: string;
}

/**
 * A value's JSON as a server writes it, by own properties and without `toJSON`, but still in pieces. Taking it meets
 * every reason for a refusal, at a fraction of the cost of making the text. It stops once the text is sure to be
 * longer than `maxLength`, because a value that is small in memory can have JSON of any size.
 */
export class StateSnapshot {
  /** Why the text is too long, where that is not plain from the value. */
  lengthHint?: string;
  /** At most that of the text. */
  private length = 0;
  /** The text that comes before the pieces. */
  private joined = "";
  private readonly pieces: unknown[] = [];
  private count = 0;
  private remembered?: Map<object, RememberedObject>;
  /** The objects that were being walked when the text became too long. */
  private unfinished?: object[];

  /** `what` names the value in a refusal. */
  constructor(
    private readonly what: string,
    readonly maxLength: number,
  ) {}

  /** If so, only the start of the text is right, which is enough for a line of the log. */
  get isTooLong(): boolean {
    return this.length > this.maxLength;
  }

  take(value: unknown): this {
    this.length = 0;
    this.joined = "";
    this.count = 0;
    this.remembered = undefined;
    this.unfinished = undefined;
    this.lengthHint = undefined;
    this.walk(value, 0);
    return this;
  }

  text(): string {
    return this.joined + this.textOfPieces();
  }

  private textOfPieces(): string {
    const { pieces } = this;
    let text = "";
    for (let at = 0; at < this.count; at++) {
      const piece = pieces[at];
      text += piece === KEY ? labelOf(pieces[++at] as string) : piece === VALUE ? jsonOf(pieces[++at]) : piece;
    }
    return text;
  }

  private joinPieces(): void {
    // Slicing makes V8 copy the text into one string. Until then it keeps an object for every piece.
    this.joined += ` ${this.textOfPieces()}`.slice(1);
    this.length = this.joined.length;
    this.count = 0;
  }

  private add(text: string): void {
    this.length += text.length;
    this.pieces[this.count++] = text;
  }

  private addMarked(mark: number, piece: unknown): void {
    const { pieces, count } = this;
    const length = typeof piece === "string" ? piece.length : 0;
    pieces[count] = mark;
    pieces[count + 1] = length > this.maxLength ? (piece as string).slice(0, this.maxLength) : piece;
    this.count = count + 2;
    this.length += length + 1;
  }

  private walk(value: unknown, depth: number): void {
    if (this.count >= MAX_PIECES) this.joinPieces();
    if (typeof value === "symbol") {
      throw codedError("state-not-json", `${this.what} holds a Symbol, which cannot be saved`);
    }
    if (!isObject(value)) {
      this.addMarked(VALUE, value ?? null);
      return;
    }
    const known = this.remembered?.get(value);
    if (known && depth <= known.depth) {
      this.addAgain(value, known);
      return;
    }
    const lengthBefore = this.length;
    this.walkObject(value, depth);
    if (this.length - lengthBefore < MIN_REMEMBERED_LENGTH) return;
    this.remembered ??= new NativeMap();
    this.remembered.set(value, { depth });
  }

  private addAgain(object: Record<string, unknown>, known: RememberedObject): void {
    if (known.text === undefined) {
      const part = new StateSnapshot(this.what, this.maxLength);
      part.remembered = this.remembered;
      part.walkObject(object, known.depth);
      known.text = part.text();
    }
    this.add(known.text);
    if (this.isTooLong) this.lengthHint = "It holds the same object in several places, and each is saved in full";
  }

  private walkObject(object: Record<string, unknown>, depth: number): void {
    if (depth >= LIMITS.nesting) throw this.nestingError();
    if (isArray(object)) this.walkItems(object, depth + 1);
    else this.walkMembers(object, depth + 1);
    if (!this.isTooLong) return;
    // A large object that refers to itself reaches the limit on size before the limit on nesting.
    this.unfinished ??= [];
    if (this.unfinished.includes(object)) throw this.nestingError();
    this.unfinished.push(object);
  }

  private nestingError(): Error {
    const message = `${this.what} refers to itself, or nests deeper than the limit of ${LIMITS.nesting} levels`;
    return codedError("state-not-json", message);
  }

  private walkItems(items: unknown[], depth: number): void {
    // An item and its comma take two characters at least.
    const hasTooMany = 2 * items.length > this.maxLength;
    const end = hasTooMany && items.length > LIMITS.logLineLength ? LIMITS.logLineLength : items.length;
    let gaps = 0;
    this.add("[");
    for (let at = 0; at < end && !this.isTooLong; at++) {
      const item = items[at];
      if (at > 0 && item === undefined) {
        const run = this.addGaps(items, at, end);
        gaps += run;
        at += run - 1;
      } else {
        if (at > 0) this.add(",");
        this.walk(item, depth);
      }
    }
    this.add("]");
    if (hasTooMany) this.length = Infinity;
    if (this.isTooLong && (hasTooMany || gaps * GAP.length > this.maxLength / 2)) {
      const advice = gaps > 0 ? ", whose gaps are saved as null. Use an object to look up by id" : "";
      this.lengthHint = `It holds an array of length ${formatCount(items.length)}${advice}`;
    }
  }

  /** Adds a run of missing items as one piece, and gives their number. */
  private addGaps(items: unknown[], from: number, end: number): number {
    const last = from + (this.maxLength - this.length) / GAP.length;
    let at = from + 1;
    while (at < end && at <= last && items[at] === undefined) at++;
    this.add(GAP.repeat(at - from));
    return at - from;
  }

  private walkMembers(object: Record<string, unknown>, depth: number): void {
    this.add("{");
    let isFirst = true;
    for (const key of savedKeys(object)) {
      if (this.isTooLong) break;
      const member = object[key];
      if (member === undefined) continue;
      if (!isFirst) this.add(",");
      isFirst = false;
      this.addMarked(KEY, key);
      this.walk(member, depth);
    }
    this.add("}");
  }
}
