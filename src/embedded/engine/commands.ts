import type { Projections } from "../../model/projections/projections.ts";

type CommandVerb =
  "create" | "update" | "setConfig" | "start" | "stop" | "abort" | "reset" | "skip" | "delete" | "restartSubsystem";

/** The methods of `Projections` that only the holder of the engine lock may execute. */
export type EngineCommands = Pick<Projections, CommandVerb>;

/** A call of one of the `EngineCommands` as plain data, so that it can be sent to another process. */
export type EngineCommand = { [V in CommandVerb]: { verb: V; args: Parameters<EngineCommands[V]> } }[CommandVerb];
