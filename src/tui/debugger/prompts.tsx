import { EstuiError } from "../../model/errors.ts";
import type { Breakpoint, StartPoint } from "../../ops/debugger/step.ts";
import { openFormDialog } from "../components/form.tsx";
import { Picker } from "../components/picker.tsx";
import type { Dialogs } from "../contexts/dialogs.ts";
import type { FieldOptions } from "../hooks/use-form.ts";
import type { DebugSession } from "./debug-session.ts";

const BREAKPOINT_FIELDS: Record<Breakpoint["kind"], FieldOptions> = {
  condition: { label: "Condition", hint: "such as state.total < 0" },
  type: { label: "Event type" },
  stream: { label: "Stream" },
  partition: { label: "Partition" },
  position: { label: "Position", hint: "such as 7@order-1" },
};

const START_POINTS: Record<StartPoint, string> = {
  beginning: "with no state",
  checkpoint: "of the live projection, with its state",
  fault: "the event that broke the live projection",
};

/** Opens a form with a single text field. */
function askForText<Result>(
  dialogs: Dialogs,
  title: string,
  { initial = "", ...field }: FieldOptions & { initial?: string },
  submit: (text: string) => Promise<Result>,
): Promise<Result | undefined> {
  return openFormDialog(dialogs, {
    title,
    fields: { text: field },
    initial: { text: initial },
    submit: ({ text }) => submit(text.trim()),
  });
}

export function askBreakpoints(dialogs: Dialogs, session: DebugSession): Promise<string | undefined> {
  const kinds = Object.keys(BREAKPOINT_FIELDS) as Breakpoint["kind"][];
  const current = session.snapshot.breakpoints.map(({ kind, value }) => [kind, value]);
  return openFormDialog<Record<Breakpoint["kind"], string>, string>(dialogs, {
    title: "Stop a run at any of these",
    fields: BREAKPOINT_FIELDS,
    initial: Object.fromEntries([...kinds.map((kind) => [kind, ""]), ...current]),
    async submit(values) {
      const breakpoints = kinds
        .map((kind) => ({ kind, value: values[kind].trim() }))
        .filter(({ value }) => value !== "");
      session.setBreakpoints(breakpoints);
      return breakpoints.length > 0 ? "r runs to the next breakpoint." : "No breakpoints: r runs to a fault.";
    },
  });
}

export function askExpression(dialogs: Dialogs, session: DebugSession): Promise<string | undefined> {
  const hint = session.snapshot.view.pause ? "on any variable in scope" : "on state and event";
  return askForText(dialogs, "Evaluate", { label: "Expression", hint }, async (text) =>
    text === "" ? undefined : `${text} = ${await session.evaluate(text)}`,
  );
}

export async function askPartition(dialogs: Dialogs, session: DebugSession): Promise<string | undefined> {
  const { followedPartition, view } = session.snapshot;
  const field = {
    label: "Partition",
    hint: "empty for all of them",
    initial: followedPartition ? "" : view.step?.partition,
  };
  const partition = await askForText(dialogs, "Follow one partition", field, async (text) => text);
  if (partition === undefined) return undefined;
  await session.followPartition(partition || undefined);
  return partition ? `Following ${partition} only.` : "Following every partition.";
}

export async function askStep(dialogs: Dialogs, session: DebugSession): Promise<void> {
  const step = await askForText(dialogs, "Go to a step", { label: "Step" }, async (text) => {
    const number = Number(text.replaceAll(",", ""));
    if (Number.isSafeInteger(number) && number >= 1) return number;
    throw new EstuiError("invalid", "A step is a whole number from 1.");
  });
  if (step !== undefined) await session.goTo(step - 1);
}

export async function askStartPoint(dialogs: Dialogs, session: DebugSession): Promise<void> {
  let move: Promise<void> | undefined;
  const choices = (Object.keys(START_POINTS) as StartPoint[]).map((point) => ({
    text: point,
    remark: START_POINTS[point],
    choose() {
      move = session.restart(point);
    },
  }));
  await dialogs.open((close) => <Picker title="Start from" choices={choices} onClose={close} />);
  await move;
}
