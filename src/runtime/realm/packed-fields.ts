// The indexes of the fields of a `PackedEvent`. The realm reads them by index, because array destructuring is slow in a
// process whose built-ins are frozen.

export const STREAM = 0;
export const REVISION = 1;
export const TYPE = 2;
export const ID = 3;
export const CREATED = 4;
export const IS_JSON = 5;
export const BODY = 6;
export const METADATA = 7;
export const LINK = 8;
export const OWNER = 9;
export const IS_DEAD_LINK = 10;
