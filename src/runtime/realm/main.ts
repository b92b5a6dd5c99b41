import { type LoadOptions, type LoadResponse, PREVIEW_SYMBOL, type Realm } from "../protocol.ts";
import { globals, keys, parse } from "./builtins.ts";
import { Effects } from "./effects.ts";
import { trackConstructedErrors } from "./error-causes.ts";
import { toRealmFault } from "./faults.ts";
import { createLoadTimeGlobals } from "./language.ts";
import { setLanguageLevel } from "./language-level.ts";
import { PageFolder } from "./page-folder.ts";
import { PartitionCache } from "./partition-cache.ts";
import { previewValue } from "./preview.ts";
import { Program } from "./program.ts";
import { serialiseResponse } from "./serialise.ts";
import { Tracer } from "./tracer.ts";

/**
 * Sets up a projection's vm context, and returns the functions that the sandbox process calls in it. This file is
 * bundled and evaluated inside the context, before the source.
 */
export function createRealm(optionsJson: string): Realm {
  const options: LoadOptions = parse(optionsJson);
  const program = new Program(options.dialect);
  const effects = new Effects(options.mayEmit);
  const cache = new PartitionCache(options.isBlank ?? false);
  const folder = new PageFolder(
    program,
    effects,
    cache,
    options.timeoutMs,
    options.isTracing ? new Tracer() : undefined,
  );
  const loadTimeGlobals = createLoadTimeGlobals(program);
  const defineGlobals = (members: Record<string, unknown>): void => {
    for (const name of keys(members)) globals[name] = members[name];
  };
  const serialiseLoadResponse = (response: LoadResponse): string => serialiseResponse(response);
  const takeLogs = (): string[] => effects.logs.splice(0).map(([, text]) => text);

  setLanguageLevel((work) => folder.calls.runUntimed(work));
  trackConstructedErrors();
  // Lock `Error.prepareStackTrace`, because Node would call a source's hook with stack frames from outside the context.
  Object.defineProperty(Error, "prepareStackTrace", { value: undefined });
  Object.defineProperty(globals, "Error", { value: Error, writable: false, configurable: false });
  if (options.isTracing) Object.defineProperty(globals, Symbol.for(PREVIEW_SYMBOL), { value: previewValue });
  defineGlobals({ ...loadTimeGlobals, log: effects.log });

  return {
    finishLoading() {
      program.finish();
      for (const name of keys(loadTimeGlobals)) Reflect.deleteProperty(globals, name);
      defineGlobals(effects.createHandlerGlobals());
      const handlers = options.isTracing ? program.handlerTexts() : [];
      return serialiseLoadResponse({
        definition: program.definition,
        warnings: program.warnings,
        legacyWarnings: program.legacyWarnings,
        handlers,
        logs: takeLogs(),
      });
    },
    reportLoadFailure: (thrown) => serialiseLoadResponse({ fault: toRealmFault(thrown), logs: takeLogs() }),
    isReadyForPage: () => folder.isReadyForPage,
    receivePage: (page) => folder.receivePage(page),
    supplyPartitions: (partitions) => folder.supplyPartitions(parse(partitions)),
    fold: () => folder.fold(),
    spentMs: () => folder.calls.spentMs(),
    failWithTimeout: () => folder.failWithTimeout(),
    resume: () => folder.resume(),
    takeResponse: () => serialiseResponse(folder.takeResponse()),
  };
}
