// What the Python package can ask of the engine. docs/python.md lists the calls.
import { solve, type SolveInput } from '../beamforming/solve.js';
import { type Wire, WireArray } from '../formats/wire.js';
import type { ChannelArrays } from '../radio/own-channel.js';
import { notesOf } from '../report/run/notes.js';
import { HistoryRecorder } from '../report/run/recorder.js';
import { headlineOf } from '../report/run/summary.js';
import { loadScenario, parseScenario, prepare, withModule } from '../scenario/files/load.js';
import { remoteModule } from '../scenario/files/python-module.js';
import type { Scenario, ScenarioInput } from '../scenario/scenario.js';
import { jsonOf } from '../study/output.js';
import { channelOf, simulate } from '../study/single-run.js';
import { log } from './command.js';
import { overruledOf, refuseAllFailed } from './commands/sweep.js';
import { withProgress } from './long-run.js';
import { ProgressDisplay } from './progress.js';

interface ScenarioRequest {
  /** A path, or the scenario itself. */
  scenario: string | ScenarioInput;
  /** As `--set` takes them. */
  set: string[];
}

interface RunRequest extends ScenarioRequest {
  realization?: number;
  channel?: ChannelArrays;
  /** A class in the caller's process, in place of `protocol.scheme`. */
  protocol?: { name: string; sha256: string };
}

const scenarioOf = ({ scenario, set }: ScenarioRequest): Scenario =>
  typeof scenario === 'string' ? loadScenario(scenario, { set }) : parseScenario(scenario, { set });

const told = new Set<string>();

/** How a file was read is said once, since a loop may read it a thousand times. */
function onReading(line: string): void {
  if (!told.has(line)) log.info(line);
  told.add(line);
}

export function callsOn(wire: Wire): Record<string, (request: never) => unknown> {
  const warn = (message: string): void => void wire.call('warn', [message], () => null);

  function prepared(request: ScenarioRequest): ReturnType<typeof prepare> {
    const { scenario, settings } = prepare(scenarioOf(request));
    settings.readings.forEach(onReading);
    settings.warnings.forEach(warn);
    return { scenario, settings };
  }

  function preparedToRun({ protocol, ...request }: RunRequest): ReturnType<typeof prepare> {
    if (!protocol) return prepared(request);
    const name = `<${protocol.name.replace(/[^\p{L}\p{N}_]/gu, '_')}>.py`;
    const set = [...request.set, `protocol.scheme=./${name}`];
    return withModule(remoteModule(name, { wire, name }, null, protocol.sha256), () => prepared({ ...request, set }));
  }

  return {
    /** The result and its history are the texts that `cobeam run` stores. */
    run(request: RunRequest) {
      const { realization, channel } = request;
      const { scenario, settings } = preparedToRun(request);
      const history = new HistoryRecorder(settings.network, settings.measure.shortfallDb, settings);
      const result = withProgress(settings, false, (onProgress) =>
        simulate(scenario, { realization, channel, onProgress, events: { next: (event) => history.record(event) } }),
      );
      for (const { level, message } of notesOf(result)) if (level !== 'info') warn(message);
      return { result: jsonOf(result), history: JSON.stringify(history.finish(result)), headline: headlineOf(result) };
    },

    async report({ result, history }: { result: string; history: string }) {
      const { runPage } = await import('../report/run/run-report.js');
      return runPage({ result: JSON.parse(result), history: JSON.parse(history) });
    },

    channel(request: ScenarioRequest & { realization?: number; atMs?: number }) {
      const { realization, atMs } = request;
      const { re, im } = channelOf(prepared(request).scenario, { realization, atMs });
      return new WireArray(re, im);
    },

    solve: (request: SolveInput) => solve(request),

    async sweep(request: ScenarioRequest & { out?: string; workers?: number }) {
      const { runSweep } = await import('../study/sweep/sweep.js');
      const { warningsOf } = await import('../report/sweep/caveats.js');
      const { writeSweepReport } = await import('../report/sweep/sweep-report.js');
      const [{ set, out, workers }, scenario, display] = [request, scenarioOf(request), new ProgressDisplay()];
      overruledOf(set, scenario).forEach(warn);
      const onProgress = display.update.bind(display);
      const result = await writeSweepReport(
        await runSweep(scenario, { out, workers, onProgress, onNote: warn, onReading }),
      );
      refuseAllFailed(result, display.total);
      warningsOf(result).forEach(warn);
      return { folder: result.folder, files: result.files };
    },
  };
}
