/** Message type indicators. */
export const Mti = {
  initialized: 0x0100,
  initializedSimple: 0x0101,
  verifyNodeAddressed: 0x0488,
  verifyNode: 0x0490,
  verified: 0x0170,
  verifiedSimple: 0x0171,
  rejected: 0x0068,
  terminate: 0x00a8,
  protocolInquiry: 0x0828,
  protocolReply: 0x0668,
  snipRequest: 0x0de8,
  snipReply: 0x0a08,
  event: 0x05b4,
  eventWithPayload: 0x0f14,
  learnEvent: 0x0594,
  identifyConsumer: 0x08f4,
  consumerValid: 0x04c4,
  consumerInvalid: 0x04c5,
  consumerUnknown: 0x04c7,
  consumerRange: 0x04a4,
  identifyProducer: 0x0914,
  producerValid: 0x0544,
  producerInvalid: 0x0545,
  producerUnknown: 0x0547,
  producerRange: 0x0524,
  identifyEvents: 0x0970,
  identifyEventsAddressed: 0x0968,
  datagram: 0x1c48,
  datagramOk: 0x0a28,
  datagramRejected: 0x0a48,
  streamRequest: 0x0cc8,
  streamReply: 0x0868,
  streamData: 0x1f88,
  streamProceed: 0x0888,
  streamComplete: 0x08a8,
  trainCommand: 0x05eb,
  trainReply: 0x01e9,
} as const;

/** The answers to "who produces this event?" and "who consumes it?". */
export const PRODUCER_ANSWERS: readonly number[] = [Mti.producerValid, Mti.producerInvalid, Mti.producerUnknown];
export const CONSUMER_ANSWERS: readonly number[] = [Mti.consumerValid, Mti.consumerInvalid, Mti.consumerUnknown];

const ADDRESS_PRESENT = 0x0008;
/** The part of an MTI that a CAN header carries. */
export const CAN_MTI_MASK = 0x0fff;

export const isEventReport = (mti: number): boolean => mti === Mti.event || mti === Mti.eventWithPayload;

export const isInitialized = (mti?: number): boolean => mti === Mti.initialized || mti === Mti.initializedSimple;

export const isVerified = (mti?: number): boolean => mti === Mti.verified || mti === Mti.verifiedSimple;

export const isAddressed = (mti: number): boolean => (mti & ADDRESS_PRESENT) !== 0;
