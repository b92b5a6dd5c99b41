import { EstuiError } from "../model/errors.ts";
import { tryParseJson } from "../model/json.ts";
import { LIMITS } from "../model/limits.ts";
import type { ProjectionDefinition } from "../model/projections/definition.ts";
import { eventOfItem, type FeedItem, placeOfItem } from "../model/projections/feed.ts";
import { type Fault, faultText } from "../model/projections/projection-status.ts";
import type { PartitionState } from "../model/projections/projections.ts";
import { formatBytes } from "../model/text/quantities.ts";
import { explainFault, handlerNameWarnings } from "./hints.ts";
import { type Page, pageAt } from "./pages.ts";
import type { FoldReply, LoadOptions, LoadReply, Output, Question, Trace, WirePartition } from "./protocol.ts";
import { STARVED } from "./protocol.ts";
import type { Lease, SandboxPool } from "./sandbox-pool.ts";
import { SandboxLost } from "./sandbox-process.ts";
import { fromWire, sizeOfPartition, toWire } from "./wire-partitions.ts";

export class FaultError extends EstuiError {
  constructor(
    readonly fault: Fault,
    /** Of the faulting event. */
    readonly trail: { partition?: string; logs: string[] } = { logs: [] },
  ) {
    super("failed", faultText(fault), { line: fault.line, column: fault.column });
  }
}

export interface FoldHost {
  /** No partition has a state yet, so the sandbox need not ask for any. */
  isBlank?: boolean;
  /** A partition's latest state, with every change that has been given out so far. */
  partition(key: string): PartitionState | Promise<PartitionState>;
  log(level: "log" | "warning", text: string): void;
}

/** What a stretch of items came to. Its changes and outputs belong together. */
export interface FoldStep {
  items: FeedItem[];
  handled: number;
  changes: PartitionState[];
  outputs: Map<FeedItem, Output[]>;
  /** When tracing: one for each item that has an event, and what each logged. */
  traces: Trace[];
  logs: [FeedItem, string][];
}

const SUPPLY_TEXT = 16 * 1024 * 1024;
const MOST_DEATHS_IN_A_ROW = 8;
const MOST_MEMORY_DEATHS = 3;
const OUT_OF_MEMORY = `It used more memory than the limit of ${formatBytes(LIMITS.sandboxHeapBytes)}`;

/** A source that is loaded in a sandbox. It outlives that process: a new one goes on from the host's state. */
export class Fold {
  partitionsCached = 0;
  isClosed = false;
  /** These two are known only when tracing. */
  handlerTexts = new Map<string, string>();
  isUnrepeatable = false;
  private lease?: Lease;
  private deathsInARow = 0;
  private memoryDeaths = 0;
  private starvations = 0;
  private hasChanges = false;

  constructor(
    private readonly pool: Pick<SandboxPool, "lease">,
    private readonly source: string,
    private readonly options: LoadOptions,
    private readonly host: FoldHost,
  ) {}

  /** Throws a `FaultError` for a source that does not load. */
  async load(): Promise<ProjectionDefinition> {
    if (Buffer.byteLength(this.source) > LIMITS.sourceBytes) {
      throw new FaultError({
        code: "too-large",
        message: `The source is over the limit of ${formatBytes(LIMITS.sourceBytes)}`,
      });
    }
    for (;;) {
      try {
        const { definition, warnings } = await this.enter();
        for (const warning of [...warnings, ...handlerNameWarnings(definition.eventTypes ?? [])])
          this.host.log("warning", warning);
        return definition;
      } catch (error) {
        this.survive(error, this.memoryDeaths > 0);
      }
    }
  }

  /** Folds items in order. It throws a `FaultError` after giving the steps that came before the fault. */
  async *run(items: FeedItem[]): AsyncIterable<FoldStep> {
    // After running out of memory, one event at a time, so that the next death names its event.
    let isOneByOne = false;
    for (let rest = items; rest.length > 0; ) {
      const first = rest.findIndex((item) => item.packed !== undefined);
      if (first < 0) return yield { items: rest, handled: 0, changes: [], outputs: new Map(), traces: [], logs: [] };
      try {
        if (!this.lease) await this.enter();
        for await (const step of this.pages(isOneByOne ? rest.slice(0, first + 1) : rest)) {
          rest = rest.slice(step.items.length);
          yield step;
        }
      } catch (error) {
        const suspect = rest.find((item) => item.packed !== undefined);
        isOneByOne = this.survive(error, isOneByOne, suspect) || isOneByOne;
      }
    }
  }

  close(): void {
    this.isClosed = true;
    this.leave();
  }

  /** Ends a handler that is still running, at the price of a restart for the projections that share its process. */
  kill(): void {
    this.lease?.sandbox.end();
    this.close();
  }

  private leave(): void {
    this.lease?.release();
    this.lease = undefined;
  }

  private async ask<Reply>(question: Question, body: string): Promise<Reply> {
    if (this.isClosed) throw new EstuiError("wrong-state", "The projection has been stopped.");
    this.lease ??= this.pool.lease(this.memoryDeaths === 0);
    const { sandbox, id } = this.lease;
    const text = await sandbox.request({ ...question, id }, body);
    if (text === STARVED) {
      this.starvations += 1;
      throw new SandboxLost("The sandbox was cut off before it could answer");
    }
    const reply = tryParseJson(text);
    if (reply === undefined) throw wrecked();
    return reply as Reply;
  }

  private async enter(): Promise<{ definition: ProjectionDefinition; warnings: string[] }> {
    const options = { ...this.options, isBlank: this.host.isBlank && !this.hasChanges };
    const reply = await this.ask<LoadReply>({ op: "load", options, starvations: this.starvations }, this.source);
    for (const text of reply.logs) this.host.log("log", text);
    if (reply.fault) throw new FaultError(explainFault(reply.fault, this.source, "faulted"));
    this.handlerTexts = new Map(reply.handlers);
    return reply;
  }

  /** Gets ready to go on after a sandbox's death, and tells whether this projection exhausted its memory. */
  private survive(error: unknown, isCertain: boolean, suspect?: FeedItem): boolean {
    if (!(error instanceof SandboxLost) || this.isClosed) throw error;
    this.leave();
    const isHog = error.ranOutOfMemory;
    if (isHog) this.memoryDeaths += 1;
    const event = suspect && eventOfItem(suspect);
    if (isHog && (isCertain || this.memoryDeaths >= MOST_MEMORY_DEATHS)) {
      throw new FaultError({
        code: "too-large",
        message: OUT_OF_MEMORY,
        event,
        place: isCertain ? suspect && placeOfItem(suspect) : undefined,
      });
    }
    if (++this.deathsInARow >= MOST_DEATHS_IN_A_ROW) {
      throw new FaultError({ code: isHog ? "too-large" : "faulted", message: error.message, event });
    }
    this.host.log("warning", `${error.message}. The source is loaded anew, and goes on from saved state.`);
    return isHog;
  }

  /** Each page is sent while the one before it is folded, so that the sandbox does not wait for the host. */
  private async *pages(items: FeedItem[]): AsyncIterable<FoldStep> {
    let ahead: Promise<FoldReply> | undefined;
    for (let end = 0, page = pageAt(items, end); page; ) {
      const answer = ahead ?? this.ask<FoldReply>({ op: "fold", isAhead: false }, page.text);
      end += page.items.length;
      const next = pageAt(items, end);
      ahead = next && this.ask<FoldReply>({ op: "fold", isAhead: true }, next.text);
      ahead?.catch(() => {});
      const reply = await answer;
      // The sandbox declines a page that comes while the last is unfinished.
      if (reply.done < page.places.length) ahead = undefined;
      yield* this.finish(page, reply);
      page = next;
    }
  }

  private async *finish({ items, places }: Page, firstReply: FoldReply): AsyncIterable<FoldStep> {
    const itemAt = (sent: number): FeedItem => items[places[sent] as number] as FeedItem;
    for (let given = 0, reply = firstReply; ; ) {
      this.partitionsCached = reply.cached;
      this.isUnrepeatable ||= reply.isUnrepeatable;
      for (const [, text] of reply.logs) this.host.log("log", text);
      const logs = reply.logs.map(([sent, text]): [FeedItem, string] => [itemAt(sent), text]);
      const { done, handled, traces, fault } = reply;
      const end = places[done] ?? items.length;
      if (end > given) {
        this.deathsInARow = 0;
        this.hasChanges ||= reply.changes.length > 0;
        const [changes, outputs] = [reply.changes.map(fromWire), this.outputsOf(reply, itemAt)];
        yield { items: items.slice(given, end), handled, changes, outputs, traces, logs };
        given = end;
      }
      if (fault) {
        const trail = {
          partition: fault.partition,
          logs: reply.logs.filter(([sent]) => sent === fault.item).map(([, text]) => text),
        };
        const item = itemAt(fault.item);
        const place = fault.item === done ? placeOfItem(item) : undefined;
        throw new FaultError(
          { ...explainFault(fault, this.source, "handler-threw"), event: eventOfItem(item), place },
          trail,
        );
      }
      if (given === items.length) return;
      reply = await this.ask({ op: "resume" }, JSON.stringify(await this.supply(reply.needs)));
    }
  }

  private outputsOf(reply: FoldReply, itemAt: (sent: number) => FeedItem): FoldStep["outputs"] {
    const outputs: FoldStep["outputs"] = new Map();
    for (const [sent, output] of reply.outputs) {
      // The realm has refused this already, unless the source tampered with it.
      if (output.kind === "emit" && !this.options.mayEmit) throw wrecked();
      const item = itemAt(sent);
      const earlier = outputs.get(item);
      if (earlier) earlier.push(output);
      else outputs.set(item, [output]);
    }
    return outputs;
  }

  private async supply(needs: string[]): Promise<WirePartition[]> {
    const partitions: WirePartition[] = [];
    let size = 0;
    for (const key of needs) {
      if (size > SUPPLY_TEXT) break;
      const known = this.host.partition(key);
      // Most hosts answer at once, and a page may need a thousand.
      const partition = known instanceof Promise ? await known : known;
      size += sizeOfPartition(partition);
      partitions.push(toWire(partition));
    }
    return partitions;
  }
}

function wrecked(): FaultError {
  return new FaultError({
    code: "faulted",
    message: "The source changed a built-in, such as Array.prototype, that the runtime needs",
  });
}
