import { LIMITS } from "../../model/limits.ts";
import { formatCount } from "../../model/text/quantities.ts";
import { isArray, isFunction, isObject, isView, NativeError, NativeMap, stringify } from "./builtins.ts";
import { codedError } from "./error-causes.ts";
import { listKeysToSave } from "./event.ts";

/** Own properties that functions and errors have in V8, but not in a server's interpreter. */
const V8_KEYS = ["stack", "prototype", "arguments", "caller"];

/** Returns the keys to save. They include non-enumerable properties, such as an error's message. */
function listSavedKeys(value: object): string[] {
  if (isView(value)) return [];
  const names = listKeysToSave(value);
  return isFunction(value) || value instanceof NativeError ? names.filter((name) => !V8_KEYS.includes(name)) : names;
}

const MAX_CACHED_KEYS = 1_000;
const MAX_CACHED_KEY_LENGTH = 100;
const quotedKeys = new NativeMap<string, string>();

/**
 * Returns `"key":`. It is cached because states repeat a few keys, and quoting a key is the main cost of writing it.
 */
function quoteKey(key: string): string {
  let quoted = quotedKeys.get(key);
  if (quoted === undefined) {
    quoted = `${stringify(key)}:`;
    if (quotedKeys.size < MAX_CACHED_KEYS && key.length <= MAX_CACHED_KEY_LENGTH) quotedKeys.set(key, quoted);
  }
  return quoted;
}

function primitiveToJson(primitive: unknown): string {
  if (typeof primitive === "string") return stringify(primitive);
  if (typeof primitive === "bigint") return `"${primitive}"`;
  return typeof primitive === "number" && primitive - primitive !== 0 ? "null" : `${primitive}`;
}

/** Markers in the list of pieces: the next piece is a key, or a primitive value. An unmarked piece is finished text. */
const KEY_MARKER = 0;
const VALUE_MARKER = 1;

/** Pieces are joined into text at this count, as they take many times the memory of their text. */
const MAX_PIECES = 4_096;

/**
 * An object whose JSON has at least this length is remembered, so that it is not walked again for each reference to it.
 */
const MIN_REMEMBERED_LENGTH = 16_384;

/** The text for a hole in an array, after the first item. */
const GAP = ",null";

interface RememberedObject {
  /** The greatest depth at which the object is known to be within the nesting limit. */
  depth: number;
  /** The object's JSON, which is built when the object is met for the second time. */
  text?: string;
}

/**
 * Captures a value as the unjoined pieces of its JSON. Like a server, it uses own properties and ignores `toJSON`. A
 * capture finds every reason why the value cannot be saved, at a fraction of the cost of building the text. It stops
 * once the text is sure to exceed `maxLength`, because a value that is small in memory can have JSON of any size.
 */
export class StateSnapshot {
  /** Why the text is too long, if that is not obvious from the value. */
  lengthHint?: string;
  /** A lower bound on the length of the text. */
  private length = 0;
  /** The text that comes before the pieces. */
  private joined = "";
  private readonly pieces: unknown[] = [];
  private pieceCount = 0;
  private remembered?: Map<object, RememberedObject>;
  /** The objects that were being walked when the text became too long. */
  private unfinished?: object[];

  /** `label` names the value in error messages. */
  constructor(
    private readonly label: string,
    readonly maxLength: number,
  ) {}

  /** If true, only the start of the text is accurate, which is enough for a log line. */
  get isTooLong(): boolean {
    return this.length > this.maxLength;
  }

  capture(value: unknown): this {
    this.length = 0;
    this.joined = "";
    this.pieceCount = 0;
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
    for (let at = 0; at < this.pieceCount; at++) {
      const piece = pieces[at];
      text +=
        piece === KEY_MARKER
          ? quoteKey(pieces[++at] as string)
          : piece === VALUE_MARKER
            ? primitiveToJson(pieces[++at])
            : piece;
    }
    return text;
  }

  private joinPieces(): void {
    // Slicing makes V8 flatten the text into one string. Until then it keeps an object for every piece.
    this.joined += ` ${this.textOfPieces()}`.slice(1);
    this.length = this.joined.length;
    this.pieceCount = 0;
  }

  private add(text: string): void {
    this.length += text.length;
    this.pieces[this.pieceCount++] = text;
  }

  private addMarked(marker: number, piece: unknown): void {
    const { pieces, pieceCount } = this;
    const length = typeof piece === "string" ? piece.length : 0;
    pieces[pieceCount] = marker;
    pieces[pieceCount + 1] = length > this.maxLength ? (piece as string).slice(0, this.maxLength) : piece;
    this.pieceCount = pieceCount + 2;
    this.length += length + 1;
  }

  private walk(value: unknown, depth: number): void {
    if (this.pieceCount >= MAX_PIECES) this.joinPieces();
    if (typeof value === "symbol") {
      throw codedError("state-not-json", `${this.label} holds a Symbol, which cannot be saved`);
    }
    if (!isObject(value)) {
      this.addMarked(VALUE_MARKER, value ?? null);
      return;
    }
    const known = this.remembered?.get(value);
    if (known && depth <= known.depth) {
      this.addRemembered(value, known);
      return;
    }
    const lengthBefore = this.length;
    this.walkObject(value, depth);
    if (this.length - lengthBefore < MIN_REMEMBERED_LENGTH) return;
    this.remembered ??= new NativeMap();
    this.remembered.set(value, { depth });
  }

  private addRemembered(object: Record<string, unknown>, known: RememberedObject): void {
    if (known.text === undefined) {
      const part = new StateSnapshot(this.label, this.maxLength);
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
    const message = `${this.label} refers to itself, or nests deeper than the limit of ${LIMITS.nesting} levels`;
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
        const gapCount = this.addGaps(items, at, end);
        gaps += gapCount;
        at += gapCount - 1;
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

  /** Adds consecutive holes as one piece, and returns their number. */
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
    for (const key of listSavedKeys(object)) {
      if (this.isTooLong) break;
      const member = object[key];
      if (member === undefined) continue;
      if (!isFirst) this.add(",");
      isFirst = false;
      this.addMarked(KEY_MARKER, key);
      this.walk(member, depth);
    }
    this.add("}");
  }
}
