import { BYTE, ERROR_CODE, EVENT, MTI, NODE, OPTIONAL_NODE, PROTOCOL_BITS, RANGE, REST, SNIP, WORD } from "./fields";
import { Mti } from "./mti";

const FAILURE = { errorCode: ERROR_CODE, rejectedMti: MTI, data: REST };
const STREAM_IDS = { sourceStream: BYTE, destinationStream: BYTE };

/**
 * One row a kind of message, with its fields in wire order. Where a kind has several MTIs, `states` picks one by the
 * `state` field, `addressed` is used when there is a destination, and `withData` when there is a payload.
 */
export const MESSAGE_TABLE = {
  initialized: { words: "Started", mti: Mti.initialized, simple: Mti.initializedSimple, fields: { nodeId: NODE } },
  "verify-node": {
    words: "Who is there?",
    mti: Mti.verifyNode,
    addressed: Mti.verifyNodeAddressed,
    fields: { nodeId: OPTIONAL_NODE },
  },
  verified: { words: "Present", mti: Mti.verified, simple: Mti.verifiedSimple, fields: { nodeId: NODE } },
  rejected: { words: "Message rejected", mti: Mti.rejected, fields: FAILURE },
  terminate: { words: "Ended by an error", mti: Mti.terminate, fields: FAILURE },
  "protocol-inquiry": { words: "Which protocols?", mti: Mti.protocolInquiry, fields: {} },
  "protocol-reply": { words: "Protocols", mti: Mti.protocolReply, fields: { protocols: PROTOCOL_BITS } },
  "snip-request": { words: "Which name and model?", mti: Mti.snipRequest, fields: {} },
  "snip-reply": { words: "Name and model", mti: Mti.snipReply, fields: { snip: SNIP } },
  event: { words: "Event", mti: Mti.event, withData: Mti.eventWithPayload, fields: { eventId: EVENT, data: REST } },
  "learn-event": { words: "Learn event", mti: Mti.learnEvent, fields: { eventId: EVENT } },
  "identify-events": {
    words: "Which events?",
    mti: Mti.identifyEvents,
    addressed: Mti.identifyEventsAddressed,
    fields: {},
  },
  "identify-producer": { words: "Who produces", mti: Mti.identifyProducer, fields: { eventId: EVENT } },
  "producer-identified": {
    words: "Produces",
    mti: Mti.producerUnknown,
    states: { valid: Mti.producerValid, invalid: Mti.producerInvalid, unknown: Mti.producerUnknown },
    fields: { eventId: EVENT },
  },
  "producer-range": { words: "Produces", mti: Mti.producerRange, fields: { range: RANGE } },
  "identify-consumer": { words: "Who consumes", mti: Mti.identifyConsumer, fields: { eventId: EVENT } },
  "consumer-identified": {
    words: "Consumes",
    mti: Mti.consumerUnknown,
    states: { valid: Mti.consumerValid, invalid: Mti.consumerInvalid, unknown: Mti.consumerUnknown },
    fields: { eventId: EVENT },
  },
  "consumer-range": { words: "Consumes", mti: Mti.consumerRange, fields: { range: RANGE } },
  datagram: { words: "Datagram", mti: Mti.datagram, fields: { data: REST } },
  "datagram-ok": { words: "Datagram accepted", mti: Mti.datagramOk, fields: { flags: BYTE } },
  "datagram-rejected": {
    words: "Datagram rejected",
    mti: Mti.datagramRejected,
    fields: { errorCode: ERROR_CODE, data: REST },
  },
  "stream-request": {
    words: "Open a stream",
    mti: Mti.streamRequest,
    fields: { window: WORD, flags: WORD, sourceStream: BYTE, data: REST },
  },
  "stream-reply": { words: "Stream answer", mti: Mti.streamReply, fields: { window: WORD, code: WORD, ...STREAM_IDS } },
  "stream-data": { words: "Stream data", mti: Mti.streamData, fields: { destinationStream: BYTE, data: REST } },
  "stream-proceed": { words: "Stream may go on", mti: Mti.streamProceed, fields: { ...STREAM_IDS, data: REST } },
  "stream-complete": { words: "Stream complete", mti: Mti.streamComplete, fields: { ...STREAM_IDS, data: REST } },
  "train-command": { words: "Train command", mti: Mti.trainCommand, fields: { data: REST } },
  "train-reply": { words: "Train reply", mti: Mti.trainReply, fields: { data: REST } },
} as const;

export const MESSAGE_KINDS = [...(Object.keys(MESSAGE_TABLE) as (keyof typeof MESSAGE_TABLE)[]), "unknown"] as const;
