// The words for what stations report of themselves. Each text is the rest of a sentence that starts with a station's name.
import type { Failure } from '../beamforming/problem.js';
import { namedStations } from '../errors/wording.js';
import type { Standing } from '../station/scheme.js';

export function failureWords({ code, problem, reason }: Failure, randomizations: number): string {
  const words: Record<Failure['code'], string> = {
    infeasible: `found ${problem ?? 'its problem'} infeasible`,
    'numerical-failure': `met a numerical failure in ${problem ?? 'its problem'} (${reason})`,
    'over-limit': `needed more than network.maxPower${problem ? ` for ${problem}` : ''}`,
    'no-beams': 'found no beamformers near its higher-rank solution',
    'no-beams-within-limit': 'found no beamformers within network.maxPower near its higher-rank solution',
    'no-candidate': `found no feasible candidate in ${randomizations} randomizations`,
    'no-joint-candidate': `found no feasible candidate in ${randomizations} joint randomizations`,
    'peer-without-candidates': 'could not settle its powers, since a neighbour had no candidates',
    'ran-away': 'gave up, as its power ran away',
    'no-agreement': 'reached no agreement on the levels within stop.rounds',
    'short-of-targets': 'did not reach its targets within stop.rounds',
    'no-safe-beams': 'found no safe beams within stop.rounds',
  };
  return words[code];
}

export const blamesRounds = (failure: Failure | null): boolean =>
  failure?.code === 'no-agreement' || failure?.code === 'short-of-targets' || failure?.code === 'no-safe-beams';

export function waitWords(wait: NonNullable<Standing['wait']>): string {
  if ('what' in wait) return `was left waiting for ${wait.what} from ${namedStations(wait.from)}`;
  const causes = { idle: ', finishing no round within stop.patience', final: ', which is final' };
  return `was left in the state "${wait.state}"${wait.cause ? causes[wait.cause] : ''}`;
}
