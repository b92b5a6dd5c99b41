import { requireJson } from "../../model/json.ts";
import { textOf } from "../../model/text/text.ts";
import type { SourceEvent } from "./sources.ts";

/** Returns the typed body of an event, or throws if the body is invalid. */
export type Decoder<Data = unknown> = (event: SourceEvent) => Data;

/** Event types and their decoders. A list of types decodes each as JSON. */
export type Registry = Record<string, Decoder> | readonly string[];

/** A source's event with the type and body that a registry declares. It is a union that can be narrowed by `type`. */
export type Decoded<Event, Types extends Registry> = Types extends readonly string[]
  ? Omit<Event, "type" | "data"> & { type: Types[number]; data: unknown }
  : {
      [Type in keyof Types]: Omit<Event, "type" | "data"> & {
        type: Type;
        data: Types[Type] extends Decoder<infer Data> ? Data : never;
      };
    }[keyof Types];

/** Creates a decoder for JSON bodies. `parse` validates the value; without it, the value is assumed to be a `Data`. */
export function json<Data = unknown>(parse: (value: unknown) => Data = (value) => value as Data): Decoder<Data> {
  return ({ type, data, bytes }) =>
    parse(data === undefined && bytes ? requireJson(textOf(bytes), `The body of a ${type}`) : data);
}

/** Returns a function that finds the decoder for an event type. Without a registry, every type is decoded as JSON. */
export function createDecoderLookup(registry: Registry | undefined): (type: string) => Decoder | undefined {
  const asJson = json();
  if (!registry) return () => asJson;
  const decoders = new Map(Array.isArray(registry) ? registry.map((type) => [type, asJson]) : Object.entries(registry));
  return (type) => decoders.get(type);
}
