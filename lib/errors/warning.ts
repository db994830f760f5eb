/** Something that is probably a mistake, but does not stop the start. */
export interface Warning {
  readonly code:
    | 'UNUSED_CLASS'
    | 'UNCLEAR_SWITCH'
    | 'LOST_OPTIONS'
    | 'SHELL_DEFAULT'
    | 'EMPTY_SECTION'
    | 'PLACEHOLDER'
    | 'NAMED_LEFT_OUT';
  readonly message: string;
}

// The core is compiled with no runtime's types, and every runtime has this.
declare const console: { warn(text: string): void };

export function printWarning({ code, message }: Warning): void {
  console.warn(`Warning ${code}: ${message}`);
}
