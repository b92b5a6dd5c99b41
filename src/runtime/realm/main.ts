import { type LoadOptions, type LoadReply, PREVIEW_SYMBOL, type Realm } from "../protocol.ts";
import { globals, keys, parse } from "./builtins.ts";
import { Effects } from "./effects.ts";
import { trackConstructedErrors } from "./error-causes.ts";
import { faultOf } from "./faults.ts";
import { loadingGlobals } from "./language.ts";
import { setLanguageLevel } from "./language-level.ts";
import { PageFolder } from "./page-folder.ts";
import { PartitionCache } from "./partition-cache.ts";
import { previewOf } from "./preview.ts";
import { Program } from "./program.ts";
import { plainJson } from "./serialise.ts";
import { Tracer } from "./tracer.ts";

/** One projection's side of the wall. This file is evaluated inside its context, before its source. */
export function createRealm(optionsJson: string): Realm {
  const options: LoadOptions = parse(optionsJson);
  const program = new Program(options.dialect);
  const effects = new Effects(options.mayEmit);
  const cache = new PartitionCache(options.isBlank ?? false);
  const folder = new PageFolder(program, effects, cache, options.timeoutMs, options.traces ? new Tracer() : undefined);
  const whileLoading = loadingGlobals(program);
  const define = (members: Record<string, unknown>): void => {
    for (const name of keys(members)) globals[name] = members[name];
  };
  const loadReply = (reply: LoadReply): string => plainJson(reply);
  const takeLogs = (): string[] => effects.logs.splice(0).map(([, text]) => text);

  setLanguageLevel((work) => folder.calls.untimed(work));
  trackConstructedErrors();
  // Node would call a replacement with the frames of the host.
  Object.defineProperty(Error, "prepareStackTrace", { value: undefined });
  Object.defineProperty(globals, "Error", { value: Error, writable: false, configurable: false });
  if (options.traces) Object.defineProperty(globals, Symbol.for(PREVIEW_SYMBOL), { value: previewOf });
  define({ ...whileLoading, log: effects.log });

  return {
    loaded() {
      program.finish();
      for (const name of keys(whileLoading)) Reflect.deleteProperty(globals, name);
      define(effects.globals());
      const handlers = options.traces ? program.handlerTexts() : [];
      return loadReply({ definition: program.definition, warnings: program.warnings, handlers, logs: takeLogs() });
    },
    failedToLoad: (thrown) => loadReply({ fault: faultOf(thrown), logs: takeLogs() }),
    isReady: () => folder.isReady,
    receive: (page) => folder.receive(page),
    supply: (partitions) => folder.supply(parse(partitions)),
    fold: () => folder.fold(),
    spentMs: () => folder.calls.spentMs(),
    condemn: () => folder.condemn(),
    acquit: () => folder.acquit(),
    reply: () => plainJson(folder.reply()),
  };
}
