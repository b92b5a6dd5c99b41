/** The context that the console was opened on. */
export interface Target {
  name: string;
  isProduction: boolean;
}

/** The saved contexts that `:context` offers. */
export interface Contexts {
  list(): Promise<{ name: string; description: string }[]>;
}
