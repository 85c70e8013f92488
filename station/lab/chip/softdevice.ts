// Stands in for Nordic's S132 3.1 at its calls and events. Its own processor time and stack are not counted.
import { drawBytes } from '../../common/random.js';
import type { AdvertisingEvent } from '../air/advertising-event.js';
import { advertFault, advertiserFault } from '../board/advertising-rules.js';
import type { Chip } from './chip.js';

const SUCCESS = 0;
const NOT_FOUND = 5;
const INVALID_STATE = 8;
const SVC_OPCODE = 0xdf;
const UNIT_MS = 0.625;
const ADVERT_TYPE = { connectable: 0, directed: 1, nonConnectable: 3 } as const;
const EVENT = { connected: 0x10, disconnected: 0x11, advert: 0x1d } as const;
const RANDOM_STATIC_ADDRESS = 1 << 1;
const NO_CONNECTION = 0xffff;
const PERIPHERAL_ROLE = 1;
const REMOTE_USER_ENDED = 0x13;
const FIRST_VENDOR_UUID_TYPE = 2;
/** The firmware checks the priority that the SoftDevice has given its event interrupt. */
const EVENT_PRIORITY = { register: 0xe000e416, value: 6 << 5 } as const;
const RANDOM_POOL_BYTES = 64;

function addressBytes(address: string): number[] {
  return [RANDOM_STATIC_ADDRESS, ...Buffer.from(address.replaceAll(':', ''), 'hex').reverse()];
}

function gapEvent(id: number, connection: number, parameters: number[]): Uint8Array {
  const header = Uint16Array.of(id, 8 + parameters.length, connection, 0);
  return Uint8Array.from([...new Uint8Array(header.buffer), ...parameters]);
}

export class SoftDevice {
  /** Told of each advert that found room in the firmware's queue. */
  onQueued: ((event: AdvertisingEvent) => void) | undefined;
  private advert: Uint8Array = new Uint8Array();
  private advertiser: { intervalMs: number; isConnectable: boolean } | undefined;
  private isScanning = false;
  private event: Uint8Array | undefined;

  constructor(private readonly chip: Chip) {
    const { core } = chip;
    core.memory.writeInteger(EVENT_PRIORITY.register, EVENT_PRIORITY.value, 1);
    const isCall = (name: string): boolean =>
      name.startsWith('sd_') && core.memory.readInteger(core.addressOf(name) + 1, 1) === SVC_OPCODE;
    for (const name of core.names().filter(isCall)) core.stub(name, SUCCESS);
    for (const name of ['sd_evt_get', 'sd_ble_gatts_attr_get'])
      if (core.has(name)) core.stub(name, NOT_FOUND);
    const calls = { ...this.identityCalls(), ...this.radioCalls() };
    for (const [name, call] of Object.entries(calls)) {
      if (core.has(name)) core.replace(name, (...args) => call(...args) ?? SUCCESS);
    }
  }

  acceptsConnection(): boolean {
    return this.advertiser?.isConnectable ?? false;
  }

  setConnected(isConnected: boolean): void {
    const peer = addressBytes('c0:00:00:00:00:01');
    const event = isConnected
      ? gapEvent(EVENT.connected, 0, [...peer, PERIPHERAL_ROLE, 6, 0, 6, 0, 0, 0, 144, 1])
      : gapEvent(EVENT.disconnected, 0, [REMOTE_USER_ENDED]);
    if (isConnected) {
      this.advertiser = undefined;
      this.chip.hardware.antenna.stopAdvertising();
    }
    this.chip.interrupt('event', () => this.raise(event));
  }

  private raise(event: Uint8Array): void {
    this.event = event;
    this.chip.core.call('SWI2_EGU2_IRQHandler');
  }

  private readonly hear = (event: AdvertisingEvent, rssiDbm: number): void =>
    this.chip.interrupt('scan', () => {
      const { core, hardware } = this.chip;
      const { advert, address, connectable } = event;
      const type = connectable ? ADVERT_TYPE.connectable : ADVERT_TYPE.nonConnectable;
      const report = [
        ...addressBytes(address),
        ...new Uint8Array(7),
        rssiDbm,
        (advert.length << 3) | (type << 1),
      ];
      const queueHead = (): number => core.memory.readInteger(core.addressOf('ioHead'), 1);
      const before = queueHead();
      this.raise(gapEvent(EVENT.advert, NO_CONNECTION, [...report, ...advert]));
      if (queueHead() === before) hardware.tally.queueOverflows++;
      else this.onQueued?.(event);
    });

  /** Makes the air match the state. */
  private advertise(): void {
    const { advert, advertiser } = this;
    const { cpu, antenna } = this.chip.hardware;
    cpu.onceThere(() =>
      advertiser
        ? antenna.advertise(
            advert,
            advertiser.intervalMs,
            advertiser.isConnectable,
            antenna.scanWindowEndMs(),
          )
        : antenna.stopAdvertising(),
    );
  }

  private radioCalls(): Record<string, (...args: number[]) => number | void> {
    const { memory } = this.chip.core;
    const { cpu, antenna, ports } = this.chip.hardware;
    const durationMs = (address: number): number => memory.readInteger(address, 2) * UNIT_MS;
    const stopAdvertising = (): void => {
      this.advertiser = undefined;
      this.advertise();
    };
    const stopScan = (): void => {
      this.isScanning = false;
      this.chip.hardware.supply.setScanning(false);
      cpu.onceThere(() => antenna.stopScan());
    };
    return {
      sd_ble_evt_get: (destination, lengthAt) => {
        if (!this.event) return NOT_FOUND;
        memory.write(destination, this.event);
        memory.writeInteger(lengthAt, this.event.length, 2);
        this.event = undefined;
        return SUCCESS;
      },
      sd_ble_gap_adv_data_set: (data, length) => {
        if (data === 0) return SUCCESS;
        const advert = new Uint8Array(memory.read(data, length & 0xff));
        const fault = advertFault(advert);
        if (fault) return fault.code;
        this.advert = advert;
        if (this.advertiser) this.advertise();
        return SUCCESS;
      },
      sd_ble_gap_adv_start: (parameters) => {
        if (this.advertiser) return INVALID_STATE;
        const type = memory.readInteger(parameters, 1);
        const intervalMs = durationMs(parameters + 10);
        const isConnectable = type <= ADVERT_TYPE.directed;
        const fault = advertiserFault(intervalMs, isConnectable, type !== ADVERT_TYPE.directed);
        if (fault) return fault.code;
        this.advertiser = { intervalMs, isConnectable };
        this.advertise();
        return SUCCESS;
      },
      sd_ble_gap_adv_stop: () => (this.advertiser ? stopAdvertising() : INVALID_STATE),
      sd_ble_gap_scan_start: (parameters) => {
        if (this.isScanning) return INVALID_STATE;
        this.isScanning = true;
        const scan = { intervalMs: durationMs(parameters + 2), windowMs: durationMs(parameters + 4) };
        cpu.onceThere(() => antenna.startScan({ ...scan, hear: this.hear }));
        this.chip.hardware.supply.setScanning(true);
        return SUCCESS;
      },
      sd_ble_gap_scan_stop: () => (this.isScanning ? stopScan() : INVALID_STATE),
      sd_ble_gap_disconnect: () => cpu.onceThere(() => ports.hangUp('Bluetooth')),
      sd_softdevice_disable: () => (stopAdvertising(), stopScan()),
    };
  }

  private identityCalls(): Record<string, (...args: number[]) => number | void> {
    const { memory } = this.chip.core;
    const { antenna, random } = this.chip.hardware;
    let name: Uint8Array = new Uint8Array();
    return {
      sd_ble_gap_addr_get: (address) => memory.write(address, Uint8Array.from(addressBytes(antenna.address))),
      sd_ble_gap_device_name_set: (_permission, text, length) => {
        name = memory.read(text, length & 0xffff);
      },
      sd_ble_gap_device_name_get: (text, lengthAt) => {
        if (text !== 0) memory.write(text, name.subarray(0, memory.readInteger(lengthAt, 2)));
        memory.writeInteger(lengthAt, name.length, 2);
      },
      sd_ble_uuid_vs_add: (_base, typeAt) => memory.writeInteger(typeAt, FIRST_VENDOR_UUID_TYPE, 1),
      // UUIDs go only into scan responses, which the lab's air does not carry.
      sd_ble_uuid_encode: (uuid, lengthAt) =>
        memory.writeInteger(lengthAt, memory.readInteger(uuid + 2, 1) < FIRST_VENDOR_UUID_TYPE ? 2 : 16, 1),
      sd_rand_application_bytes_available_get: (countAt) =>
        memory.writeInteger(countAt, RANDOM_POOL_BYTES, 1),
      sd_rand_application_vector_get: (buffer, length) =>
        memory.write(buffer, drawBytes(random, length & 0xff)),
    };
  }
}
