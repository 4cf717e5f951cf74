import winston from 'winston';

const PREFIX: Record<string, string> = { error: 'error: ', warn: 'warning: ' };

/** Writes to standard error, which leaves standard output to the results. */
export const log = winston.createLogger({
  format: winston.format.printf(({ level, message }) => `${PREFIX[level] ?? ''}${message}`),
  transports: new winston.transports.Stream({ stream: process.stderr, eol: '\n' }),
});
