import { type Command, InvalidArgumentError } from "commander";
import { adviceAsCommands } from "../../../model/advice.ts";
import { invalid } from "../../../model/errors.ts";
import { exactNamesRegex, prefixesRegex, type SubscriptionFilter } from "../../../model/streams/subscription-filter.ts";
import { checkGroupFilter } from "../../../model/subscriptions/config-event.ts";
import {
  checkSubscriptionConfig,
  DEFAULT_SUBSCRIPTION_CONFIG,
  type SubscriptionConfig,
} from "../../../model/subscriptions/subscription-config.ts";
import { describeSubscription } from "../../../model/subscriptions/subscription-id.ts";
import { sourceFindings } from "../../../ops/subscriptions/explain/source.ts";
import { writeToTarget } from "../../first-write.ts";
import { flagsOf } from "../../flags/flags.ts";
import { collectRepeated, isWholeNumber, parseNonEmpty } from "../../flags/value-parsers.ts";
import { formatExamples } from "../../help.ts";
import { assertWritable } from "../../open-backend.ts";
import { printNote, printOutcome } from "../../output/print.ts";
import { confirmInProduction } from "../../terminal/confirm.ts";
import { addGroupCommand } from "./group-command.ts";
import { parseSettings } from "./settings.ts";
import { toSubscriptionJson } from "./status.ts";

interface CreateFlags {
  from?: SubscriptionConfig["startFrom"];
  prefix?: string[];
  type?: string[];
}

function parseStart(text: string): SubscriptionConfig["startFrom"] {
  const word = text.toLowerCase();
  if (word === "start" || word === "end") return word;
  if (isWholeNumber(text)) return Number(text);
  throw new InvalidArgumentError("Give start, end, or a revision (in $all, a position).");
}

function collectNonEmpty(text: string, previous?: string[]): string[] {
  return collectRepeated(parseNonEmpty(text), previous);
}

/** As in `read`, a type must match exactly. A server's own filter on types would also match longer names. */
function toFilter({ prefix, type }: CreateFlags): SubscriptionFilter | undefined {
  if (prefix && type) throw invalid("A group filters by stream or by type, not both. Leave out --prefix or --type.");
  // A server stores prefixes joined by commas, so it would split one that has a comma.
  if (prefix?.some((text) => text.includes(","))) return { on: "stream", regex: prefixesRegex(prefix) };
  if (prefix) return { on: "stream", prefixes: prefix };
  return type && { on: "type", regex: exactNamesRegex(type) };
}

function toConfig(assignments: string[], { from }: CreateFlags): SubscriptionConfig {
  const settings = parseSettings(assignments);
  if (from !== undefined && settings.startFrom !== undefined && from !== settings.startFrom)
    throw invalid("--from and startFrom disagree. Give only one of them.");
  const config = { ...DEFAULT_SUBSCRIPTION_CONFIG, ...settings, ...(from !== undefined && { startFrom: from }) };
  checkSubscriptionConfig(config);
  return config;
}

export function addCreateCommand(subscription: Command): void {
  addGroupCommand(subscription, "create")
    .description("create a group of competing consumers on a stream")
    .argument("[key=value...]", "settings, which estui subscription config lists")
    .option("--from <where>", "start, end (the default), or the first revision; in $all a position", parseStart)
    .option("--prefix <prefix>", "on $all: only streams whose names start with this; may be repeated", collectNonEmpty)
    .option("--type <type>", "on $all: only events of this type; may be repeated", collectNonEmpty)
    .addHelpText(
      "after",
      formatExamples(
        "subscription create jobs mailer --from start",
        "subscription create '$ce-order' billing resolveLinkTos=true",
        "subscription create '$all' audit --prefix order-",
      ),
    )
    .action(async (stream: string, group: string, assignments: string[], options: CreateFlags, command: Command) => {
      const flags = flagsOf(command);
      const id = { stream, group };
      const [config, filter] = [toConfig(assignments, options), toFilter(options)];
      checkGroupFilter(id, filter);
      assertWritable(flags);
      await confirmInProduction(flags, `This creates the group ${describeSubscription(id)}.`, [group]);
      const backend = await writeToTarget(flags, async (target) => {
        await target.subscriptions.create(id, config, filter);
        return target;
      });
      const status = await backend.subscriptions.status(id);
      await printOutcome(flags, `Created the group ${describeSubscription(id)}.`, toSubscriptionJson(status));
      if (flags.json) return;
      for (const { message, advice } of await sourceFindings(backend, status))
        printNote(`${message} ${adviceAsCommands(advice)}`);
    });
}
