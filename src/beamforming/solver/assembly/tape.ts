import { Vector, zeros } from './kernels/lanes';
import { Square } from './kernels/square';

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

  readSquare(out: Square): void {
    for (let at = out.data; at < out.data + out.bytes; at += 8) store<f64>(at, this.read());
  }

  @inline write(value: f64): void {
    store<f64>(this.address, value);
    this.address += 8;
  }

  writeSquare(matrix: Square): void {
    for (let at = matrix.data; at < matrix.data + matrix.bytes; at += 8) this.write(load<f64>(at));
  }

  writeVector(vector: Vector): void {
    for (let at = 0; at < vector.length; at++) this.write(vector[at]);
  }
}
