import Sqlite from "better-sqlite3";

function run(path, sql) {
  const connection = new Sqlite(path, { timeout: 20_000 });
  connection.exec(sql);
  connection.close();
}

/**
 * Makes one kind of write to a store fail in every process, such as `INSERT ON entries`, until the function that it
 * gives is called.
 */
export function refuseWrites(path, kind) {
  run(path, `CREATE TRIGGER refusal BEFORE ${kind} BEGIN SELECT RAISE(ABORT, 'refused by the test'); END`);
  return () => run(path, "DROP TRIGGER refusal");
}
