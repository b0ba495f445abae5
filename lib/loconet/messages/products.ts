const PRODUCTS: Readonly<Record<number, string>> = {
  0x01: "LNRP",
  0x04: "UT4",
  0x06: "UT6",
  0x0c: "WTL12",
  0x14: "DB210 Opto",
  0x15: "DB210",
  0x16: "DB220",
  0x1a: "DCS210+",
  0x1b: "DCS210",
  0x1c: "DCS240",
  0x1d: "DCS240+",
  0x23: "PR3",
  0x24: "PR4",
  0x2a: "DT402",
  0x32: "DT500",
  0x33: "DCS51",
  0x34: "DCS52",
  0x3e: "DT602",
  0x46: "SE74",
  0x4a: "PM74",
  0x51: "BXPA1",
  0x58: "BXP88",
  0x5c: "UR92",
  0x5d: "UR93",
  0x63: "LNWI",
  0x74: "DS74",
  0x7c: "DS78V",
};

/** The name on the case of the Digitrax product with this code. */
export function productName(code: number): string {
  return PRODUCTS[code] ?? `product ${code}`;
}

/** `1.3`, from the byte that holds both numbers. */
export function versionText(version: number): string {
  return `${version >> 3}.${version & 0x07}`;
}
