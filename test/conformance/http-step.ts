import { parsedOrText, pickPaths } from "./cases.ts";

/** Replaces each value with the name of its type, and each list with the shape of its first item. */
function shapeOf(value) {
  if (value === null) return "null";
  if (Array.isArray(value)) return value.slice(0, 1).map(shapeOf);
  if (typeof value !== "object") return typeof value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, shapeOf(member)]));
}

/** Implements the steps `get` and `send`. */
export async function httpStep(base, { method = "GET", path, body, pick, shape, replyHeaders, statusOnly }) {
  const reply = await fetch(base + path, { method, body: typeof body === "object" ? JSON.stringify(body) : body });
  const maskBaseUrl = (text) => text?.replaceAll(base, "{base}") ?? null;
  const value = parsedOrText(maskBaseUrl(await reply.text()));
  const comparedBody = pick ? pickPaths(value, pick) : shape ? shapeOf(value) : value;
  return {
    status: reply.status,
    headers:
      replyHeaders && Object.fromEntries(replyHeaders.map((name) => [name, maskBaseUrl(reply.headers.get(name))])),
    body: statusOnly ? undefined : comparedBody,
  };
}
