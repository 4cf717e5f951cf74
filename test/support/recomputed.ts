// The measures of a run, worked out again from its trace. It imports nothing from src. With one antenna and one group
// to a cell, the stations' powers fix every SINR, and the least power is the limit of a plain fixed-point iteration.

const db = (ratio) => 10 * Math.log10(ratio);
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** `gainAt(ns, cell, user)` is over the user's noise. Times are in nanoseconds. */
export function recompute(events, { cellOfUser, gainAt, targetDb, marginDb, rules, deadline, finishedAt }) {
  const users = cellOfUser.map((_, user) => user);
  const cells = [...new Set(cellOfUser)];
  const disturbance = (ns, powers, user) =>
    1 + sum(cells.map((cell) => (cell === cellOfUser[user] ? 0 : (powers[cell] ?? 0) * gainAt(ns, cell, user))));

  /** NaN for a user whose station is silent. */
  function marginOf({ powers, target }, user, ns) {
    const signal = (powers[cellOfUser[user]] ?? NaN) * gainAt(ns, cellOfUser[user], user);
    return db(signal / disturbance(ns, powers, user)) - target;
  }

  function leastPower({ at, present, target }, extraDb) {
    let powers = cells.map(() => 0);
    const need = (user) =>
      (10 ** ((target + extraDb) / 10) * disturbance(at, powers, user)) / gainAt(at, cellOfUser[user], user);
    for (let pass = 0; pass < 60; pass++)
      powers = cells.map((cell) => Math.max(...present.filter((user) => cellOfUser[user] === cell).map(need)));
    return sum(powers);
  }

  // Of the observer's events, only the instants are taken.
  let now = { at: 0, powers: cells.map(() => null), present: users, target: targetDb };
  const states = [now];
  for (const { type, action, atNs, station, powerW, users: named, changes } of events) {
    if (type === 'transmit') now = { ...now, powers: now.powers.with(station, powerW) };
    else if (action === 'crash') now = { ...now, powers: now.powers.with(station, null) };
    else if (action === 'leave') now = { ...now, present: now.present.filter((user) => !named.includes(user)) };
    else if (action === 'join') now = { ...now, present: [...now.present, ...named] };
    else if (action === 'set') now = { ...now, target: parseFloat(changes['network.sinrTarget']) };
    else if (type !== 'measure') continue;
    if (states.at(-1).at === atNs) states.pop();
    states.push({ ...now, at: atNs });
  }
  const last = states.at(-1);
  const end = deadline ?? Math.max(finishedAt, last.at);
  const powerOf = ({ powers }) => sum(powers.map((power) => power ?? 0));
  const marginsOf = (state) => state.present.map((user) => marginOf(state, user, state.at));
  const rateOf = ({ target }) => Math.log2(1 + 10 ** (target / 10));
  const isServed = (state) => marginsOf(state).every((margin) => margin >= -rules.shortfallDb);

  const outages = users.map(() => []);
  const seen = users.map((user) => (last.present.includes(user) ? [marginOf(last, user, last.at)] : []));
  const [presence, bits] = [users.map(() => 0), users.map(() => 0)];
  let [energy, userTime] = [0, 0];
  states.forEach((state, index) => {
    const [from, to] = [Math.max(state.at, rules.warmUp), states[index + 1]?.at ?? end];
    if (from >= to) return;
    energy += (to - from) * powerOf(state);
    userTime += (to - from) * state.present.length;
    for (const user of state.present) {
      const [first, final] = [marginOf(state, user, state.at), marginOf(state, user, to)];
      const slope = (final - first) / (to - state.at);
      seen[user].push(first + slope * (from - state.at), final);
      presence[user] += to - from;
      bits[user] += (to - from) * rateOf(state);
      const crossing = state.at - (first + rules.shortfallDb) / slope;
      const start = first >= -rules.shortfallDb ? Math.max(from, crossing) : from;
      const stop = final >= -rules.shortfallDb ? crossing : to;
      if (Math.min(first, final) >= -rules.shortfallDb || start >= stop) continue;
      bits[user] -= (stop - start) * rateOf(state);
      if (outages[user].at(-1)?.stop === start) outages[user].at(-1).stop = stop;
      else outages[user].push({ start, stop });
    }
  });
  const lengths = outages.flat().map(({ start, stop }) => stop - start);

  const isSettled = (state) =>
    rules.settleAgainst === 'end'
      ? Math.abs(powerOf(state) / powerOf(last) - 1) <= rules.settleWithin
      : rules.bound && powerOf(state) <= (1 + rules.settleWithin) * leastPower(state, marginDb);
  const since = (holds) => states[states.findLastIndex((state) => !holds(state)) + 1]?.at;
  const [servedAt, settledAt] = [since(isServed), since((state) => isServed(state) && isSettled(state))];
  const lastStep = events.findLast(({ type }) => type === 'script')?.atNs;
  const ms = (ns) => (Number.isFinite(ns) ? Math.max(0, ns) / 1e6 : null);
  const orNull = (value) => (Number.isFinite(value) ? value : null);
  const boundW = rules.bound ? leastPower(last, 0) : NaN;
  const lowestOf = (margins) => orNull(Math.min(...margins.filter((margin) => !Number.isNaN(margin))));
  const ownOf = (user) => {
    const isShort = last.present.includes(user) ? Number(!(marginOf(last, user, last.at) >= -rules.shortfallDb)) : NaN;
    const outageNs = sum(outages[user].map(({ start, stop }) => stop - start));
    return {
      cell: cellOfUser[user],
      group: cellOfUser[user],
      rate: orNull(deadline ? bits[user] / presence[user] : (1 - isShort) * rateOf(last)),
      outage: orNull(deadline ? outageNs / presence[user] : isShort),
      lowestMarginDb: lowestOf(seen[user]),
    };
  };
  return {
    servedUsers: marginsOf(last).filter((margin) => margin >= -rules.shortfallDb).length,
    feasible: isServed(last),
    sumPowerW: powerOf(last),
    worstMarginDb: orNull(Math.min(...marginsOf(last))),
    lowestMarginDb: lowestOf(seen.flat()),
    lowerBoundW: orNull(boundW),
    gap: isServed(last) ? orNull(powerOf(last) / boundW - 1) : null,
    outage: deadline ? sum(lengths) / userTime : null,
    meanPowerW: deadline ? energy / (deadline - rules.warmUp) : null,
    longestOutageMs: ms(Math.max(0, ...lengths)),
    servedAtMs: ms(servedAt),
    settledAtMs: ms(settledAt),
    recoveredInMs: ms(servedAt - lastStep),
    resettledInMs: ms(settledAt - lastStep),
    users: users.map((user) =>
      last.present.includes(user)
        ? { sinrDb: orNull(last.target + marginOf(last, user, last.at)), targetDb: last.target, ...ownOf(user) }
        : { sinrDb: null, targetDb: last.target, absent: true, ...ownOf(user) },
    ),
  };
}
