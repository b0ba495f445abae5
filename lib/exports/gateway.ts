export { LocoNetGateway, type GatewayCounts } from "../gateway/gateway";
export { GatewayTransport } from "../gateway/transport";
