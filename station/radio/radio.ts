export interface HeardFrame {
  /** The manufacturer payload of one advertisement under our company ID, 27 bytes at most. Untrusted. */
  frame: Uint8Array;
  rssiDbm: number;
  /** When it was on the air, on the station's `Clock`. Nodes set their time by this, so keep link jitter out. */
  atMs: number;
}

/** The station's ear and mouth. It listens whenever it is not sending. */
export interface Radio {
  /**
   * Queues one advertising event. Frames go out in order, one for each `frameMs`.
   * A radio that is down drops the frame and never throws.
   */
  send(frame: Uint8Array): void;
  /** Replaces the listener. */
  listen(listener: (heard: HeardFrame) => void): void;
  isUp(): boolean;
  /**
   * The longest recent delay from a frame on the air to the start of the burst that answers it, with the link
   * both ways. Until it has been measured, what is usual for this kind of radio.
   */
  roundTripMs?(): number | undefined;
  /** How long one queued frame holds the radio. */
  frameMs?(): number;
  /** How long to advertise each frame from now on. `frameMs` follows at once. */
  setBurstMs?(burstMs: number): void;
}
