/**
 * How to treat language features that only old servers had. `Legacy` runs them silently, and `Interpreted` rejects them
 * as a current server does. If no dialect is set, they run with a warning.
 */
export type Dialect = "Interpreted" | "Legacy";
