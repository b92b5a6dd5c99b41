import type { Streams } from "../../model/streams/streams.ts";

export type InputReader = Pick<Streams, "read" | "scan">;

function once<Options, Result>(
  call: (stream: string, options: Options) => Promise<Result>,
  keyOf: (options: Options) => unknown,
): typeof call {
  const results = new Map<string, Promise<Result>>();
  return (stream, options) => {
    const key = JSON.stringify([stream, keyOf(options)]);
    const result = results.get(key) ?? call(stream, options);
    results.set(key, result);
    return result;
  };
}

/**
 * Returns a reader that sends equal reads only once, for projections that have an input in common. Its results never
 * expire, so it serves one measurement, and must be created after the positions in that measurement were fetched.
 */
export function shareReads(streams: InputReader): InputReader {
  return {
    read: once(streams.read, (options) => options),
    // A server returns events of every type, whichever were asked for.
    scan: once(streams.scan, ({ from, count, resolveLinks }) => [from, count, resolveLinks]),
  };
}
