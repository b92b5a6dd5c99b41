import type { ImportedEvent } from "../../../model/streams/streams.ts";
import { bytesOf } from "../../../model/text/text.ts";

const CITIES = ["Oslo", "Porto", "Kyoto", "Ghent", "Lyon", "Kraków"] as const;
const CARRIERS = ["van", "cargo bike", "post"] as const;
const ITEMS = [
  { item: "tyre", cents: 2100 },
  { item: "bell", cents: 900 },
  { item: "saddle", cents: 5400 },
  { item: "lamp", cents: 1800 },
  { item: "chain", cents: 2500 },
  { item: "pump", cents: 2150 },
] as const;
const SENSORS = [
  { type: "thermometer", usual: 18 },
  { type: "hygrometer", usual: 45 },
  { type: "scale", usual: 3 },
] as const;
/** The examples' own events have the numbers below these. */
const FIRST = { order: 1000, device: 4 };
const DEVICES = 6;
const READINGS_AN_ORDER = 4;

function upTo(most: number): number {
  return 1 + Math.floor(Math.random() * most);
}

function oneIn(odds: number): boolean {
  return upTo(odds) === 1;
}

function pick<Choices extends readonly [unknown, ...unknown[]]>(choices: Choices): Choices[number] {
  return choices[upTo(choices.length) - 1] ?? choices[0];
}

function event(stream: string, type: string, data: object, destinationStream?: string): ImportedEvent {
  const metadata = destinationStream === undefined ? undefined : bytesOf(JSON.stringify({ destinationStream }));
  return { stream, type, isJson: true, data: bytesOf(JSON.stringify(data)), metadata };
}

function* lifeOfOrder(order: number): Generator<ImportedEvent> {
  const stream = `order-${order}`;
  const basket = Array.from({ length: upTo(3) }, () => ({ ...pick(ITEMS), quantity: upTo(2) }));
  const cents = basket.reduce((sum, line) => sum + line.cents * line.quantity, 0);
  const lines = basket.map(({ item, quantity }) => ({ item, quantity }));
  yield event(stream, "OrderPlaced", { city: pick(CITIES), cents, lines });
  if (oneIn(10)) {
    yield event("payments_out", "PaymentDeclined", { order, reason: "card expired" });
    yield event(stream, "OrderCancelled", { cents, reason: "not paid" });
    return;
  }
  yield event("payments_out", "PaymentTaken", { order, cents });
  yield event("warehouse_out", "ItemsPicked", { order });
  yield event("shipping_staged", "ParcelSent", { order });
  yield event("shipping_staged", "SendTrackingMail", { order }, "mailer_in");
  yield event(stream, "OrderShipped", { carrier: pick(CARRIERS) });
  if (!oneIn(12)) return;
  yield event(`return-${order}`, "ReturnApproved", { order });
  yield event(`return-${order}`, "RefundOrder", { order, cents }, "payments_in");
}

/** A bicycle shop's events, without end: orders, the messages between its components, and its workshop's sensors. */
export function* shopTraffic(): Generator<ImportedEvent, never> {
  const devices = Array.from({ length: DEVICES }, (_, index) => ({
    stream: `device-${FIRST.device + index}`,
    ...(SENSORS[index % SENSORS.length] ?? SENSORS[0]),
  }));
  for (const { stream, type } of devices) yield event(stream, "DeviceRegistered", { type, place: "workshop" });
  for (let order = FIRST.order; ; order++) {
    yield* lifeOfOrder(order);
    for (const { stream, usual } of devices) {
      if (upTo(DEVICES) > READINGS_AN_ORDER) continue;
      yield event(stream, "ReadingTaken", { value: Number((usual * (0.9 + Math.random() / 5)).toFixed(1)) });
    }
  }
}
