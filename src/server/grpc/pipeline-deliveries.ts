// grpc-js passes on a call's next message only when the last has been written to the socket, which costs a system call
// and a turn of the event loop for each. This interceptor lets several deliveries to a consumer share one write.

import { PersistentSubscriptionsService } from "@eventstore/db-client/generated/persistent_grpc_pb.js";
import type { ReadResp } from "@eventstore/db-client/generated/persistent_pb.js";
import { ServerInterceptingCall, type ServerInterceptor } from "@grpc/grpc-js";

/** A call waits for the socket once this many bytes are on their way to it. */
const MAX_UNWRITTEN_BYTES = 32 * 1024;
/** An allowance for a delivery's ids, names and positions. */
const OVERHEAD_BYTES = 512;

function approximateSizeOf(message: ReadResp): number {
  const event = message.getEvent()?.getEvent();
  return OVERHEAD_BYTES + (event ? event.getData().length + event.getCustomMetadata().length : 0);
}

class PipelinedCall extends ServerInterceptingCall {
  private unwrittenBytes = 0;

  override sendMessage(message: ReadResp, callback: () => void): void {
    const bytes = approximateSizeOf(message);
    this.unwrittenBytes += bytes;
    const mustWait = this.unwrittenBytes >= MAX_UNWRITTEN_BYTES;
    super.sendMessage(message, () => {
      this.unwrittenBytes -= bytes;
      if (mustWait) callback();
    });
    if (!mustWait) callback();
  }
}

export const pipelineDeliveries: ServerInterceptor = ({ path }, call) =>
  path === PersistentSubscriptionsService.read.path ? new PipelinedCall(call) : new ServerInterceptingCall(call);
