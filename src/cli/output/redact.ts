/** Also with no scheme or a misspelt one, since those are the strings that end up in errors. */
const IN_ADDRESS = /(?:^|[/=])[\w.%+@$-]*(:(?!\/\/).+@)/s;
const IN_FLAG = /^--?[\w-]*pass[\w-]*(=.+)/is;

/** An error may quote an argument that was put in the wrong place. This hides any password that the argument held. */
export function withoutPasswords(message: string): string {
  const variables = Object.entries(process.env).flatMap(([name, value = ""]) =>
    name.startsWith("ESTUI_") ? [value] : [],
  );
  let text = message;
  for (const given of [...process.argv.slice(2), ...variables]) {
    const [inAddress, inFlag] = [IN_ADDRESS.exec(given)?.[1], IN_FLAG.exec(given)?.[1]];
    if (inAddress) text = text.replaceAll(inAddress, ":***@");
    if (inFlag) text = text.replaceAll(inFlag, "=***");
  }
  return text;
}
