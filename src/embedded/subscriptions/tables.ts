// The tables of groups. Like the engine's, they are created on first use and are not in `MIGRATIONS`, because an estui
// version that does not know them can ignore them.

import type { Database } from "../store/database.ts";

const COLUMNS = {
  /** What the config stream cannot say about a group. See `GroupDefinition`. */
  subscription_groups:
    "key TEXT PRIMARY KEY, created_at INTEGER NOT NULL, end_at INTEGER NOT NULL, restarts INTEGER NOT NULL",
  /** One row about the lock holder that runs the groups. See `HostRow`. */
  subscription_host:
    "id INTEGER PRIMARY KEY, token INTEGER NOT NULL, runs_projections INTEGER NOT NULL, is_lock_wanted INTEGER NOT NULL",
  /** The lock holder's `GroupActivity` of each group, for other processes. */
  subscription_activity: "key TEXT PRIMARY KEY, version TEXT NOT NULL, activity TEXT NOT NULL",
  /** Messages between the lock holder and consumers in other processes. */
  subscription_relay:
    "id INTEGER PRIMARY KEY AUTOINCREMENT, recipient TEXT NOT NULL, consumer TEXT NOT NULL, body TEXT NOT NULL",
};

/** Call it inside a write job. */
export function createGroupTables(db: Database): void {
  for (const [name, columns] of Object.entries(COLUMNS))
    db.run(`CREATE TABLE IF NOT EXISTS ${name} (${columns}) STRICT`);
  db.run("CREATE INDEX IF NOT EXISTS subscription_relay_by_recipient ON subscription_relay (recipient)");
}

export function hasGroupTables(db: Database): boolean {
  return db.value("SELECT 1 FROM sqlite_schema WHERE name = 'subscription_groups'") !== undefined;
}
