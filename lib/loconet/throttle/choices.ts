/** What a throttle's form needs to know. This file runs in the browser too. */
import { LAST_LONG_ADDRESS } from "../../core/dcc/addresses";
import type { Range } from "../../core/values";

/** 0 is the analog locomotive, and from 128 an address is a long one. */
export const LOCO_ADDRESSES: Range = { min: 0, max: LAST_LONG_ADDRESS };

/** How F9 to F28 reach a standard slot. An expanded slot has messages of its own. */
export const FUNCTION_ENCODINGS = ["packet", "uhlenbrock"] as const;
export type FunctionEncoding = (typeof FUNCTION_ENCODINGS)[number];

/** `auto` uses expanded slots where the command station offers them. */
export const SLOT_KINDS = ["auto", "standard", "expanded"] as const;
export type SlotKind = (typeof SLOT_KINDS)[number];

/** What becomes of a moving train when its throttle closes. */
export const CLOSING_ACTIONS = ["stop", "emergencyStop", "keep"] as const;
export type ClosingAction = (typeof CLOSING_ACTIONS)[number];
