// Reads and writes the `logs` table, which keeps the latest lines of each projection's own log.

import { LIMITS } from "../../model/limits.ts";
import type { LogLine } from "../../model/projections/projections.ts";
import type { Database } from "../store/database.ts";

export type NewLogLine = Omit<LogLine, "sequence">;

export function createLogLine(level: LogLine["level"], text: string): NewLogLine {
  return { time: Date.now(), level, text };
}

export function addLogLines(db: Database, projection: number, lines: NewLogLine[]): void {
  if (lines.length === 0) return;
  let sequence = db.value<number | null>("SELECT max(sequence) FROM logs WHERE projection = ?", projection) ?? 0;
  for (const { time, level, text } of lines.slice(-LIMITS.logLines)) {
    db.run("INSERT INTO logs VALUES (?, ?, ?, ?, ?)", projection, ++sequence, time, level, text);
  }
  db.run("DELETE FROM logs WHERE projection = ? AND sequence <= ?", projection, sequence - LIMITS.logLines);
}

export function readLogLines(db: Database, projection: number, afterSequence: number): LogLine[] {
  const sql = "SELECT sequence, time, level, text FROM logs WHERE projection = ? AND sequence > ? ORDER BY sequence";
  return db.rows<LogLine>(sql, projection, afterSequence);
}

export function lastLogTime(db: Database, projection: number): number {
  return db.value<number>("SELECT time FROM logs WHERE projection = ? ORDER BY sequence DESC", projection) ?? 0;
}

export function dropLogLines(db: Database, projection: number): void {
  db.run("DELETE FROM logs WHERE projection = ?", projection);
}
