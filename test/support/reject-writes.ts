import Sqlite from "better-sqlite3";

function executeSql(path, sql) {
  const connection = new Sqlite(path, { timeout: 20_000 });
  connection.exec(sql);
  connection.close();
}

/**
 * Makes one kind of write to a store, such as `INSERT ON entries`, fail in every process. Returns a function that
 * allows it again.
 */
export function rejectWrites(path, kind) {
  executeSql(
    path,
    `CREATE TRIGGER reject_writes BEFORE ${kind} BEGIN SELECT RAISE(ABORT, 'rejected by the test'); END`,
  );
  return () => executeSql(path, "DROP TRIGGER reject_writes");
}
