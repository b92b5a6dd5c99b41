import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

const MANUAL = readdirSync("docs").flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : []));
const PAGES = ["README.md", "CONTRIBUTING.md", ...MANUAL];
/** A path from the root of the repository. One that follows a slash or a letter is part of some other path. */
const REPOSITORY_PATH = /(?<![\w/.-])(?:src|test|scripts|bin|docs|fixtures|\.ci)\/[\w/.-]*[\w/]/g;

function readWithoutCodeBlocks(page: string): string {
  return readFileSync(page, "utf8").replace(/^ *```.*?^ *```$/gms, "");
}

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(page: string): string[] {
  return [...readWithoutCodeBlocks(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

function relativeLinksOf(page: string): string[] {
  return [...readWithoutCodeBlocks(page).matchAll(/\]\((?!https?:)([^)]+)\)/g)].map(([, link]) => link);
}

function isBroken(page: string, link: string): boolean {
  const [path, anchor] = link.split("#");
  const target = path ? join(dirname(page), path) : page;
  return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
}

test.for(PAGES)("every link in %s leads to a file and heading that exist", (page) => {
  expect(relativeLinksOf(page).filter((link) => isBroken(page, link))).toEqual([]);
});

test.for(PAGES)("every repository path in %s exists", (page) => {
  const paths = readFileSync(page, "utf8").match(REPOSITORY_PATH) ?? [];
  expect(paths.filter((path) => !existsSync(path))).toEqual([]);
});

test("the README links to every page of the manual", () => {
  expect(relativeLinksOf("README.md")).toEqual(expect.arrayContaining(MANUAL));
});
