// Every stated limit, each well above real use. docs/limits.md lists them.

// The network
export const MOST_CELLS = 256;
export const MOST_GROUPS = 1024;
export const MOST_ANTENNAS = 1024;
export const MOST_USERS = 4096;
/** Cells × users × antennas. */
export const MOST_CHANNEL_ENTRIES = 4_000_000;

// A run
export const MOST_EVENTS = 50_000_000;
export const MOST_ROUNDS = 10_000_000;
export const MOST_RANDOMIZATIONS = 1_000_000;
/** The observer takes a hundred samples in each, and the Result keeps them. */
export const MOST_DOPPLER_PERIODS = 10_000;

// A sweep
export const MOST_POINTS = 100_000;
export const MOST_RUNS = 100_000_000;

// Files

// Text
export const MOST_SCENARIO_BYTES = 2 * 2 ** 20;
/** Of a table, a JSON channel or a trace. */
export const MOST_TEXT_BYTES = 64 * 2 ** 20;
/** Of a table or a trace. It also bounds the packets of a trace, lost ones included. */
export const MOST_LINES = 2_000_000;
export const MOST_LINE_CHARACTERS = 1_000_000;
export const MOST_YAML_DEPTH = 32;
export const MOST_YAML_ALIASES = 1000;
/** Keys and values, with every alias written out. */
export const MOST_YAML_VALUES = 1_000_000;
