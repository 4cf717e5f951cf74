import { Document, isSeq } from 'yaml';
import { unmetExpectations } from '../../scenario/expectations.js';
import type { Fault } from './faults.js';
import { failuresOf, type Finding } from './search.js';
import { timeText } from './times.js';

/** What fails, and under which faults. */
export function findingLines({ runs, drawnFaults, shrunk: { scenario, faults, result } }: Finding): string[] {
  const headline =
    runs === 0
      ? `${scenario.name} fails with no fault at all.`
      : `${scenario.name} fails under schedule ${runs}. Shrunk, it keeps ${faults.length} of its faults (${drawnFaults} drawn):`;
  return [
    headline,
    ...faults.map((fault) => `  ${timeText(fault.atNs)} to ${timeText(fault.atNs + fault.forNs)}: ${describe(fault)}`),
    ...(result.outcome === 'stalled' ? [`The run stalls. ${result.reason}`] : []),
    ...unmetExpectations(scenario.expect, result).map(
      ({ key, wanted, found }) => `${key}: wanted ${wanted}, found ${found}`,
    ),
  ];
}

/** A scenario that `cobeam run` fails on, wherever it lies: a resolved scenario's paths are absolute. */
export function failingYaml(finding: Finding): string {
  const { scenario, result } = finding.shrunk;
  // To `cobeam run` a stall is only an outcome, unless another is expected.
  const outcome = finding.clean.outcome === 'stalled' ? 'completed' : finding.clean.outcome;
  const expect = failuresOf(result).includes('stall') ? { outcome, ...scenario.expect } : scenario.expect;
  const failing = { ...scenario, name: `${scenario.name}-failing`, expect, sweep: undefined };
  const document = new Document(failing, { aliasDuplicateObjects: false });
  const script = document.get('script');
  if (isSeq(script)) for (const step of script.items) Object.assign(step as object, { flow: true });
  document.commentBefore = findingLines(finding).join('\n').replace(/^/gm, ' ');
  return document.toString({ lineWidth: 120 });
}

function describe(fault: Fault): string {
  switch (fault.kind) {
    case 'loss':
      return `${fault.percent} % of the packets are lost`;
    case 'bursts':
      return `${fault.percent} % of the packets are lost, in bursts of about ${fault.packets}`;
    case 'duplicates':
      return `${fault.percent} % of the packets arrive twice`;
    case 'delay':
      return `packets take ${timeText(fault.extraNs)} longer`;
    case 'reordering':
      return `packets take up to ${timeText(fault.extraNs)} longer and may overtake`;
    case 'cut':
      return fault.bothWays
        ? `the link between stations ${fault.from} and ${fault.to} is cut`
        : `the link from station ${fault.from} to station ${fault.to} is cut`;
    case 'crash':
      return `station ${fault.station} is down`;
  }
}
