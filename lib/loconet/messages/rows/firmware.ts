/** Finding Digitrax devices, and downloading firmware to them. */
import { toHex } from "../../../core/hex";
import { bits, getBits, join, octet, peerByte } from "../bits";
import { always, byteList, derived, integer, orElse, run } from "../fields";
import { productName, versionText } from "../products";
import { row } from "../define-row";

const product = integer(octet(5, 4, 0));
const softwareVersion = integer(octet(8, 4, 3));
/** The data of a 20-byte transfer starts later than that of a 16-byte one. */
const LONG_DATA = 9;

const serial = integer(join(peerByte(2, LONG_DATA), peerByte(3, LONG_DATA)));
const SERIAL_TOP_BYTE = peerByte(4, LONG_DATA);

function download(step: number): string {
  return `E5 10 7F 7F 7F 0100.... .. .. .. .. ${step.toString(2).padStart(4, "0")}....`;
}

export const firmwareRows = [
  row({
    kind: "deviceDiscovery",
    about: "Asks Digitrax devices who they are. Product 0 asks all.",
    pattern: "E5 14 0F 08",
    usual: { 11: 0x01 },
    fields: { product: orElse(0, product) },
    describe: ({ product }) => `Asking every ${product === 0 ? "device" : productName(product)} who it is`,
  }),
  row({
    kind: "deviceIdentity",
    about: "A device's answer to `deviceDiscovery`.",
    pattern: "E5 14 0F 10",
    address: "serial",
    fields: {
      product,
      name: derived("the product's name", (frame) => productName(product.read(frame))),
      serial,
      longSerial: derived("all 24 bits of the serial number, where it has more than 16", (frame) => {
        const top = getBits(frame, SERIAL_TOP_BYTE);
        return top === 0 ? undefined : top * 0x10000 + serial.read(frame);
      }),
      softwareVersion,
      version: derived("`softwareVersion` as text, such as 1.3", (frame) => versionText(softwareVersion.read(frame))),
      hardwareVersion: orElse(0, integer(bits(6))),
      bootloaderVersion: orElse(0, integer(peerByte(1, LONG_DATA))),
    },
    describe: ({ name, serial, longSerial, version }) =>
      `Found ${name}, serial ${longSerial ?? serial}, version ${version}`,
  }),
  row({
    kind: "firmware",
    about: "Starts a download to every device of a product, which erases its firmware.",
    pattern: download(0),
    fields: {
      step: always("setup"),
      manufacturer: integer(peerByte(1)),
      product: integer(peerByte(2)),
      hardwareVersion: integer(peerByte(3)),
      softwareVersion: integer(peerByte(4)),
      options: integer(peerByte(5)),
      eraseBlocks: integer(peerByte(7)),
    },
    describe: ({ product, softwareVersion }) =>
      `Starting to download firmware ${versionText(softwareVersion)} to every ${productName(product)}`,
  }),
  row({
    kind: "firmware",
    about: "Where the next bytes go.",
    pattern: download(1),
    fields: { step: always("address"), address: integer(join(peerByte(3), peerByte(2), peerByte(1))) },
    describe: ({ address }) => `Firmware address ${address}`,
  }),
  ...(["data", "verify"] as const).map((step, order) =>
    row({
      kind: "firmware",
      about: `Eight bytes to ${step === "data" ? "store" : "compare"}.`,
      pattern: download(2 + order),
      fields: { step: always(step), bytes: byteList(run(1, 8).map((number) => peerByte(number))) },
      describe: ({ bytes }) => `Firmware ${step} ${toHex(bytes)}`,
    }),
  ),
  row({
    kind: "firmware",
    about: "Ends the download.",
    pattern: download(4),
    fields: { step: always("end") },
    describe: () => "End of firmware download",
  }),
];
