import type { ReactElement } from "react";
import { createContext } from "react";
import { useRequired } from "../hooks/use-required.ts";
import { Observable } from "../stores/observable.ts";

export interface OpenDialog {
  id: number;
  element: ReactElement;
  /** A prompt takes the message line, and leaves the panes as they look. */
  isPrompt: boolean;
  /** Closes it with no answer. */
  cancel(): void;
}

/** The dialogs that are open. The last one is shown, and has the keys. */
export class Dialogs {
  readonly stack = new Observable<readonly OpenDialog[]>([]);
  private count = 0;

  /** Shows a dialog, and gives the answer that it is closed with. */
  open<Answer = void>(
    render: (close: (answer: Answer) => void) => ReactElement,
    { isPrompt = false } = {},
  ): Promise<Answer | undefined> {
    return new Promise((resolve) => {
      const id = this.count++;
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
  return useRequired(DialogsContext);
}
