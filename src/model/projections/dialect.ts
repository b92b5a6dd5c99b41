/**
 * What to do with features that only old servers had: `Legacy` runs them silently and `Interpreted` refuses them, as
 * a current server does. With neither, they run with a warning.
 */
export type Dialect = "Interpreted" | "Legacy";
