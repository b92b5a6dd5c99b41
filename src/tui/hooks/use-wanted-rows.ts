import { useEffectEvent, useLayoutEffect, useState } from "react";
import { hasFailed, type LoadState } from "../stores/store.ts";

/** No window is taller, so a list that grows beyond this causes no further layout. */
const MAX_WANTED_ROWS = 200;

/**
 * Tells the left column how many rows a list can use. That is the most that it has had, so that filtering and folding
 * move no border. An error, which replaces the rows, can use any number.
 */
export function useWantedRows(rows: number, load: LoadState, onWantedRows: (rows: number) => void): void {
  const [mostRows, setMostRows] = useState(0);
  const wanted = Math.min(MAX_WANTED_ROWS, Math.max(mostRows, rows));
  if (wanted > mostRows) setMostRows(wanted);
  const reported = hasFailed(load) ? MAX_WANTED_ROWS : wanted;
  const notify = useEffectEvent(onWantedRows);
  useLayoutEffect(() => notify(reported), [reported]);
}
