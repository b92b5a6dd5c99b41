import { isDeepStrictEqual } from "node:util";
import { Observable } from "../stores/observable.ts";
import type { Binding, KeyGroup } from "./binding.ts";
import { type BoundCommand, hintedBindings } from "./commands.ts";

/** Receives pasted text, and keys that no command handles. */
export interface TextTarget {
  type(key: string): void;
  paste?(text: string): void;
}

/** Holds the commands that the components on the screen currently handle, and derives the key hints from them. */
export class CommandRegistry {
  readonly hints = new Observable<readonly Binding[]>([]);
  textTarget?: TextTarget;
  private readonly registered = new Set<readonly BoundCommand[]>();
  private readonly order: Map<Binding, number>;
  private isHintUpdateDue = false;

  constructor(readonly groups: readonly KeyGroup[]) {
    const bindings = groups.flatMap((group) => Object.values(group.bindings));
    this.order = new Map(bindings.map((binding, index) => [binding, index]));
  }

  /** The registered commands, in the order of the key table. */
  get commands(): BoundCommand[] {
    const indexOf = ({ binding }: BoundCommand): number => this.order.get(binding) ?? 0;
    return [...this.registered].flat().sort((a, b) => indexOf(a) - indexOf(b));
  }

  /** Adds commands, and returns a function that removes them. */
  register(commands: readonly BoundCommand[]): () => void {
    this.registered.add(commands);
    this.updateHints();
    return () => {
      this.registered.delete(commands);
      this.updateHints();
    };
  }

  /** Components register again in every React commit, so the hints are computed once, after the commit. */
  private updateHints(): void {
    if (this.isHintUpdateDue) return;
    this.isHintUpdateDue = true;
    queueMicrotask(() => {
      this.isHintUpdateDue = false;
      const hints = hintedBindings(this.commands);
      if (!isDeepStrictEqual(hints, this.hints.get())) this.hints.set(hints);
    });
  }
}
