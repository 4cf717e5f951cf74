import type { Beams } from '../../beamforming/problem.js';
import { type ComplexMatrix, selectRows } from '../../math/complex-matrix.js';
import { indicesOf, range } from '../../math/lists.js';
import type { Message } from '../messages/messages.js';
import { type Design, failureOf } from '../solving/design.js';
import { Collective } from './collective.js';
import type { Standing, Wait } from './scheme.js';

/** The paper's Algorithm 1 at a station that solves: every station, or the controller alone. */
export class Centralized extends Collective {
  private readonly isController = this.site.settings.controller === this.site.cell;
  private channels: ComplexMatrix[] = [];
  private hasAllChannels = false;
  private design: Design | null = null;

  protected startOver(): void {
    this.channels = [];
    this.hasAllChannels = false;
  }

  protected file(from: number, message: Message): void {
    if (message.kind === 'channel') this.channels[from] = message.channel;
  }

  mustExchange(): boolean {
    return !this.hasAllChannels;
  }

  override send(): void {
    const { cell, peers } = this.site;
    const channel = (this.channels[cell] = this.site.readChannel());
    if (this.isController) this.greet(peers);
    else for (const peer of peers) this.tell(peer, { kind: 'channel', channel });
  }

  override awaited(): Wait {
    return { what: 'channels', from: this.site.peers.filter((peer) => !this.channels[peer]) };
  }

  override update(): void {
    this.hasAllChannels = true;
  }

  mustSolve(): boolean {
    return this.hasAllChannels;
  }

  override solveTimeNs(): number {
    return this.site.solveTimeNs('central');
  }

  override solve(): void {
    this.design = this.site.designCentrally(this.channels);
  }

  override publish(): void {
    const { cell, peers, network, log } = this.site;
    const { solution, beams } = this.design as Design;
    const beamsOf = (station: number): Beams | null =>
      beams && selectRows(beams, indicesOf(network.cellOfGroup, station));
    const groups = range(network.cellOfGroup.length);
    log.solved(solution, groups, this.isController ? groups : indicesOf(network.cellOfGroup, cell));
    const own = beamsOf(cell);
    if (own) this.site.transmit(own);
    if (this.isController) for (const peer of peers) this.tell(peer, { kind: 'beamformers', beams: beamsOf(peer) });
  }

  standing(): Standing {
    return { rounds: 0, hitRoundLimit: false, failure: failureOf(this.design, 'the centralized problem') };
  }
}
