import { Vector, zeros } from './kernels/lanes';

/** Numbers on their way from or to JavaScript, read or written in order. */
@final
export class Tape {
  constructor(public address: usize) {}

  @inline read(): f64 {
    this.address += 8;
    return load<f64>(this.address - 8);
  }

  @inline readInteger(): i32 {
    return i32(this.read());
  }

  readVector(length: i32): Vector {
    const vector = zeros(length);
    for (let at = 0; at < length; at++) vector[at] = this.read();
    return vector;
  }

  @inline write(value: f64): void {
    store<f64>(this.address, value);
    this.address += 8;
  }

  writeVector(vector: Vector): void {
    for (let at = 0; at < vector.length; at++) this.write(vector[at]);
  }
}
