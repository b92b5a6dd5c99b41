import { EstuiError } from "../../model/errors.ts";
import type { Breakpoint, StartPoint } from "../../ops/stepping/step.ts";
import type { Dialogs } from "../dialogs/dialogs.ts";
import { fillIn, TextField } from "../dialogs/form.ts";
import { Palette } from "../dialogs/palette.ts";
import type { Journey } from "./journey.ts";

const BREAKPOINT_FIELDS: [Breakpoint["kind"], label: string, example: string][] = [
  ["condition", "Condition", "such as state.total < 0"],
  ["type", "Event type", ""],
  ["stream", "Stream", ""],
  ["partition", "Partition", ""],
  ["position", "Position", "such as 7@order-1"],
];

const START_POINTS: Record<StartPoint, string> = {
  beginning: "with no state",
  checkpoint: "of the live projection, with its state",
  fault: "the event that broke the live projection",
};

function ask<Result>(dialogs: Dialogs, title: string, field: TextField, use: (text: string) => Promise<Result>) {
  return fillIn(dialogs, { title, fields: [field], submit: () => use(field.value.trim()) });
}

export function askBreakpoints(dialogs: Dialogs, journey: Journey): Promise<string | undefined> {
  const fields = BREAKPOINT_FIELDS.map(([kind, label, example]) => {
    return new TextField(label, { example, value: journey.breakpoints.find((set) => set.kind === kind)?.value });
  });
  const submit = async (): Promise<string> => {
    const all = BREAKPOINT_FIELDS.map(([kind], index) => ({ kind, value: fields[index]?.value.trim() ?? "" }));
    journey.breakpoints = all.filter(({ value }) => value !== "");
    return journey.breakpoints.length > 0 ? "r runs to the next breakpoint." : "No breakpoints: r runs to a fault.";
  };
  return fillIn(dialogs, { title: "Stop a run at any of these", fields, submit });
}

export function askExpression(dialogs: Dialogs, journey: Journey): Promise<string | undefined> {
  const example = journey.sight.pause ? "on any variable in scope" : "on state and event";
  return ask(dialogs, "Evaluate", new TextField("Expression", { example }), async (text) =>
    text === "" ? undefined : `${text} = ${await journey.evaluate(text)}`,
  );
}

export async function askPartition(dialogs: Dialogs, journey: Journey): Promise<string | undefined> {
  const value = journey.stepper?.follows === undefined ? journey.sight.step?.partition : "";
  const field = new TextField("Partition", { value, example: "empty for all of them" });
  const partition = await ask(dialogs, "Follow one partition", field, async (text) => text);
  if (partition === undefined) return undefined;
  await journey.follow(partition || undefined);
  return partition ? `Following ${partition} only.` : "Following every partition.";
}

export async function askStep(dialogs: Dialogs, journey: Journey): Promise<void> {
  const number = await ask(dialogs, "Go to a step", new TextField("Step"), async (text) => {
    const number = Number(text.replaceAll(",", ""));
    if (Number.isSafeInteger(number) && number >= 1) return number;
    throw new EstuiError("invalid", "A step is a whole number from 1.");
  });
  if (number !== undefined) await journey.goTo(number - 1);
}

export async function askStartPoint(dialogs: Dialogs, journey: Journey): Promise<void> {
  let move: Promise<void> | undefined;
  const choices = (Object.keys(START_POINTS) as StartPoint[]).map((point) => ({
    text: point,
    remark: START_POINTS[point],
    choose() {
      move = journey.restart(point);
    },
  }));
  await dialogs.open((close) => new Palette("Start from", choices, close));
  await move;
}
