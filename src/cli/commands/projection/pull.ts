import type { Command } from "commander";
import { flagsOf } from "../../flags/flags.ts";
import { notEmpty } from "../../flags/value-parsers.ts";
import { examples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printWarning } from "../../output/print.ts";
import { printTable } from "../../output/table.ts";
import { confirmLocally } from "../../terminal/confirm.ts";

export function addPull(projection: Command): void {
  projection
    .command("pull")
    .argument("<folder>", "created if it is missing", notEmpty)
    .description("write every projection's source and settings to a folder")
    .addHelpText("after", examples("projection pull projections", "--context prod projection pull projections --yes"))
    .action(async (path: string, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      const { Folder } = await import("../../../ops/deploy/folder.ts");
      const { planPull, writePulled } = await import("../../../ops/deploy/pull.ts");
      const folder = new Folder(path);
      const { projections } = await openBackend(flags, "look");
      const files = await planPull(projections, folder, (reason) => printWarning(`${reason} It is left out.`));
      const lost = files.filter(({ action }) => action === "overwrite").map(({ file }) => folder.pathOf(file));
      if (lost.length > 0) await confirmLocally(flags, `This overwrites what differs in ${lost.join(", ")}.`);
      await writePulled(folder, files);
      await printTable(flags, [files.map(({ name, file, action }) => ({ name, file: folder.pathOf(file), action }))], {
        columns: [
          { title: "ACTION", text: ({ action }) => action },
          { title: "FILE", text: ({ file }) => file },
          { title: "PROJECTION", text: ({ name }) => name },
        ],
        empty: "There are no projections to pull.",
      });
    });
}
