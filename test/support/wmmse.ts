// The weighted-MMSE iteration of Shi, Razaviyayn, Luo and He (2011), for one user a beam and a limit on each station's
// power. It shares no code with cobeam, so that it can judge cobeam's sum rates.
type Complex = [re: number, im: number];
type Vector = Complex[];

export interface Unicast {
  /** Each `[cell][user][antenna]`; a user receives `hᴴw`. */
  channel: { re: number[][][]; im: number[][][] };
  cellOfUser: readonly number[];
  noiseW: number;
  maxPowerW: number;
}

const times = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];
const conjugate = ([a, b]: Complex): Complex => [a, -b];
const squared = ([a, b]: Complex): number => a * a + b * b;
const total = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);
const inner = (h: Vector, w: Vector): Complex => [
  total(h.map(([a, b], at) => a * w[at][0] + b * w[at][1])),
  total(h.map(([a, b], at) => a * w[at][1] - b * w[at][0])),
];

/** Solves (A + μI)·x = b for each b, by Gauss-Jordan elimination. A is positive semidefinite, so no pivot is sought. */
function solveShifted(matrix: Vector[], shift: number, sides: Vector[]): Vector[] {
  const size = matrix.length;
  const rows = matrix.map((row, i) =>
    [...row, ...sides.map((side) => side[i])].map(([a, b], j): Complex => [a + (i === j ? shift : 0), b]),
  );
  rows.forEach((pivot, i) => {
    for (const row of rows.filter((other) => other !== pivot)) {
      const [a, b] = [row[i][0] / pivot[i][0], row[i][1] / pivot[i][0]];
      for (let j = i; j < row.length; j++) {
        row[j][0] -= a * pivot[j][0] - b * pivot[j][1];
        row[j][1] -= a * pivot[j][1] + b * pivot[j][0];
      }
    }
  });
  return sides.map((_, at) => rows.map((row, i) => times(row[size + at], [1 / row[i][0], 0])));
}

/** The sum rate in bit/s/Hz that it reaches from matched beams at full power. */
export function wmmseSumRate({ channel, cellOfUser, noiseW, maxPowerW }: Unicast, mostIterations = 300): number {
  // Noise and the limit are both 1 from here on.
  const scale = Math.sqrt(maxPowerW / noiseW);
  const h = channel.re.map((rows, cell) =>
    rows.map((row, user) => row.map((re, at): Complex => [scale * re, scale * channel.im[cell][user][at]])),
  );
  const usersOf = h.map((_, cell) => cellOfUser.flatMap((owner, user) => (owner === cell ? [user] : [])));
  const beams = cellOfUser.map((cell, user) => {
    const length = Math.sqrt(usersOf[cell].length * total(h[cell][user].map(squared)));
    return h[cell][user].map((entry) => times(entry, [1 / length, 0]));
  });
  for (let iteration = 0, last = 0; ; iteration++) {
    const users = cellOfUser.map((own, user) => {
      const signal = inner(h[own][user], beams[user]);
      const received = 1 + total(cellOfUser.map((cell, other) => squared(inner(h[cell][user], beams[other]))));
      return { receiver: times(signal, [1 / received, 0]), weight: received / (received - squared(signal)) };
    });
    const rate = total(users.map(({ weight }) => Math.log2(weight)));
    if (iteration === mostIterations || Math.abs(rate - last) < 1e-6 * rate) return rate;
    last = rate;
    h.forEach((rows, cell) => {
      const matrix = rows[0].map((_, i) =>
        rows[0].map((_, j): Complex => {
          const terms = users.map(({ receiver, weight }, user) =>
            times(times(rows[user][i], conjugate(rows[user][j])), [weight * squared(receiver), 0]),
          );
          return [total(terms.map(([re]) => re)), total(terms.map(([, im]) => im))];
        }),
      );
      const sides = usersOf[cell].map((user) =>
        rows[user].map((entry) => times(times(entry, users[user].receiver), [users[user].weight, 0])),
      );
      // At `high` the power is within the limit, whatever the matrix.
      let high = Math.sqrt(total(sides.flat().map(squared))) || 1;
      let low = 1e-9 * high;
      while (high > 1.00001 * low) {
        const middle = Math.sqrt(low * high);
        if (total(solveShifted(matrix, middle, sides).flat().map(squared)) > 1) low = middle;
        else high = middle;
      }
      solveShifted(matrix, high, sides).forEach((beam, at) => (beams[usersOf[cell][at]] = beam));
    });
  }
}
