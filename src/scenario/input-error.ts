/** The user's input is at fault. The message is complete and is shown as it is, without a stack trace. */
export class InputError extends Error {
  constructor(message: string) {
    super(message);
    this.name = 'InputError';
  }
}
