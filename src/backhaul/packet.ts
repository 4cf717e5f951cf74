/** One transmission over one link: a message, a repeat of it, or its acknowledgement. */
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
}

export type DropCause = 'loss' | 'queue' | 'cut' | 'crash';

/** Told of everything that happens to a packet. A duplicate is delivered a second time, with the same id. */
export interface PacketWatcher<Message> {
  sent(packet: Packet<Message>): void;
  dropped(packet: Packet<Message>, cause: DropCause): void;
  delivered(packet: Packet<Message>): void;
}
