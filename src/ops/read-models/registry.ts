import { requireJson } from "../../model/json.ts";
import { textOf } from "../../model/text/text.ts";
import type { SourceEvent } from "./sources.ts";

/** Makes a typed body from an event, and throws when it cannot. */
export type Decoder<Data = unknown> = (event: SourceEvent) => Data;

/** Event types and their decoders. A list of types decodes each as JSON. */
export type Registry = Record<string, Decoder> | readonly string[];

/** The event of a source with the type and body that a registry gives it: a union that `type` narrows. */
export type Decoded<Event, Types extends Registry> = Types extends readonly string[]
  ? Omit<Event, "type" | "data"> & { type: Types[number]; data: unknown }
  : {
      [Type in keyof Types]: Omit<Event, "type" | "data"> & {
        type: Type;
        data: Types[Type] extends Decoder<infer Data> ? Data : never;
      };
    }[keyof Types];

/** JSON, taken on trust to be a `Data`, or checked by `parse`. */
export function json<Data = unknown>(parse: (value: unknown) => Data = (value) => value as Data): Decoder<Data> {
  return ({ type, data, bytes }) =>
    parse(data === undefined && bytes ? requireJson(textOf(bytes), `The body of a ${type}`) : data);
}

/** With no registry, every type is JSON. */
export function decodersOf(registry: Registry | undefined): (type: string) => Decoder | undefined {
  const asJson = json();
  if (!registry) return () => asJson;
  const decoders = new Map(Array.isArray(registry) ? registry.map((type) => [type, asJson]) : Object.entries(registry));
  return (type) => decoders.get(type);
}
