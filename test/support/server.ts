import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { EventStoreDBClient } from "@eventstore/db-client";
import { onTestFinished } from "vitest";
import { readOnly } from "../../src/model/read-only.ts";
import { startServer } from "../../src/server/start-server.ts";
import { connectWith } from "./clients.ts";
import { openStore, temporaryFolder } from "./store.ts";

/** Opens a store and serves it from this process, by default on a free loopback port. */
export async function serveStore({
  security = undefined,
  isReadOnly = false,
  port: requestedPort = 0,
  onFinished = onTestFinished,
  ...options
} = {}) {
  const store = await openStore({ ...options, onFinished });
  const server = await startServer({ host: "127.0.0.1", port: requestedPort, security }, async () =>
    isReadOnly ? readOnly(store) : store,
  );
  onFinished(() => server.close());
  const { port } = server.address;
  return { store, server, port, url: `esdb://127.0.0.1:${port}?tls=false`, base: `http://127.0.0.1:${port}` };
}

export const connect = (url, onFinished = undefined) => connectWith(EventStoreDBClient, url, onFinished);

/** Creates a private certificate authority, and a certificate that it has signed for localhost. */
export function makeCertificates() {
  const folder = temporaryFolder();
  const file = (name) => join(folder, name);
  const createCertificate = (name, ...extraArgs) => {
    const files = ["-keyout", file(`${name}.key`), "-out", file(`${name}.crt`), "-subj", `/CN=${name}`];
    const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes"];
    execFileSync("openssl", ["req", "-x509", "-days", "2", ...key, ...files, ...extraArgs], { stdio: "pipe" });
  };
  createCertificate("ca");
  const extensions = ["basicConstraints=CA:FALSE", "subjectAltName=IP:127.0.0.1,DNS:localhost"].flatMap((text) => [
    "-addext",
    text,
  ]);
  createCertificate("node", "-CA", file("ca.crt"), "-CAkey", file("ca.key"), ...extensions);
  return { ca: file("ca.crt"), caKey: file("ca.key"), cert: file("node.crt"), key: file("node.key") };
}
