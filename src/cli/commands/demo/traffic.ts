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
  { type: "thermometer", typicalValue: 18 },
  { type: "hygrometer", typicalValue: 45 },
  { type: "scale", typicalValue: 3 },
] as const;
/** Lower ids are used by the events that come with the examples. */
const FIRST_IDS = { order: 1000, device: 4 };
const DEVICE_COUNT = 6;
const READINGS_PER_ORDER = 4;

/** Returns a random whole number from 1 to `max`. */
function randomUpTo(max: number): number {
  return 1 + Math.floor(Math.random() * max);
}

function oneIn(odds: number): boolean {
  return randomUpTo(odds) === 1;
}

function pickRandom<Choices extends readonly [unknown, ...unknown[]]>(choices: Choices): Choices[number] {
  return choices[randomUpTo(choices.length) - 1] ?? choices[0];
}

function createEvent(stream: string, type: string, data: object, destinationStream?: string): ImportedEvent {
  const metadata = destinationStream === undefined ? undefined : bytesOf(JSON.stringify({ destinationStream }));
  return { stream, type, isJson: true, data: bytesOf(JSON.stringify(data)), metadata };
}

function* generateOrderEvents(order: number): Generator<ImportedEvent> {
  const stream = `order-${order}`;
  const basket = Array.from({ length: randomUpTo(3) }, () => ({ ...pickRandom(ITEMS), quantity: randomUpTo(2) }));
  const cents = basket.reduce((sum, line) => sum + line.cents * line.quantity, 0);
  const lines = basket.map(({ item, quantity }) => ({ item, quantity }));
  yield createEvent(stream, "OrderPlaced", { city: pickRandom(CITIES), cents, lines });
  if (oneIn(10)) {
    yield createEvent("payments_out", "PaymentDeclined", { order, reason: "card expired" });
    yield createEvent(stream, "OrderCancelled", { cents, reason: "not paid" });
    return;
  }
  yield createEvent("payments_out", "PaymentTaken", { order, cents });
  yield createEvent("warehouse_out", "ItemsPicked", { order });
  yield createEvent("shipping_staged", "ParcelSent", { order });
  yield createEvent("shipping_staged", "SendTrackingMail", { order }, "mailer_in");
  yield createEvent(stream, "OrderShipped", { carrier: pickRandom(CARRIERS) });
  if (!oneIn(12)) return;
  yield createEvent(`return-${order}`, "ReturnApproved", { order });
  yield createEvent(`return-${order}`, "RefundOrder", { order, cents }, "payments_in");
}

/** Generates endless events for a bicycle shop: orders, messages between its services, and sensor readings. */
export function* shopTraffic(): Generator<ImportedEvent, never> {
  const devices = Array.from({ length: DEVICE_COUNT }, (_, index) => ({
    stream: `device-${FIRST_IDS.device + index}`,
    ...(SENSORS[index % SENSORS.length] ?? SENSORS[0]),
  }));
  for (const { stream, type } of devices) yield createEvent(stream, "DeviceRegistered", { type, place: "workshop" });
  for (let order = FIRST_IDS.order; ; order++) {
    yield* generateOrderEvents(order);
    for (const { stream, typicalValue } of devices) {
      if (randomUpTo(DEVICE_COUNT) > READINGS_PER_ORDER) continue;
      yield createEvent(stream, "ReadingTaken", {
        value: Number((typicalValue * (0.9 + Math.random() / 5)).toFixed(1)),
      });
    }
  }
}
