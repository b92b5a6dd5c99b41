import { emptyDefinition } from "../../model/projections/definition.ts";
import type { Dialect } from "../../model/projections/dialect.ts";
import { functionText, isFunction, NativeError, NativeMap, type UserFunction } from "./builtins.ts";
import { codedError } from "./error-causes.ts";

const AsyncFunction = (async () => {}).constructor;
const MIN_PROCESSING_LAG_MS = 50;

export interface Transform {
  run: UserFunction;
  isFilter: boolean;
}

/** Collects the definition and the functions that a source declares while it loads. */
export class Program {
  readonly definition = emptyDefinition();
  readonly warnings: string[] = [];
  readonly legacyWarnings: string[] = [];
  readonly handlers = new NativeMap<string, UserFunction>();
  readonly createdHandlers: UserFunction[] = [];
  readonly transforms: Transform[] = [];
  anyHandler?: UserFunction;
  init?: UserFunction;
  initShared?: UserFunction;
  deletedHandler?: UserFunction;
  partitionBy?: UserFunction;
  streamFilter?: UserFunction;
  reordersEvents = false;
  processingLag?: number;
  private isAnyLast = false;

  constructor(private readonly dialect?: Dialect) {}

  /**
   * Handles a feature that only old servers have. It is an error in the Interpreted dialect, and a warning if no
   * dialect is set.
   */
  reportLegacyFeature(feature: string, errorMessage: string, advice: string): void {
    if (this.dialect === "Interpreted") throw codedError("unsupported-feature", `${errorMessage}. ${advice}`);
    if (this.dialect === undefined)
      this.legacyWarnings.push(`${feature} runs here, but a current server refuses it. ${advice}`);
  }

  addHandler(name: string, handler: unknown): void {
    if (!isFunction(handler)) {
      const isInitialState = (name === "$init" || name === "$initShared") && handler !== undefined;
      if (isInitialState)
        this.warnings.push(`${name} is ignored, as it is not a function. Write ${name}: () => ({ … }).`);
      return;
    }
    requireFunction(handler, `The handler ${name}`);
    if (name === "$init") this.init = handler;
    else if (name === "$created") this.createdHandlers.push(handler);
    else if (name === "$initShared") {
      this.initShared = handler;
      this.definition.hasSharedState = true;
    } else if (name === "$deleted") {
      this.deletedHandler = handler;
      this.definition.handlesDeletes = true;
    } else {
      this.isAnyLast = name === "$any";
      if (this.isAnyLast) this.anyHandler = handler;
      else if (this.handlers.has(name))
        throw codedError("duplicate-handler", `${name} has a handler already. Merge the two`);
      else this.handlers.set(name, handler);
    }
  }

  /** Validates the complete source by the server's rules, and completes the definition. */
  finish(): void {
    const { definition } = this;
    const errorMessage = this.findSelectorError() ?? this.findHandlerError() ?? this.findReorderError();
    if (errorMessage) throw new NativeError(errorMessage);
    if (this.handlers.size === 0) return;
    definition.eventTypes = [...this.handlers.keys()];
    if (this.anyHandler)
      this.warnings.push("$any is never called beside named handlers. Use it alone, and test eventType.");
  }

  handlerTexts(): [name: string, text: string][] {
    const all = [...this.handlers, ["$any", this.anyHandler], ["$deleted", this.deletedHandler]] as const;
    return all.flatMap(([name, handler]) => (handler ? [[name, functionText(handler)]] : []));
  }

  private streamCount(): number {
    return this.definition.streams.length + this.definition.categoryLists.length;
  }

  private findSelectorError(): string | undefined {
    const { allStreams, categories, partitioning } = this.definition;
    const kinds = [allStreams, this.streamCount() > 0, categories.length > 0].filter((isUsed) => isUsed).length;
    if (kinds === 0) {
      return "None of streams and categories are included. Begin with fromAll, fromStream, fromStreams or fromCategory";
    }
    if (kinds > 1) return "Streams and categories cannot be included in a filter at the same time. Use one selector";
    if (partitioning === "stream" && this.streamCount() > 0) {
      return "foreachStream projections are not supported on stream based sources. Use partitionBy(e => e.streamId)";
    }
    return undefined;
  }

  private findHandlerError(): string | undefined {
    const { handlesDeletes, hasSharedState, partitioning } = this.definition;
    if (this.isAnyLast && this.handlers.size > 0) {
      return "Both AllEvents and specific event filters cannot be set: $any does not mix with named handlers";
    }
    if (handlesDeletes && hasSharedState) return "Cannot handle deletes in bi-state projections: drop $deleted";
    if (handlesDeletes && partitioning !== "stream") {
      return "Deleted stream notifications are only supported with foreachStream()";
    }
    return undefined;
  }

  private findReorderError(): string | undefined {
    if (!this.reordersEvents) return undefined;
    if (this.definition.allStreams) return "Event reordering cannot be used with fromAll()";
    if (this.streamCount() < 2) return "Event reordering is only available in fromStreams([]) of two or more streams";
    const tooShort = `Event reordering requires processing lag at least of ${MIN_PROCESSING_LAG_MS}ms`;
    if (this.processingLag !== undefined) return this.processingLag < MIN_PROCESSING_LAG_MS ? tooShort : undefined;
    this.reportLegacyFeature("reorderEvents with no processingLag", tooShort, "Add processingLag: 500 to the options.");
    return undefined;
  }
}

export function requireFunction(value: unknown, label: string): UserFunction {
  if (!isFunction(value)) throw new NativeError(`${label} must be a function`);
  if (value instanceof AsyncFunction) {
    throw new NativeError(`${label} is async. A projection cannot wait, and would keep the promise: remove async`);
  }
  return value;
}
