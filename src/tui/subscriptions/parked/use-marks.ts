import { useMemo, useState } from "react";
import type { ParkedSummaryRow } from "../../../ops/subscriptions/parked-summary.ts";

export interface Marks {
  numbers: number[];
  has(number: number): boolean;
  countIn(reason: ParkedSummaryRow): number;
  /** Marks these messages, or unmarks them if all of them are marked. */
  toggle(numbers: readonly number[]): void;
  clear(): void;
}

/**
 * Holds the marked messages. Only those of `reasons` count, so that a key never acts on a message that has gone or that
 * the filter hides.
 */
export function useMarks(reasons: readonly ParkedSummaryRow[]): Marks {
  const [marks, setMarks] = useState<ReadonlySet<number>>(new Set());
  return useMemo(() => {
    const markedOf = ({ key, numbers }: ParkedSummaryRow) =>
      [key, numbers.filter((number) => marks.has(number))] as const;
    const byReason = new Map(marks.size === 0 ? [] : reasons.map(markedOf));
    return {
      numbers: [...byReason.values()].flat(),
      has: (number) => marks.has(number),
      countIn: ({ key }) => byReason.get(key)?.length ?? 0,
      toggle(numbers) {
        const next = new Set(marks);
        const method = numbers.every((number) => marks.has(number)) ? "delete" : "add";
        for (const number of numbers) next[method](number);
        setMarks(next);
      },
      clear: () => setMarks(new Set()),
    };
  }, [marks, reasons]);
}
