// Interprets the reason that a group stores with a parked message.

/** A server puts this and a line break before the text of the consumer that parked a message. */
const CONSUMER_PREFIX = "Client explicitly NAK'ed message.";
const RETRIES_EXHAUSTED = /^Reached retry count of \d+$/;

const WORD_START = "(?<![a-z\\d])";
const WORD_END = "(?![a-z\\d])";
const MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)";

/** The parts of a reason that may differ between messages that failed in the same way. The first that matches wins. */
const VARIABLE_FORMS = [
  // A UUID.
  `${WORD_START}[a-f\\d]{8}(?:-[a-f\\d]{4}){3}-[a-f\\d]{12}`,
  // An ISO 8601 date or time.
  "\\d{4}-\\d\\d-\\d\\d(?:[t ]\\d\\d:[\\d:.]*\\d(?:z|[+-]\\d\\d:?\\d\\d)?)?",
  // The day and month of a date such as "Thu, 24 Dec 2026" or "Thu Dec 24 2026".
  `${WORD_START}(?:mon|tue|wed|thu|fri|sat|sun),? (?:\\d+ ${MONTH}|${MONTH} \\d+)`,
  // A hexadecimal id. A short one needs a digit, so that a word such as "added" stays.
  `${WORD_START}(?:0x[a-f\\d]+|[a-f\\d]{8,}|(?=[a-f]*\\d)(?=\\d*[a-f])[a-f\\d]{4,})${WORD_END}`,
  // A random id, such as a ULID or the end of "cus_NffrFeUfNV2Hib".
  `${WORD_START}(?=[a-z]*\\d+[a-z]+\\d)[a-z\\d]{8,}`,
  "(?<=_)(?=[a-z]*\\d)[a-z\\d]{12,}",
  // A number, a time of day or an IP address. A dash after a word, as in "order-17", is not a sign.
  `(?:${WORD_START}-)?\\d+(?:[.,:]\\d+)*`,
];
const VARIABLE_PART = new RegExp(`(${VARIABLE_FORMS.join("|")})`, "i");

/** Returns the consumer's own text if it gave one, and otherwise the stored reason. */
export function readableReason(stored: string): string {
  const text = stored.startsWith(CONSUMER_PREFIX) ? stored.slice(CONSUMER_PREFIX.length) : stored;
  return text.trim() || stored.trim();
}

/** Whether the group parked the message itself, after timeouts or requests to retry. */
export function isRetriesExhausted(stored: string): boolean {
  return RETRIES_EXHAUSTED.test(stored);
}

/** Splits a reason so that its fixed text is at the even indexes, and its ids, numbers and times at the odd ones. */
export function splitReason(reason: string): string[] {
  return reason.split(VARIABLE_PART);
}
