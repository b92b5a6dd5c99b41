import type { Projections } from "../../model/projections/projections.ts";

type Verb =
  "create" | "update" | "setConfig" | "start" | "stop" | "abort" | "reset" | "skip" | "delete" | "restartSubsystem";

/** The calls that only the process which holds the engine's lock may carry out. */
export type Commands = Pick<Projections, Verb>;

/** One such call as plain data. */
export type Command = { [V in Verb]: { verb: V; args: Parameters<Commands[V]> } }[Verb];
