/** What an axis of a channel file can run over; `_` is an axis of length 1. */
export const AXES = ['cell', 'user', 'antenna', 'realization', '_', 'userBlock'] as const;

export type Axis = (typeof AXES)[number];
