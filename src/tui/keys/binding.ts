import type { BackendInfo, Capability } from "../../model/backend.ts";

interface BindingOptions {
  keys: readonly [string, ...string[]];
  /** What the key does, as shown in help, the command palette and the key reference. */
  description: string;
  /** The key's label on the hint line. A key without one is not shown there. */
  hint?: string;
  /** Whether the command changes the backend. */
  writes?: boolean;
  /** Whether presses that arrive together, as from a held key or the mouse wheel, run the command once with a count. */
  repeats?: boolean;
  /** The backend capabilities without which the key is disabled. */
  needs?: readonly Capability[];
}

export interface Binding extends BindingOptions {
  name: string;
}

export interface KeyGroup<Name extends string = string> {
  title: string;
  bindings: Record<Name, Binding>;
}

/** The capabilities that the backend lacks, each with the reason. */
export type UnavailableCapabilities = BackendInfo["unavailable"];

/** Defines a group of key bindings. Those that write need the `write` capability and all of `writeNeeds`. */
export function defineKeyGroup<Name extends string>(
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

/** Returns the reason that the backend does not allow this binding's command, or undefined if it does. */
export function whyUnavailable(
  { needs = [] }: Pick<Binding, "needs">,
  unavailable: UnavailableCapabilities,
): string | undefined {
  return needs.map((capability) => unavailable[capability]).find(Boolean);
}
