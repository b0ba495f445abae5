/** What a flow can ask of a node's configuration. The editor runs this file too. */
export const OPERATIONS = [
  "list",
  "settings",
  "read",
  "write",
  "backup",
  "jmri-backup",
  "restore",
  "events",
  "new-events",
  "reboot",
  "factory-reset",
  "cdi",
  "read-memory",
  "write-memory",
  "update-complete",
  "options",
  "space",
  "lock",
  "unlock",
  "freeze",
  "unfreeze",
] as const;

export type Operation = (typeof OPERATIONS)[number];
