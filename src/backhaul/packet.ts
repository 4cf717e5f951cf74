/** One transmission from end to end: a message, a repeat of it, or its acknowledgement. */
export interface Packet<Message = unknown> {
  /** Unique in a run. */
  readonly id: number;
  readonly from: number;
  readonly to: number;
  readonly bytes: number;
  readonly sentAtNs: number;
  /** 0 for a message's first transmission, then 1, 2, … for its repeats. */
  readonly attempt: number;
  /** The id of the message's first transmission, which names it in repeats and acknowledgements. */
  readonly messageId: number;
  /** Null in an acknowledgement. */
  readonly message: Message | null;
  /** In an acknowledgement: when the packet that it answers was sent. */
  readonly echoNs: number;
  /** In an acknowledgement under `tcp`, which is cumulative: all segments before this one have arrived. */
  readonly nextSequence?: number;
  /** Where packets are routed, the backhaul's own notes on this one's way over one hop. */
  readonly leg?: { readonly serial: number; readonly journey: Journey; readonly isCopy: boolean };
}

export type Hop = readonly [from: number, to: number];

/** What a routed packet and its copies share. */
export interface Journey {
  fate: 'delivered' | 'dropped' | null;
  /** Its sender's, when it was sent. */
  readonly restarts: number;
  /** The waiting and sending that it and its acknowledgement have met so far. */
  readonly queued: { ns: number };
}

/** Rises from each packet on a link to the next, which the ids of forwarded packets do not. */
export function serialOf(packet: Packet): number {
  return packet.leg ? packet.leg.serial : packet.id;
}

export type DropCause = 'loss' | 'queue' | 'cut' | 'crash';

/** Told of everything that happens to a packet. A duplicate is delivered a second time, with the same id. */
export interface PacketWatcher<Message> {
  sent(packet: Packet<Message>): void;
  /** `hop` is given, and `hopped` and `rerouted` are called, only where packets are routed. */
  dropped(packet: Packet<Message>, cause: DropCause, hop?: Hop): void;
  hopped(packet: Packet<Message>, hop: Hop, waitNs: number): void;
  rerouted(): void;
  delivered(packet: Packet<Message>): void;
}
