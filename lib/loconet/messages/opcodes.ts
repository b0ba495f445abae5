/** Opcodes that code outside the message table must know, mostly because an acknowledgement names them. */
export const Opcode = {
  turnoutRequest: 0xb0,
  ack: 0xb4,
  slotRequest: 0xbb,
  turnoutQuery: 0xbc,
  acknowledgedTurnoutRequest: 0xbd,
  boardOption: 0xd0,
  peer: 0xe5,
  /** Requests for an LNCV use it too. */
  immediatePacket: 0xed,
  slotWrite: 0xef,
} as const;

/** The codes that most acknowledgements use. */
export const Ack = { refused: 0x00, taken: 0x7f } as const;

/** The bit that says "closed" when an acknowledgement answers a query about a turnout or an option switch. */
export const CLOSED_IN_ANSWER = 0x20;
