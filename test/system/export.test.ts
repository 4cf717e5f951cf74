import { execFileSync } from 'node:child_process';
import { linkSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fixture } from '../support/channel-files.js';
import { cobeam, folderWith } from '../support/cli.js';

const NETWORK = { cells: 2, groups: 4, users: 8, antennas: 8, sinrTarget: '6 dB', noise: '0.5 W' };

function studyOf(file, channel, protocol = { scheme: 'centralized' }) {
  const scenario = { network: NETWORK, channel: { model: 'file', path: file, ...channel }, protocol };
  return folderWith({ [file]: fixture(`channels/${file}`), 'study.yaml': JSON.stringify(scenario) });
}

const python = (cwd, program) =>
  JSON.parse(
    execFileSync('/usr/bin/python3', ['-c', `import json, numpy as np\nfrom scipy.io import loadmat\n${program}`], {
      cwd,
      encoding: 'utf8',
    }),
  );

/** `received` is what user k gets of group g, which station b sends, in the user's own H and the exported W. */
const sinrProgram = (file, received) => `
H = ${file.endsWith('.npy') ? `np.load('${file}')` : `max(loadmat('${file}').values(), key=np.size)`}
saved = loadmat('W.mat')
W = saved['W']
assert np.array_equal(np.load('W.npy'), W)
cells, groups = (saved[name][0].astype(int) - 1 for name in ('cellOfGroup', 'groupOfUser'))
power = np.array([[abs(${received}) ** 2 for g, b in enumerate(cells)] for k in range(len(groups))])
signal = power[range(len(groups)), groups]
print(json.dumps({
  'shape': W.shape,
  'sinrDb': list(10 * np.log10(signal / (power.sum(axis=1) - signal + saved['noiseW'][0]))),
  'powerW': np.linalg.norm(W) ** 2,
  'saved': {name: saved[name][0].tolist() for name in ('sinrDb', 'targetDb', 'sumPowerW', 'feasible')},
  'convention': str(saved['convention'][0]),
}))`;

describe('--export', () => {
  it.each([
    ['plain.npy', {}, [4, 8], 'np.vdot(H[b, k], W[g])'],
    ['plain.npy', { conjugate: true }, [4, 8], 'H[b, k] @ W[g]'],
    ['antenna-first.mat', { axes: ['antenna', 'user', 'cell'] }, [8, 4], 'H[:, k, b].conj() @ W[:, g]'],
    ['antenna-first.mat', { axes: ['antenna', 'user', 'cell'], conjugate: true }, [8, 4], 'H[:, k, b] @ W[:, g]'],
    ['rows-conjugated.mat', { axes: ['user', 'antenna', 'cell'], conjugate: true }, [4, 8], 'H[k, :, b] @ W[g]'],
    [
      'users-by-cell.mat',
      { axes: ['antenna', 'user', 'userBlock', 'cell'] },
      [8, 4],
      'np.vdot(H[:, k % 4, k // 4, b], W[:, g])',
    ],
  ])("gives the run's SINRs on the user's own %s with %j", (file, channel, shape, received) => {
    const cwd = studyOf(file, channel);
    const [result] = ['W.mat', 'W.npy'].map((name) =>
      JSON.parse(cobeam(cwd, 'run', 'study.yaml', '--json', '--export', name).stdout),
    );
    const found = python(cwd, sinrProgram(file, received));
    const sinrDb = result.users.map((user) => user.sinrDb);

    expect(found.shape).toEqual(shape);
    expect(found.sinrDb).toEqual(sinrDb.map((db) => expect.closeTo(db, 9)));
    expect(Math.min(...found.sinrDb)).toBeCloseTo(6, 4);
    expect(found.powerW).toBeCloseTo(result.sumPowerW, 9);
    expect(found.saved).toEqual({ sinrDb, targetDb: Array(8).fill(6), sumPowerW: [result.sumPowerW], feasible: [1] });
    expect(found.convention).toContain(shape[0] === 8 ? 'antennas x groups' : 'groups x antennas');
    expect(found.convention).toContain(channel.conjugate ? 'sum(h .* w)' : 'sum(conj(h) .* w)');
  });

  it('writes into the folder that the run makes, and warns of beamformers that fail', () => {
    const cwd = folderWith({
      'study.yaml': 'network: { cells: 1, groups: 4, users: 4, antennas: 1, sinrTarget: 10 dB }',
    });
    const { stderr } = cobeam(cwd, 'run', 'study.yaml', '--export', 'results/study/W.MAT');
    expect(stderr).toContain('do not meet every SINR target');
    const program =
      "saved = loadmat('results/study/W.MAT')\nprint(json.dumps([saved['W'].shape, saved['feasible'].item()]))";
    expect(python(cwd, program)).toEqual([[4, 1], 0]);
  });

  it.each([
    ['plain.npy', 'the run reads this file'],
    ['folder.mat/../plain.npy', 'the run reads this file'],
    ['soft.npy', 'the run reads this file'],
    ['hard.npy', 'the run reads this file'],
    ['W.csv', 'ends in .mat, .npy or .npz'],
    ['', 'ends in .mat, .npy or .npz'],
    ['W.mat/', 'ends in .mat, .npy or .npz'],
    ['missing/W.mat', 'no such folder'],
    ['plain.npy/W.mat', 'no such folder'],
    ['folder.mat', 'this is a folder'],
    [`${'w'.repeat(300)}.mat`, 'too long'],
  ])('refuses a bad path before the run (%#)', (path, cause) => {
    const cwd = studyOf('plain.npy', {});
    mkdirSync(join(cwd, 'folder.mat'));
    symlinkSync('plain.npy', join(cwd, 'soft.npy'));
    linkSync(join(cwd, 'plain.npy'), join(cwd, 'hard.npy'));
    const before = readdirSync(cwd);
    const { status, stdout, stderr } = cobeam(cwd, 'run', 'study.yaml', '--export', path);
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toContain(cause);
    expect(readdirSync(cwd)).toEqual(before);
    expect(readFileSync(join(cwd, 'plain.npy'))).toEqual(fixture('channels/plain.npy'));
  });
});
