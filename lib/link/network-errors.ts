import { printable, SignalboxError, systemCode, toError } from "../core/errors";

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

export function endpointLabel({ host, port }: Endpoint): string {
  return printable(host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`);
}

const CAUSES: Readonly<Record<string, (peer: string) => string>> = {
  ECONNREFUSED: (peer) => `Nothing is listening on ${peer}: check the port, and that the server is running`,
  ECONNRESET: (peer) => `${peer} dropped the connection`,
  EPIPE: (peer) => `${peer} dropped the connection`,
  ETIMEDOUT: (peer) => `${peer} does not answer: check the address and the network`,
  EHOSTUNREACH: (peer) => `${peer} cannot be reached: check the address and the network`,
  ENETUNREACH: (peer) => `${peer} cannot be reached: check the address and the network`,
  ENOTFOUND: (peer) => `The host name in ${peer} is not known`,
  EAI_AGAIN: (peer) => `The host name in ${peer} could not be looked up`,
  EADDRINUSE: (peer) => `Port ${peer} is in use by another program or node`,
  EADDRNOTAVAIL: (peer) => `${peer} is not an address of this computer`,
  EACCES: (peer) => `No permission to use ${peer}: choose a port above 1023`,
};

export function networkError(peer: string, cause: unknown): SignalboxError {
  const reason = systemCode(cause) ?? "unknown";
  const message = CAUSES[reason]?.(peer) ?? `${peer}: ${printable(toError(cause).message)}`;
  return new SignalboxError("link-down", message, { reason, cause });
}
