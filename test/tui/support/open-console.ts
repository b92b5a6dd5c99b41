import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PassThrough, Writable } from "node:stream";
import { onTestFinished } from "vitest";
import { wantsColour } from "../../../src/cli/output/colour.ts";
import { openEmbedded } from "../../../src/embedded/embedded-backend.ts";
import type { Backend } from "../../../src/model/backend.ts";
import { bytesOf } from "../../../src/model/text/text.ts";
import { type ConsoleOptions, type ConsoleOutcome, runConsole } from "../../../src/tui/run-console.ts";
import { Screen } from "./screen.ts";

export function createTempFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "estui-console-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function openStore({ runEngine = true } = {}): Promise<Backend> {
  const backend = await openEmbedded({ path: join(createTempFolder(), "shop.db"), access: "create", runEngine });
  onTestFinished(() => backend.close());
  return backend;
}

export async function append(backend: Backend, stream: string, type: string, ...bodies: string[]): Promise<void> {
  const events = bodies.map((body) => ({ type, isJson: type !== "$>", data: bytesOf(body) }));
  await backend.streams.append(stream, events);
}

export function numberedBodies(count: number, from = 0): string[] {
  return Array.from({ length: count }, (_, index) => `{"n":${from + index}}`);
}

/**
 * Creates a fake editor that saves each of `texts` in turn. `openedTexts` returns the text that it was opened with each
 * time.
 */
export function scriptedEditor(...texts: string[]): { env: NodeJS.ProcessEnv; openedTexts(): string[] } {
  const folder = createTempFolder();
  const [script, record] = [join(folder, "my editor.cjs"), join(folder, "opened.json")];
  writeFileSync(record, "[]");
  writeFileSync(
    script,
    `const fs = require("fs"), [record, file] = process.argv.slice(2), opened = JSON.parse(fs.readFileSync(record));
     fs.writeFileSync(record, JSON.stringify([...opened, fs.readFileSync(file, "utf8")]));
     fs.writeFileSync(file, ${JSON.stringify(texts)}[opened.length]);`,
  );
  return {
    env: { EDITOR: `"${process.execPath}" "${script}" '${record}'` },
    openedTexts: () => JSON.parse(readFileSync(record, "utf8")),
  };
}

export interface OpenOptions extends Pick<ConsoleOptions, "target" | "contexts" | "notice" | "debug" | "saveCase"> {
  size?: [number, number];
  env?: NodeJS.ProcessEnv;
  /** The groups are read after the first frame, so waiting for them is a step of its own. */
  waitsForGroups?: boolean;
  /** So are the nodes. */
  waitsForNodes?: boolean;
}

/** Runs the real console in this process, on streams that are connected to an emulated terminal. */
export async function openConsole(
  backend: Backend,
  { size = [100, 30], env = {}, waitsForGroups = true, waitsForNodes = true, ...options }: OpenOptions = {},
): Promise<Screen & { ended: Promise<ConsoleOutcome>; resize(columns: number, rows: number): void }> {
  const stdin = Object.assign(new PassThrough(), { isTTY: true, setRawMode: () => {} });
  const screen = new Screen(size, (input) => stdin.write(input));
  const write = (chunk: Buffer, _: unknown, done: () => void) => {
    screen.receive(chunk.toString());
    done();
  };
  const writev = (chunks: { chunk: Buffer }[], done: () => void) =>
    write(Buffer.concat(chunks.map(({ chunk }) => chunk)), "", done);
  const stdout = Object.assign(new Writable({ write, writev }), { isTTY: true, columns: size[0], rows: size[1] });
  const ended = runConsole(backend, {
    ...options,
    hasColour: wantsColour(stdout, env),
    host: { stdin, stdout, env } as unknown as ConsoleOptions["host"],
  });
  onTestFinished(async () => {
    stdin.end();
    await ended;
  });
  await screen.sees("estui");
  await screen.stopsSeeing("Loading…");
  if (waitsForGroups) await screen.stopsSeeing("Subscriptions …");
  if (waitsForNodes) await screen.stopsSeeing("Cluster …");
  // The terminal parses its input in slices, so the end of that frame may still be waiting.
  await new Promise<void>((resolve) => screen.terminal.write("", resolve));
  function resize(columns: number, rows: number) {
    screen.terminal.resize(columns, rows);
    Object.assign(stdout, { columns, rows }).emit("resize");
  }
  return Object.assign(screen, { ended, resize });
}
