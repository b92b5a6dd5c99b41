export const STREAMS = 10_000;

const HANDLERS = "when({ $init: () => ({ n: 0, sum: 0 }), Measured(s, e) { s.n++; s.sum += e.body.value } })";

export const SOURCES = {
  category: `fromCategory("device").${HANDLERS}`,
  perStream: `fromCategory("device").foreachStream().${HANDLERS}`,
  linkEach: 'fromCategory("device").when({ Measured(s, e) { linkTo("linked", e) } })',
};

/** About 150 bytes. */
export function bodyOf(n) {
  return JSON.stringify({ n, value: n % 97, unit: "celsius", site: `site-${n % 13}`, note: "x".repeat(80) });
}

export function streamOf(n) {
  return `device-${n % STREAMS}`;
}
