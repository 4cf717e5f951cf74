import { randomStreams } from '../../../kernel/random.js';
import { drawLayout } from '../../../radio/geometry.js';
import { toGeometry } from '../../../scenario/schema/channel.js';
import { toNetwork } from '../../../scenario/schema/network.js';
import { missesTarget } from '../../../simulation/margins.js';
import { counted } from '../../format.js';
import { type Content, html } from '../../page/html.js';
import type { StoredRun } from '../stored-run.js';
import { mapKeys, mapPicture } from './map-picture.js';

/** The layout depends only on the scenario and the realization, so it is drawn again rather than stored. */
export function mapSection({ result }: StoredRun): Content {
  const { scenario, realization, users } = result;
  if (scenario.channel?.model !== 'hexagonal') return null;
  const network = toNetwork(scenario.network);
  const geometry = toGeometry(scenario.channel);
  const layout = drawLayout(geometry, network, randomStreams(scenario.seed, realization));
  const missing = users.filter(missesTarget).length;
  const service =
    missing === 0
      ? 'Every user meets its target'
      : `Short of the target: ${missing} of ${counted(users.length, 'user')}`;
  // prettier-ignore
  return html`<section id="map"><h2>Where the users are</h2>
${mapKeys()}
<figure>${mapPicture({ network, layout, users, siteDistanceM: geometry.siteDistanceM })}
<figcaption>${service} at the end of the run. Within a cell, users of one colour are one group. Point at a user for its figures.</figcaption>
</figure></section>`;
}
