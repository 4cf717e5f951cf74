// The heavy sums of a search over all of a network's beams. A register holds one complex number.
import { add, allocate, both, bothAt, complex, conj, mul, scaled, squaredSize, sub, timesI } from './lanes';
import { ENTRY } from './square';

/** Rows are padded with zeros to whole blocks of four entries. */
const BLOCK: usize = 4 * ENTRY;

function rowBytes(entries: i32): usize {
  return usize((entries + 3) >> 2) * BLOCK;
}

function numberAt(list: usize, index: i32): f64 {
  return load<f64>(list + (index << 3));
}

/** out = base + Σ_k factors_k · row k, from the byte `first` of each row on. Nearly all of the time is spent here. */
function combineRows(
  out: usize,
  base: usize,
  factors: usize,
  count: i32,
  rows: usize,
  stride: usize,
  first: usize,
): void {
  const end = factors + count * ENTRY;
  for (let block = first; block < stride; block += BLOCK) {
    let a = v128.load(base + block);
    let b = v128.load(base + block, 16);
    let c = v128.load(base + block, 32);
    let d = v128.load(base + block, 48);
    let aByIm = both(0);
    let bByIm = both(0);
    let cByIm = both(0);
    let dByIm = both(0);
    for (let at = factors, row = rows + block; at < end; at += ENTRY, row += stride) {
      const x = bothAt(at);
      const y = v128.load64_splat(at, 8);
      let entry = v128.load(row);
      a = add(a, mul(x, entry));
      aByIm = add(aByIm, mul(y, entry));
      entry = v128.load(row, 16);
      b = add(b, mul(x, entry));
      bByIm = add(bByIm, mul(y, entry));
      entry = v128.load(row, 32);
      c = add(c, mul(x, entry));
      cByIm = add(cByIm, mul(y, entry));
      entry = v128.load(row, 48);
      d = add(d, mul(x, entry));
      dByIm = add(dByIm, mul(y, entry));
    }
    v128.store(out + block, add(a, timesI(aByIm)));
    v128.store(out + block, add(b, timesI(bByIm)), 16);
    v128.store(out + block, add(c, timesI(cByIm)), 32);
    v128.store(out + block, add(d, timesI(dByIm)), 48);
  }
}

/** `vectors`, which has one for each group, holds all their real parts and then all their imaginary parts. */
@final
export class Reception {
  /** The bytes of a row with an entry for each antenna, and for each user. */
  narrow: usize;
  wide: usize;
  /** By cell: h in a row for each user, its conjugate in a row for each antenna, and |h|². */
  channels: usize;
  adjoints: usize;
  gains: usize;
  /** hᴴw, in a row for each group. */
  amplitudes: usize;
  /** By group, a row for each column of its Cholesky factor, which has reciprocals on the diagonal. */
  factors: usize;
  /** By cell, the μ that its factors were divided by. */
  mus: usize;
  nothing: usize;
  row: usize;
  multiples: usize;
  gram: usize;
  prices: usize;
  insiders: StaticArray<i32>;
  insideChannels: usize;

  constructor(
    public cells: i32,
    public groups: i32,
    public users: i32,
    public antennas: i32,
    public owners: usize,
  ) {
    const narrow = rowBytes(antennas);
    const wide = rowBytes(users);
    this.narrow = narrow;
    this.wide = wide;
    this.channels = allocate(cells * users * narrow);
    this.adjoints = allocate(cells * antennas * wide);
    this.gains = allocate(cells * wide);
    this.amplitudes = allocate(groups * wide);
    this.factors = allocate(groups * antennas * narrow);
    this.mus = allocate(cells * ENTRY);
    this.nothing = allocate(narrow + wide);
    this.row = allocate(narrow);
    this.multiples = allocate(narrow + wide);
    this.gram = allocate(antennas * narrow);
    this.prices = allocate(wide);
    this.insiders = new StaticArray<i32>(users);
    this.insideChannels = allocate(users * narrow);
  }

  @inline cellOf(group: i32): i32 {
    return i32(numberAt(this.owners, group));
  }

  @inline groupOf(user: i32): i32 {
    return i32(numberAt(this.owners, this.groups + user));
  }

  @inline channelOf(cell: i32, user: i32): usize {
    return this.channels + (cell * this.users + user) * this.narrow;
  }

  @inline adjointOf(cell: i32, antenna: i32): usize {
    return this.adjoints + (cell * this.antennas + antenna) * this.wide;
  }

  @inline gainOf(cell: i32, user: i32): usize {
    return this.gains + cell * this.wide + (user << 3);
  }

  readRow(vectors: usize, group: i32): void {
    const half = (this.groups * this.antennas) << 3;
    let at = vectors + ((group * this.antennas) << 3);
    for (let to = this.row, end = to + this.antennas * ENTRY; to < end; to += ENTRY, at += 8)
      v128.store(to, complex(load<f64>(at), load<f64>(at + half)));
  }

  writeRow(vectors: usize, group: i32): void {
    const half = (this.groups * this.antennas) << 3;
    let at = vectors + ((group * this.antennas) << 3);
    for (let from = this.row, end = from + this.antennas * ENTRY; from < end; from += ENTRY, at += 8) {
      store<f64>(at, load<f64>(from));
      store<f64>(at + half, load<f64>(from, 8));
    }
  }
}

/** `owners` lists each group's cell, and then each user's group. */
export function newReception(cells: i32, groups: i32, users: i32, antennas: i32, owners: usize): Reception {
  return new Reception(cells, groups, users, antennas, owners);
}

/** `parts` holds the real parts, in a row for each user, and then the imaginary parts. */
export function readChannel(r: Reception, cell: i32, parts: usize): void {
  const half = (r.users * r.antennas) << 3;
  const wide = r.wide;
  for (let user = 0; user < r.users; user++) {
    let gain = 0.0;
    let across = r.adjointOf(cell, 0) + user * ENTRY;
    for (let to = r.channelOf(cell, user), end = to + r.antennas * ENTRY; to < end; to += ENTRY, across += wide) {
      const entry = complex(load<f64>(parts), load<f64>(parts + half));
      v128.store(to, entry);
      v128.store(across, conj(entry));
      gain += squaredSize(entry);
      parts += 8;
    }
    store<f64>(r.gainOf(cell, user), gain);
  }
}

/** Writes by user the power of its own beam and that of all others, and keeps the amplitudes. */
export function receiveBeams(r: Reception, beams: usize, own: usize, other: usize): void {
  const users = r.users;
  const groupOfUser = r.owners + (r.groups << 3);
  memory.fill(other, 0, users << 3);
  for (let group = 0; group < r.groups; group++) {
    const amplitudes = r.amplitudes + group * r.wide;
    r.readRow(beams, group);
    combineRows(amplitudes, r.nothing, r.row, r.antennas, r.adjointOf(r.cellOf(group), 0), r.wide, 0);
    for (let user = 0; user < users; user++) {
      const power = squaredSize(v128.load(amplitudes + user * ENTRY));
      if (numberAt(groupOfUser, user) == f64(group)) store<f64>(own + (user << 3), power);
      else store<f64>(other + (user << 3), numberAt(other, user) + power);
    }
  }
}

/** Writes Σ y_u h_u h_uᴴ w for each beam that was last received. A user's y is in `own` for its own beam. */
export function weighBeams(r: Reception, vectors: usize, own: usize, other: usize): void {
  const users = r.users;
  const multiples = r.multiples;
  const groupOfUser = r.owners + (r.groups << 3);
  for (let group = 0; group < r.groups; group++) {
    const amplitudes = r.amplitudes + group * r.wide;
    for (let user = 0; user < users; user++) {
      const price = bothAt((numberAt(groupOfUser, user) == f64(group) ? own : other) + (user << 3));
      v128.store(multiples + user * ENTRY, mul(price, v128.load(amplitudes + user * ENTRY)));
    }
    combineRows(r.row, r.nothing, multiples, users, r.channelOf(r.cellOf(group), 0), r.narrow, 0);
    r.writeRow(vectors, group);
  }
}

/**
 * Factors I + Σ (y_u / μ) h_u h_uᴴ for each group of a cell, where no term's trace passes `deepest`. The groups share
 * the sum over other cells' users.
 */
export function factorCell(r: Reception, cell: i32, mu: f64, deepest: f64, own: usize, other: usize): void {
  const users = r.users;
  const narrow = r.narrow;
  const multiples = r.multiples;
  const prices = r.prices;
  store<f64>(r.mus + (cell << 3), mu);
  let inside = 0;
  for (let user = 0; user < users; user++) {
    let price = 0.0;
    if (r.cellOf(r.groupOf(user)) == cell) {
      memory.copy(r.insideChannels + inside * narrow, r.channelOf(cell, user), narrow);
      r.insiders[inside++] = user;
    } else price = min(numberAt(other, user) / mu, deepest / load<f64>(r.gainOf(cell, user)));
    store<f64>(prices + (user << 3), price);
  }
  for (let k = 0; k < r.antennas; k++) {
    const adjoint = r.adjointOf(cell, k);
    for (let user = 0; user < users; user++)
      v128.store(multiples + user * ENTRY, mul(bothAt(prices + (user << 3)), v128.load(adjoint + user * ENTRY)));
    combineRows(r.gram + k * narrow, r.nothing, multiples, users, r.channelOf(cell, 0), narrow, (k >> 2) * BLOCK);
  }
  for (let group = 0; group < r.groups; group++) {
    if (r.cellOf(group) != cell) continue;
    for (let at = 0; at < inside; at++) {
      const user = r.insiders[at];
      const price = numberAt(r.groupOf(user) == group ? own : other, user) / mu;
      store<f64>(prices + (at << 3), min(price, deepest / load<f64>(r.gainOf(cell, user))));
    }
    factorGroup(r, r.factors + group * r.antennas * narrow, inside);
  }
}

function factorGroup(r: Reception, factor: usize, inside: i32): void {
  const narrow = r.narrow;
  const multiples = r.multiples;
  const channels = r.insideChannels;
  for (let k = 0; k < r.antennas; k++) {
    const column = factor + k * narrow;
    const first = (k >> 2) * BLOCK;
    const place = k * ENTRY;
    for (let at = 0; at < inside; at++)
      v128.store(
        multiples + at * ENTRY,
        scaled(numberAt(r.prices, at), conj(v128.load(channels + at * narrow + place))),
      );
    combineRows(column, r.gram + k * narrow, multiples, inside, channels, narrow, first);
    for (let at = 0; at < k; at++)
      v128.store(multiples + at * ENTRY, f64x2.neg(conj(v128.load(factor + at * narrow + place))));
    combineRows(column, column, multiples, k, factor, narrow, first);
    // Every exact pivot is at least 1.
    const reciprocal = 1 / sqrt(1 + max(load<f64>(column + place), 0));
    for (let at = column + place; at < column + narrow; at += ENTRY) v128.store(at, scaled(reciprocal, v128.load(at)));
    store<f64>(column + place, reciprocal);
  }
}

/** Multiplies each group's vector by the inverse of μ times the matrix that was last factored for it. */
export function solveGroups(r: Reception, vectors: usize): void {
  const narrow = r.narrow;
  const row = r.row;
  const end = usize(r.antennas * ENTRY);
  for (let group = 0; group < r.groups; group++) {
    r.readRow(vectors, group);
    let column = r.factors + group * r.antennas * narrow;
    for (let place: usize = 0; place < end; place += ENTRY, column += narrow) {
      const entry = mul(bothAt(column + place), v128.load(row + place));
      v128.store(row + place, entry);
      const turned = timesI(entry);
      for (let at = place + ENTRY; at < end; at += ENTRY) {
        const part = add(mul(entry, bothAt(column + at)), mul(turned, v128.load64_splat(column + at, 8)));
        v128.store(row + at, sub(v128.load(row + at), part));
      }
    }
    const overMu = 1 / numberAt(r.mus, r.cellOf(group));
    for (let next = end; next > 0; next -= ENTRY) {
      column -= narrow;
      let byRe = scaled(overMu, v128.load(row + next - ENTRY));
      let byIm = both(0);
      // The entry that was found last comes last, so that the others need not wait for it.
      for (let at = end - ENTRY; at >= next; at -= ENTRY) {
        byRe = sub(byRe, mul(bothAt(column + at), v128.load(row + at)));
        byIm = add(byIm, mul(v128.load64_splat(column + at, 8), v128.load(row + at)));
      }
      v128.store(row + next - ENTRY, mul(bothAt(column + next - ENTRY), add(byRe, timesI(byIm))));
    }
    r.writeRow(vectors, group);
  }
}
