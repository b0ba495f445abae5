// Joins the parallel port of a Corsham host (SWTPC, KIM-1, 6809) to the corsham-drive node, over the USB port of an
// Arduino Mega 2560. The pins are those of the Corsham SD shield, whose protocol is Bob Applegate's:
//
//   37 down to 30  data bits 0 to 7
//   47  DIRECTION  from the host; high while the host drives the data lines
//   48  STROBE     from the host; "here is a byte", or "I have taken yours"
//   49  ACK        to the host; "I have taken yours", or "here is a byte"
//   43  TIMER      to the host; a short low pulse at the rate of SET_TIMER
//
// Open this file in the Arduino IDE and upload it, or build it with:
//
//   avr-g++ -x c++ -mmcu=atmega2560 -DF_CPU=16000000UL -Os -o bridge.elf corsham-bridge.ino
//
// It has run in a simulator only, and has not met hardware.

#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>
#include <util/delay.h>

// The node's baud rate must be the same.
const uint32_t BAUD_RATE = 115200;

// Bits of port L. The data lines are all of port C.
const uint8_t ACK = _BV(PL0);
const uint8_t STROBE = _BV(PL1);
const uint8_t DIRECTION = _BV(PL2);
const uint8_t TIMER = _BV(PL6);
// The Mega's own LED, on port B, is lit while a reply is awaited or unread.
const uint8_t BUSY_LED = _BV(PB7);

const uint8_t TICK_MS = 10;
const uint8_t HOST_SILENCE_TICKS = 500 / TICK_MS;
const uint8_t NODE_SILENCE_TICKS = 1000 / TICK_MS;
// The period in ticks for each value of SET_TIMER.
const uint8_t TIMER_TICKS[] = {0, 1, 2, 3, 4, 5, 10, 25, 50, 100};

enum {
  LED_CONTROL = 0x06,
  SET_CLOCK = 0x08,
  FILE_MOUNT = 0x12,
  FILE_UNMOUNT = 0x13,
  GET_DRIVE_STATUS = 0x14,
  DONE = 0x15,
  READ_FILE = 0x16,
  READ_BYTES = 0x17,
  READ_SECTOR = 0x18,
  WRITE_SECTOR = 0x19,
  WRITE_FILE = 0x1B,
  WRITE_BYTES = 0x1C,
  SET_TIMER = 0x1E,
  READ_SECTOR_LONG = 0x1F,
  WRITE_SECTOR_LONG = 0x20,
  PROTOCOL_LEVEL = 0x81,

  VERSION_INFO = 0x81,
  ACKNOWLEDGED = 0x82,
  REFUSED = 0x83,
  CLOCK_DATA = 0x87,
  DIRECTORY_ENTRY = 0x90,
  FILE_DATA = 0x92,
  DRIVE_STATUS = 0x93,
  SECTOR_DATA = 0x94,
  MOUNT_INFO = 0x95,
  MAX_DRIVES = 0x96,
};

// Holds a command, and then its reply. The serial line has no flow control and a host may print a directory slowly,
// so there is room for all of the longest one that the node sends: 500 entries of 14 bytes, and the end mark.
const uint16_t BUFFER_BYTES = 7001;
// The node refuses any name so long, and the rest of it is not kept.
const uint16_t LONGEST_NAMED_COMMAND = 64;
uint8_t buffer[BUFFER_BYTES];
uint16_t commandBytes;
volatile uint16_t replyBytes;
uint16_t replyTaken;
volatile bool replyWanted;
// The host has begun its next command with the reply unread, as NitrOS-9 does after a failed read.
bool replyAbandoned;

volatile uint8_t quietTicks;
volatile uint8_t timerTicks;
volatile uint8_t ticksToPulse;

ISR(USART0_RX_vect) {
  uint8_t value = UDR0;
  if (replyWanted && replyBytes < BUFFER_BYTES) {
    buffer[replyBytes] = value;
    replyBytes = replyBytes + 1;
  }
  quietTicks = 0;
}

// The pulse is made here, not by the node: it must be steady, and must never appear among the bytes.
ISR(TIMER1_COMPA_vect) {
  if (quietTicks <= NODE_SILENCE_TICKS) quietTicks = quietTicks + 1;
  if (timerTicks == 0) return;
  ticksToPulse = ticksToPulse - 1;
  if (ticksToPulse > 0) return;
  ticksToPulse = timerTicks;
  PORTL &= ~TIMER;
  _delay_us(5);
  PORTL |= TIMER;
}

// DIRECTION and STROBE, once they have held still for longer than a ribbon cable rings.
uint8_t hostLines() {
  for (;;) {
    uint8_t lines = PINL & (DIRECTION | STROBE);
    _delay_us(1);
    if (lines == (PINL & (DIRECTION | STROBE))) return lines;
  }
}

// Takes the next byte of a command. Fails if the host falls silent or turns the bus round, as it does when reset.
bool takeFromHost(uint8_t *value) {
  quietTicks = 0;
  uint8_t lines;
  while ((lines = hostLines()) == DIRECTION) {
    if (quietTicks > HOST_SILENCE_TICKS) return false;
  }
  if (lines != (DIRECTION | STROBE)) return false;
  *value = PINC;
  PORTL |= ACK;
  while ((lines = hostLines()) == (DIRECTION | STROBE)) continue;
  PORTL &= ~ACK;
  // The lines of a host in reset float high, and then fall together. That was no byte.
  return lines == DIRECTION;
}

// Hands the host one byte of a reply. Fails if the host takes the bus back first. The data lines are driven only
// while a byte is on offer.
bool giveToHost(uint8_t value) {
  PORTC = value;
  DDRC = 0xFF;
  _delay_us(1);
  PORTL |= ACK;
  uint8_t lines;
  while ((lines = hostLines()) == 0) continue;
  DDRC = 0;
  PORTC = 0;
  PORTL &= ~ACK;
  while (hostLines() == STROBE) continue;
  return lines == STROBE;
}

uint16_t sectorBytes(uint8_t sizeCode) {
  return sizeCode >= 1 && sizeCode <= 4 ? 64 << sizeCode : 256;
}

bool takeBytes(uint16_t count) {
  while (count-- > 0) {
    if (!takeFromHost(&buffer[commandBytes++])) return false;
  }
  return true;
}

bool takeName() {
  do {
    if (commandBytes == LONGEST_NAMED_COMMAND) commandBytes--;
    if (!takeBytes(1)) return false;
  } while (buffer[commandBytes - 1] != 0);
  return true;
}

// A command goes to the node only when it is whole, so a host that is reset half-way spoils nothing.
bool takeCommand() {
  commandBytes = 0;
  if (!takeBytes(1)) return false;
  switch (buffer[0]) {
    case FILE_UNMOUNT:
    case GET_DRIVE_STATUS:
    case READ_BYTES:
    case SET_TIMER:
      return takeBytes(1);
    case LED_CONTROL:
      return takeBytes(3);
    case SET_CLOCK:
      return takeBytes(8);
    case READ_SECTOR:
      return takeBytes(5);
    case READ_SECTOR_LONG:
      return takeBytes(6);
    case WRITE_SECTOR:
      return takeBytes(5) && takeBytes(sectorBytes(buffer[2]));
    case WRITE_SECTOR_LONG:
      return takeBytes(6) && takeBytes(sectorBytes(buffer[2]));
    case WRITE_BYTES:
      return takeBytes(1) && takeBytes(buffer[1] == 0 ? 256 : buffer[1]);
    case FILE_MOUNT:
      return takeBytes(2) && takeName();
    case READ_FILE:
    case WRITE_FILE:
      return takeName();
    default:
      return true;
  }
}

void sendCommand() {
  for (uint16_t index = 0; index < commandBytes; index++) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = buffer[index];
  }
}

bool replyByteWaiting() {
  uint16_t received = 0;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { received = replyBytes; }
  return replyTaken < received;
}

// Moves one byte of the reply to the host, or discards it once the host has gone on to its next command. The rest of
// an abandoned reply is still waited for, or what is on its way would pass for the next one. Fails if it never comes.
bool relayByte(uint8_t *value) {
  for (;;) {
    uint8_t lines = hostLines();
    if (lines == (DIRECTION | STROBE)) replyAbandoned = true;
    if (!replyByteWaiting()) {
      if (replyAbandoned && quietTicks > NODE_SILENCE_TICKS) return false;
    } else if (replyAbandoned || (lines == 0 && giveToHost(buffer[replyTaken]))) {
      break;
    }
  }
  *value = buffer[replyTaken++];
  return true;
}

bool relayBytes(uint16_t count) {
  uint8_t value;
  while (count-- > 0) {
    if (!relayByte(&value)) return false;
  }
  return true;
}

bool relayText() {
  uint8_t value;
  while (relayByte(&value)) {
    if (value == 0) return true;
  }
  return false;
}

// Relays one record, and tells whether another follows it.
bool relayRecord(uint8_t command, uint8_t sizeCode) {
  uint8_t code;
  uint8_t count;
  if (!relayByte(&code)) return false;
  switch (code) {
    case DIRECTORY_ENTRY:
      return relayText();
    case MOUNT_INFO:
      return relayBytes(2) && relayText();
    case VERSION_INFO:
      command == PROTOCOL_LEVEL ? relayBytes(1) : relayText();
      break;
    case REFUSED:
    case DRIVE_STATUS:
    case MAX_DRIVES:
      relayBytes(1);
      break;
    case CLOCK_DATA:
      relayBytes(8);
      break;
    case SECTOR_DATA:
      relayBytes(sectorBytes(sizeCode));
      break;
    case FILE_DATA:
      if (relayByte(&count)) relayBytes(count);
      break;
  }
  return false;
}

void setTimer(uint8_t value) {
  if (value >= sizeof TIMER_TICKS) return;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    timerTicks = TIMER_TICKS[value];
    ticksToPulse = TIMER_TICKS[value];
  }
}

void setup() {
  // The pull-ups keep a loose cable from looking like commands.
  PORTL = TIMER | DIRECTION | STROBE;
  DDRL = TIMER | ACK;
  DDRB |= BUSY_LED;

  UCSR0A = _BV(U2X0);
  UBRR0 = (F_CPU / 4 / BAUD_RATE - 1) / 2;
  UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
  UCSR0B = _BV(RXCIE0) | _BV(RXEN0) | _BV(TXEN0);

  const uint8_t DIVIDE_BY_64 = _BV(CS11) | _BV(CS10);
  TCCR1A = 0;
  TCCR1B = _BV(WGM12) | DIVIDE_BY_64;
  OCR1A = F_CPU / 64 / 1000 * TICK_MS - 1;
  TIMSK1 = _BV(OCIE1A);
  sei();
}

void loop() {
  if (!takeCommand()) return;
  // The reply takes the command's place in the buffer.
  const uint8_t command = buffer[0];
  const uint8_t firstArgument = buffer[1];
  const uint8_t sizeCode = buffer[2];
  sendCommand();
  if (command == LED_CONTROL || command == DONE) return;

  replyBytes = 0;
  replyTaken = 0;
  replyAbandoned = false;
  quietTicks = 0;
  replyWanted = true;
  PORTB |= BUSY_LED;
  while (relayRecord(command, sizeCode)) continue;
  PORTB &= ~BUSY_LED;
  replyWanted = false;
  if (command == SET_TIMER && buffer[0] == ACKNOWLEDGED) setTimer(firstArgument);
}

#ifndef ARDUINO
int main() {
  setup();
  for (;;) loop();
}
#endif
