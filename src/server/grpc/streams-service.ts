import type { IStreamsServer } from "@eventstore/db-client/generated/streams_grpc_pb.js";
import { DeleteResp, TombstoneResp } from "@eventstore/db-client/generated/streams_pb.js";
import type { ServedNode } from "../node.ts";
import { BatchAppend } from "./batch-append.ts";
import { sendAll, streamingHandler, unaryHandler } from "./call.ts";
import { repliesToRead } from "./read.ts";
import { append, deleteStream } from "./write.ts";

export function streamsService(node: ServedNode): IStreamsServer {
  return {
    read: streamingHandler(node, async (call, context) =>
      sendAll(call, repliesToRead(call.request, context), context.signal),
    ),
    append: unaryHandler(node, append),
    batchAppend: streamingHandler(node, (call, context) => new BatchAppend(call, context).serve()),
    delete: unaryHandler(node, async ({ request }, context) => {
      const position = await deleteStream(request, false, context);
      return new DeleteResp().setPosition(
        new DeleteResp.Position().setCommitPosition(position).setPreparePosition(position),
      );
    }),
    tombstone: unaryHandler(node, async ({ request }, context) => {
      const position = await deleteStream(request, true, context);
      return new TombstoneResp().setPosition(
        new TombstoneResp.Position().setCommitPosition(position).setPreparePosition(position),
      );
    }),
  };
}
