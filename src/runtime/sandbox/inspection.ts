import type { Debugger, Runtime, Session } from "node:inspector";
import { type Evaluation, type Pause, PREVIEW_SYMBOL, SOURCE_FILE } from "../protocol.ts";
import { importFault } from "./syntax.ts";

const PREVIEW_LENGTH = 300;
const RESULT_LENGTH = 100_000;
const EVALUATION_MS = 1_000;
const LOCAL_SCOPES = ["local", "block", "catch"];
const OWN_GLOBALS = ["log", "emit", "linkTo", "linkStreamTo", "copyTo"];
const PREVIEW = `function (maxLength) { return globalThis[Symbol.for("${PREVIEW_SYMBOL}")](this, maxLength) }`;

/** V8's inspector, within this process and with no port. It answers before `post` returns. */
export class Inspection {
  readonly session: Session = new (process.getBuiltinModule("node:inspector").Session)();
  private readonly ownScripts = new Set<string>();

  constructor() {
    this.session.connect();
    this.session.on("Debugger.scriptParsed", ({ params }) => {
      if (params.url === SOURCE_FILE) this.ownScripts.add(params.scriptId);
    });
  }

  post<Result>(method: string, parameters: object = {}): Result | undefined {
    let answer: Result | undefined;
    this.session.post(method, parameters, (_, result) => {
      answer = result as Result | undefined;
    });
    return answer;
  }

  isOwn(frame: Debugger.CallFrame): boolean {
    return this.ownScripts.has(frame.location.scriptId);
  }

  pauseOf(top: Debugger.CallFrame, frames: Debugger.CallFrame[]): Pause {
    return {
      line: top.location.lineNumber + 1,
      column: (top.location.columnNumber ?? 0) + 1,
      stack: frames.filter((frame) => this.isOwn(frame)).map((frame) => frame.functionName || "(anonymous)"),
      variables: top.scopeChain.flatMap((scope) => this.variablesOf(scope)),
    };
  }

  /** In the projection's own frame, and without the console's helpers, among which is Node's `require`. */
  evaluate({ callFrameId }: Debugger.CallFrame, expression: string): Evaluation {
    const refused = importFault(expression);
    if (refused) return { text: refused.message, isError: true };
    const parameters = { callFrameId, expression, silent: true, includeCommandLineAPI: false, timeout: EVALUATION_MS };
    const answer = this.post<Debugger.EvaluateOnCallFrameReturnType>("Debugger.evaluateOnCallFrame", parameters);
    if (!answer) return { text: `The expression took longer than ${EVALUATION_MS} ms`, isError: true };
    const isError = answer.exceptionDetails !== undefined;
    return { text: this.textOf(answer.result, RESULT_LENGTH), isError };
  }

  private variablesOf({ type, object: { objectId } }: Debugger.Scope): Pause["variables"] {
    const { result = [] } =
      this.post<Runtime.GetPropertiesReturnType>("Runtime.getProperties", { objectId, ownProperties: true }) ?? {};
    const isShown = ({ name, enumerable }: Runtime.PropertyDescriptor): boolean =>
      type !== "global" || (enumerable && !OWN_GLOBALS.includes(name));
    const scope = LOCAL_SCOPES.includes(type) ? "local" : "outer";
    return result
      .filter(isShown)
      .map(({ name, value }) => ({ name, value: value ? this.textOf(value, PREVIEW_LENGTH) : "(not set yet)", scope }));
  }

  private textOf({ type, subtype, value, description, objectId }: Runtime.RemoteObject, most: number): string {
    const isData = type === "object" && (subtype === undefined || subtype === "array" || subtype === "proxy");
    const parameters = { objectId, functionDeclaration: PREVIEW, arguments: [{ value: most }], silent: true };
    const json: unknown = isData
      ? this.post<Runtime.CallFunctionOnReturnType>("Runtime.callFunctionOn", parameters)?.result.value
      : undefined;
    const text =
      typeof json === "string" ? json : (description?.split("\n")[0] ?? JSON.stringify(value) ?? "undefined");
    return text.length > most ? `${text.slice(0, most)}…` : text;
  }
}
