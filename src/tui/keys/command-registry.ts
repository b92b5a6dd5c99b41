import { isDeepStrictEqual } from "node:util";
import { Observable } from "../stores/observable.ts";
import type { Binding, KeyGroup } from "./binding.ts";
import { type BoundCommand, hintedBindings } from "./commands.ts";

/** Takes the keys that no command has, and pasted text. */
export interface TextTarget {
  type(key: string): void;
  paste?(text: string): void;
}

/** The commands that the components on the screen answer at this moment. */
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

  /** In the order of the key table. */
  get commands(): BoundCommand[] {
    const indexOf = ({ binding }: BoundCommand): number => this.order.get(binding) ?? 0;
    return [...this.registered].flat().sort((a, b) => indexOf(a) - indexOf(b));
  }

  /** Gives the function that removes them again. */
  register(commands: readonly BoundCommand[]): () => void {
    this.registered.add(commands);
    this.updateHints();
    return () => {
      this.registered.delete(commands);
      this.updateHints();
    };
  }

  /** Components register again in each commit, so the hints are worked out once, after it. */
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
