import { createRequire } from "node:module";

export interface Example {
  /** The folder under `fixtures/examples` that holds `events.ndjson` and a `NAME.js` for each projection. */
  folder: string;
  projections: { name: string; emit: boolean }[];
}

export const EXAMPLES: Example[] = [
  {
    folder: "counter",
    projections: [
      { name: "order-count", emit: false },
      { name: "order-milestones", emit: true },
    ],
  },
  { folder: "total", projections: [{ name: "revenue", emit: false }] },
  { folder: "partitioner", projections: [{ name: "readings-by-type", emit: true }] },
  {
    folder: "messaging",
    projections: [
      { name: "shipping-inbox", emit: true },
      { name: "shipping-router", emit: true },
      { name: "returns-router", emit: true },
    ],
  },
  { folder: "fault", projections: [{ name: "best-sellers", emit: false }] },
];

export function examplePath(folder: string, file: string): string {
  return createRequire(import.meta.url).resolve(`#examples/${folder}/${file}`);
}
