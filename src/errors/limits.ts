// Every stated limit, each well above real use. docs/scenarios.md lists them.

// The network
export const MOST_CELLS = 256;
export const MOST_GROUPS = 1024;
export const MOST_ANTENNAS = 1024;
export const MOST_USERS = 4096;
/** Cells × users × antennas. */
export const MOST_CHANNEL_ENTRIES = 4_000_000;
/** As above, on a fading channel, where each entry is a sum of 32 waves. */
export const MOST_FADING_ENTRIES = 2_000_000;
/** Groups × users × antennas. At up to 80 bytes each, they stay within the 2 GiB that the solver can address. */
export const MOST_SOLVER_ENTRIES = 16_000_000;

// A run
export const MOST_EVENTS = 20_000_000;
export const MOST_PACKETS_UNDERWAY = 500_000;
/** The time that a queue takes to forget, and so the cost of simulating it, has no bound as its load nears 1. */
export const MOST_CROSS_LOAD = 0.999;
export const MOST_CROSS_PACKET_BYTES = 1_000_000;
/** Of one message. */
export const MOST_RETRANSMISSIONS = 1_000_000;
/** Of a protocol of one's own, at one station: messages, timers, states entered, and calls that solve, send or transmit. */
export const MOST_STEPS_IN_AN_INSTANT = 20_000;
export const MOST_STEPS_IN_A_ROUND = 1_000_000;
export const MOST_MESSAGE_VALUES = 10_000_000;
/** Of one `record`, and the names that one station records under. */
export const MOST_RECORD_VALUES = 10_000;
export const MOST_RECORD_NAMES = 32;
/** In one solve. */
export const MOST_CONVEX_STEPS = 1000;
/** Lists and objects inside each other. */
export const MOST_MESSAGE_DEPTH = 32;
/** Even. A Result's timeline is thinned beyond it. */
export const MOST_TIMELINE_POINTS = 10_000;
export const MOST_ROUNDS = 10_000_000;
export const MOST_RANDOMIZATIONS = 100_000;
/** Randomizations × groups × users. */
export const MOST_CANDIDATE_GAINS = 100_000_000;
/** Of `protocol.period`, before the deadline. */
export const MOST_PERIODS = 1_000_000;
/** Periods that a station begins without finishing one. */
export const MOST_OPEN_PERIODS = 5000;
/** The observer takes a hundred samples in each. */
export const MOST_DOPPLER_PERIODS = 10_000;

// A sweep
export const MOST_POINTS = 100_000;
export const MOST_RUNS = 100_000_000;
/** `--export` holds them all in memory. */
export const MOST_EXPORTED_RUNS = 1_000_000;
export const MOST_THREADS = 1024;

// A search for faults
export const MOST_DROPS = 10;
/** Of dropping packets, on all realizations together. */
export const MOST_WAYS = 1_000_000;
export const MOST_STRESS_REALIZATIONS = 100_000;

// Files
/** On disk, and again once a channel file is decompressed. */
export const MOST_FILE_BYTES = 1_000_000_000;
/** In all of a channel file's arrays; a complex entry is two. */
export const MOST_FILE_NUMBERS = 125_000_000;
/** Variables, fields and cells of a channel file. */
export const MOST_FILE_VARIABLES = 200_000;
/** Structs and cells inside each other. */
export const MOST_FILE_DEPTH = 32;
export const MOST_ARRAY_AXES = 32;
/** Along one axis, in `channel.select`. */
export const MOST_SELECTED = 100_000;
/** Realizations × snapshots × cells. */
export const MOST_FILE_MATRICES = 1_000_000;
/** To read an HDF5 or MAT v7.3 file, which gets one more for each megabyte. */
export const MOST_HDF5_SECONDS = 30;

// A user's module
/** With all that it imports. */
export const MOST_MODULE_BYTES = 64 * 2 ** 20;
/** Of real time, for one loop. */
export const MOST_LOOP_SECONDS = 5;
/** Of real time, for one call of a Python protocol's method. */
export const MOST_PYTHON_SECONDS = 10;

// The playground
/** Of the channel file, traces and modules, as the page holds them. */
export const MOST_BUNDLED_BYTES = 64 * 2 ** 20;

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

/** `backhaul.quantizeBits`: all that a double has. */
export const MOST_QUANTIZE_BITS = 52;

/** Under `attach: strongest`, for each cell and each user of the fullest one. About 2 are needed. */
export const DROPS_PER_PLACE = 100;
