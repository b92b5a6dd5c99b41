import type { ReactElement } from "react";
import { createContext } from "react";
import { useRequiredContext } from "../hooks/use-required.ts";
import { Observable } from "../stores/observable.ts";

export interface OpenDialog {
  id: number;
  element: ReactElement;
  /** Whether it is a one-line prompt, which replaces the message line and does not dim the panes. */
  isPrompt: boolean;
  /** Closes the dialog without an answer. */
  cancel(): void;
}

/** The stack of open dialogs. Only the last one is shown and receives keys. */
export class Dialogs {
  readonly stack = new Observable<readonly OpenDialog[]>([]);
  private nextId = 0;

  /** Shows a dialog, and resolves to the answer that it is closed with. */
  open<Answer = void>(
    render: (close: (answer: Answer) => void) => ReactElement,
    { isPrompt = false } = {},
  ): Promise<Answer | undefined> {
    return new Promise((resolve) => {
      const id = this.nextId++;
      const close = (answer?: Answer): void => {
        this.stack.set(this.stack.get().filter((dialog) => dialog.id !== id));
        resolve(answer);
      };
      this.stack.set([...this.stack.get(), { id, isPrompt, element: render(close), cancel: () => close() }]);
    });
  }
}

export const DialogsContext = createContext<Dialogs | undefined>(undefined);

export function useDialogs(): Dialogs {
  return useRequiredContext(DialogsContext);
}
