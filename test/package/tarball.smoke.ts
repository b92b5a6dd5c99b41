import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { spawn as spawnInPty } from "@lydell/node-pty";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { VERSION } from "../../src/cli/version.ts";
import { Screen } from "../tui/support/screen.ts";
import { execute, installNode, installTarball, NEWER_NODE_VERSIONS } from "./installation.ts";

const PROGRAM = "node_modules/.bin/estui";
const EXAMPLE = "node_modules/estui/fixtures/examples/counter";
const root = mkdtempSync(join(tmpdir(), "estui-package-"));
const bare = join(root, "bare");
const built = join(root, "built");
const env = { PATH: `${dirname(process.execPath)}:${process.env.PATH}`, HOME: root, TMPDIR: root, TERM: "xterm" };
let files: string[];

beforeAll(async () => {
  [files] = await Promise.all([
    installTarball(root),
    ...NEWER_NODE_VERSIONS.map((version) => installNode(root, version)),
  ]);
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

async function runNode(node: string, cwd: string, ...args: string[]): Promise<string> {
  return (await execute(node, args, { cwd, env })).stdout;
}

async function expectConsole(file: string, cwd: string, args: string[], expected: string): Promise<void> {
  const pty = spawnInPty(file, args, { cwd, env, cols: 160, rows: 40 });
  const exited = new Promise((resolveExit) => pty.onExit(({ exitCode }) => resolveExit(exitCode)));
  onTestFinished(() => pty.kill());
  const screen = new Screen([160, 40], (input) => pty.write(input));
  pty.onData((data) => screen.receive(data));
  await screen.sees(expected);
  screen.press("q");
  expect(await exited).toBe(0);
}

async function serveExample(store: string): Promise<string> {
  await runNode(process.execPath, built, PROGRAM, "import", `${EXAMPLE}/events.ndjson`, "--db", store);
  const args = [PROGRAM, "serve", "--port", "0", "--json", "--db", store];
  const server = spawn(process.execPath, args, { cwd: built, env });
  const closed = once(server, "close");
  onTestFinished(async () => {
    server.kill();
    await closed;
  });
  return JSON.parse(String(await once(server.stdout, "data"))).url;
}

test("the tarball contains only runtime files and the third-party notices", () => {
  const shipped =
    /^(package\.json|README\.md|LICENSE|bin\/estui\.js|dist\/(.+\.(js|d\.ts)|THIRD-PARTY-NOTICES\.txt)|fixtures\/examples\/.+)$/;
  expect(files.filter((file) => !shipped.test(file))).toEqual([]);
  expect(files).toContain("LICENSE");
  const notices = readFileSync(join(bare, "node_modules/estui/dist/THIRD-PARTY-NOTICES.txt"), "utf8");
  for (const name of ["ink", "react", "acorn", "core-js", "@grpc/grpc-js"]) expect(notices).toContain(`\n== ${name} `);
  expect(notices).toContain("Permission is hereby granted");
  expect(notices).not.toContain("== vitest ");
});

test("npx estui demo runs the examples and shows the faulted one", async () => {
  await expectConsole("npx", built, ["--offline", "estui", "demo"], "faulted");
});

test("the library can be imported, with its type declarations", async () => {
  const source = `import { openStore } from "estui";
    const store = await openStore(":memory:");
    await store.append("order-1", { type: "Placed", data: {} });
    for await (const event of store.read("order-1")) console.log(event.type);
    await store.close();
    // @ts-expect-error
    export const wrong = () => openStore(1);`;
  writeFileSync(join(built, "use.ts"), source);
  const options = [
    "--strict",
    "--module",
    "nodenext",
    "--types",
    "node",
    "--typeRoots",
    resolve("node_modules/@types"),
  ];
  await runNode(process.execPath, built, resolve("node_modules/typescript/bin/tsc"), ...options, "use.ts");
  expect(await runNode(process.execPath, built, "use.js")).toBe("Placed\n");
});

test.each(NEWER_NODE_VERSIONS)(
  "Node %s uses a server without the SQLite binary, and says how to build it",
  async (version) => {
    const node = join(root, version, "node_modules/node/bin/node");
    expect(await runNode(node, bare, "--version")).toBe(`v${version}\n`);
    expect(await runNode(node, bare, PROGRAM, "--version")).toBe(`${VERSION}\n`);

    const url = await serveExample(`${version}.db`);
    writeFileSync(join(bare, "count.js"), "fromCategory('order').when({ $init: () => 0, $any: (n) => n + 1 })");
    const local = await runNode(process.execPath, built, PROGRAM, "query", "../bare/count.js", "--db", `${version}.db`);
    expect(Number(local)).toBeGreaterThan(0);
    expect(await runNode(node, bare, PROGRAM, "query", "count.js", "--url", url)).toBe(local);
    const builtIns = await runNode(
      node,
      bare,
      PROGRAM,
      "query",
      resolve("test/support/list-built-ins.js"),
      "--url",
      url,
    );
    expect(`${JSON.parse(builtIns).join("\n")}\n`).toBe(readFileSync("test/runtime/built-ins.txt", "utf8"));
    await expectConsole(node, bare, [PROGRAM, "--url", url], "order-");

    for (const [folder, cause] of [
      [bare, "has no binary"],
      [built, `Node ${version} cannot load`],
    ] as const) {
      await expect(runNode(node, folder, PROGRAM, "append", "a", "T", "--db", "new.db")).rejects.toMatchObject({
        code: 6,
        stderr: expect.stringMatching(`${cause}.*npm run install --prefix ".*better-sqlite3"`),
      });
    }
  },
);
