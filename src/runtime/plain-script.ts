// Messages for a source that is a module or TypeScript instead of a plain script. They are shared because some such
// sources fail to parse, and others fail only when they run.

export const CANNOT_IMPORT = "A projection cannot import anything. Bundle what it needs into it";

export const CANNOT_EXPORT =
  "A projection cannot export anything. It is a plain script that calls a selector, such as fromAll().when({ … })";

export const IS_TYPESCRIPT =
  "This is TypeScript, and a projection is plain JavaScript. Remove the types, or compile it to a script first";
