export { LocoNetGateway, type GatewayCounts } from "./gateway";
export { GatewayTransport } from "./transport";
