import { type Context, use } from "react";

/** Reads a context that has no default value, and throws if there is no provider. */
export function useRequiredContext<Value>(context: Context<Value | undefined>): Value {
  const value = use(context);
  if (value === undefined) throw new Error("This component is outside the provider of a context that it needs.");
  return value;
}
