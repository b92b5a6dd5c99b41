import type { BackendInfo, Capability } from "../../model/backend.ts";

interface BindingOptions {
  keys: readonly [string, ...string[]];
  /** For help, the palette and the reference. */
  does: string;
  /** Its word on the hint line, if it is to be shown there. */
  hint?: string;
  writes?: boolean;
  /** Whether presses that arrive together, as from a held key or the wheel, are handled as one with a count. */
  repeats?: boolean;
  /** The capabilities without which the key is off. */
  needs?: readonly Capability[];
}

export interface Binding extends BindingOptions {
  name: string;
}

export interface KeyGroup<Name extends string = string> {
  title: string;
  bindings: Record<Name, Binding>;
}

export type Unavailable = BackendInfo["unavailable"];

/** `writeNeeds` is what the keys that write need, besides the capability `write`. */
export function keyGroup<Name extends string>(
  title: string,
  options: Record<Name, BindingOptions>,
  writeNeeds: readonly Capability[] = [],
): KeyGroup<Name> {
  const bindings = Object.entries<BindingOptions>(options).map(([name, binding]) => {
    const needs = [...(binding.writes ? ["write", ...writeNeeds] : []), ...(binding.needs ?? [])];
    return [name, { ...binding, name, needs }];
  });
  return { title, bindings: Object.fromEntries(bindings) };
}

/** Why the backend does not allow what this key does, if it does not. */
export function whyUnavailable({ needs = [] }: Pick<Binding, "needs">, unavailable: Unavailable): string | undefined {
  return needs.map((capability) => unavailable[capability]).find(Boolean);
}
