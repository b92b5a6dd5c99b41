import type { Debugger, Runtime, Session } from "node:inspector";
import { type EvaluationResult, type Pause, PREVIEW_SYMBOL, SOURCE_FILE } from "../protocol.ts";
import { findImportFault } from "./syntax.ts";

const MAX_PREVIEW_LENGTH = 300;
const MAX_RESULT_LENGTH = 100_000;
const EVALUATION_TIMEOUT_MS = 1_000;
const LOCAL_SCOPES = ["local", "block", "catch"];
const RUNTIME_GLOBALS = ["log", "emit", "linkTo", "linkStreamTo", "copyTo"];
const PREVIEW_FUNCTION = `function (maxLength) { return globalThis[Symbol.for("${PREVIEW_SYMBOL}")](this, maxLength) }`;

/** A session with V8's inspector inside this process. It opens no port, and its responses are synchronous. */
export class Inspector {
  readonly session: Session = new (process.getBuiltinModule("node:inspector").Session)();
  private readonly sourceScriptIds = new Set<string>();

  constructor() {
    this.session.connect();
    this.session.on("Debugger.scriptParsed", ({ params }) => {
      if (params.url === SOURCE_FILE) this.sourceScriptIds.add(params.scriptId);
    });
  }

  post<Result>(method: string, parameters: object = {}): Result | undefined {
    let response: Result | undefined;
    this.session.post(method, parameters, (_, result) => {
      response = result as Result | undefined;
    });
    return response;
  }

  isSourceFrame(frame: Debugger.CallFrame): boolean {
    return this.sourceScriptIds.has(frame.location.scriptId);
  }

  describePause(top: Debugger.CallFrame, frames: Debugger.CallFrame[]): Pause {
    return {
      line: top.location.lineNumber + 1,
      column: (top.location.columnNumber ?? 0) + 1,
      stack: frames.filter((frame) => this.isSourceFrame(frame)).map((frame) => frame.functionName || "(anonymous)"),
      variables: top.scopeChain.flatMap((scope) => this.variablesOf(scope)),
    };
  }

  /**
   * Evaluates in a frame of the source. The inspector's command line API is off, because it includes Node's `require`.
   */
  evaluate({ callFrameId }: Debugger.CallFrame, expression: string): EvaluationResult {
    const importFault = findImportFault(expression);
    if (importFault) return { text: importFault.message, isError: true };
    const parameters = {
      callFrameId,
      expression,
      silent: true,
      includeCommandLineAPI: false,
      timeout: EVALUATION_TIMEOUT_MS,
    };
    const response = this.post<Debugger.EvaluateOnCallFrameReturnType>("Debugger.evaluateOnCallFrame", parameters);
    if (!response) return { text: `The expression took longer than ${EVALUATION_TIMEOUT_MS} ms`, isError: true };
    const isError = response.exceptionDetails !== undefined;
    return { text: this.formatValue(response.result, MAX_RESULT_LENGTH), isError };
  }

  private variablesOf({ type, object: { objectId } }: Debugger.Scope): Pause["variables"] {
    const { result = [] } =
      this.post<Runtime.GetPropertiesReturnType>("Runtime.getProperties", { objectId, ownProperties: true }) ?? {};
    const isShown = ({ name, enumerable }: Runtime.PropertyDescriptor): boolean =>
      type !== "global" || (enumerable && !RUNTIME_GLOBALS.includes(name));
    const scope = LOCAL_SCOPES.includes(type) ? "local" : "outer";
    return result.filter(isShown).map(({ name, value }) => ({
      name,
      value: value ? this.formatValue(value, MAX_PREVIEW_LENGTH) : "(not set yet)",
      scope,
    }));
  }

  private formatValue(
    { type, subtype, value, description, objectId }: Runtime.RemoteObject,
    maxLength: number,
  ): string {
    const isData = type === "object" && (subtype === undefined || subtype === "array" || subtype === "proxy");
    const parameters = {
      objectId,
      functionDeclaration: PREVIEW_FUNCTION,
      arguments: [{ value: maxLength }],
      silent: true,
    };
    const json: unknown = isData
      ? this.post<Runtime.CallFunctionOnReturnType>("Runtime.callFunctionOn", parameters)?.result.value
      : undefined;
    const text =
      typeof json === "string" ? json : (description?.split("\n")[0] ?? JSON.stringify(value) ?? "undefined");
    return text.length > maxLength ? `${text.slice(0, maxLength)}…` : text;
  }
}
