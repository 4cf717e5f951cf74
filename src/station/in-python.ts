// The checks of a protocol are worded for JavaScript. A Python author must be able to type what they advise.

const PHRASES: Record<string, string> = {
  "send(peer, { type: 'report', values: [1, 2] })": 'send(peer, "report", [1, 2])',
  '{ reliable: false } or { size: { dualScalars: 4 } }': 'reliable=False or size={"dual_scalars": 4}',
  '{ softness, restingDuals }': 'a dict of softness and resting_duals',
  'an object, such as { failure: null }': 'a dict, such as {"failure": None}',
  'go to the state done': 'call station.finish()',
};

const WORDS = new Map(
  Object.entries({ null: 'None', undefined: 'missing', true: 'True', false: 'False', Infinity: 'inf' }),
);

const QUOTED_NAME = /(?<=Did you mean |no trait )"\w+"/;
const USERS_TEXT = /"(?:[^"\\]|\\.)*"|\bmessage\.\S+/;
const SCENARIO_KEY = /(?<!\.)\b(?:network|channel|backhaul|protocol|stop|measure)\.[\w.]+/;
/** Python has one complex array for both. */
const PART = /\.(?:re|im)\b/;
const TOKEN = new RegExp(
  `${QUOTED_NAME.source}|(${USERS_TEXT.source}|${SCENARIO_KEY.source})|(${PART.source})|\\w+`,
  'g',
);

const snake = (name: string): string =>
  name.replace(/(?<=^"?[a-z]\w*)[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);

export function inPython(problem: string): string {
  const phrased = Object.entries(PHRASES).reduce((text, [ours, theirs]) => text.replace(ours, theirs), problem);
  return phrased.replace(
    TOKEN,
    (token, kept?: string, part?: string) => kept ?? (part ? '' : (WORDS.get(token) ?? snake(token))),
  );
}
