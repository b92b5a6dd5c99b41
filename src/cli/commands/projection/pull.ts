import type { Command } from "commander";
import { flagsOf } from "../../flags/flags.ts";
import { parseNonEmpty } from "../../flags/value-parsers.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printWarning } from "../../output/print.ts";
import { printTable } from "../../output/table.ts";
import { confirmLocally } from "../../terminal/confirm.ts";

export function addPullCommand(projection: Command): void {
  projection
    .command("pull")
    .argument("<folder>", "the folder to write to; it is created if it is missing", parseNonEmpty)
    .description("write every projection's source and settings to a folder")
    .addHelpText(
      "after",
      formatExamples("projection pull projections", "--context prod projection pull projections --yes"),
    )
    .action(async (path: string, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      const { Folder } = await import("../../../ops/deploy/folder.ts");
      const { planPull, writePulled } = await import("../../../ops/deploy/pull.ts");
      const folder = new Folder(path);
      const { projections } = await openBackend(flags, "read");
      const files = await planPull(projections, folder, (reason) => printWarning(`${reason} It is left out.`));
      const overwritten = files.filter(({ action }) => action === "overwrite").map(({ file }) => folder.pathOf(file));
      if (overwritten.length > 0)
        await confirmLocally(flags, `This overwrites what differs in ${overwritten.join(", ")}.`);
      await writePulled(folder, files);
      await printTable(flags, [files.map(({ name, file, action }) => ({ name, file: folder.pathOf(file), action }))], {
        columns: [
          { title: "ACTION", text: ({ action }) => action },
          { title: "FILE", text: ({ file }) => file },
          { title: "PROJECTION", text: ({ name }) => name },
        ],
        emptyMessage: "There are no projections to pull.",
      });
    });
}
