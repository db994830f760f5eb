/** Something that is probably a mistake, but does not stop the start. */
export interface Warning {
  readonly code:
    | 'UNUSED_CLASS'
    | 'CLOSE_FAILED'
    | 'UNCLEAR_SWITCH'
    | 'LOST_OPTIONS'
    | 'PLACEHOLDER'
    | 'NAMED_LEFT_OUT'
    | 'INTERCEPTOR_ORDER'
    | 'UNCOVERED_FIELD'
    | 'UNEXPECTED_PROMISE'
    | 'RIVAL_SETTINGS'
    | 'SHARED_CHILDREN'
    | 'INEXACT_KEY'
    | 'UNCHECKED_ALIAS'
    | 'SHELL_DEFAULT'
    | 'EMPTY_SECTION';
  readonly message: string;
}

// The core is compiled with no runtime's types, and every runtime has this.
declare const console: { warn(text: string): void };

export function printWarning({ code, message }: Warning): void {
  console.warn(`Warning ${code}: ${message}`);
}

/** Passes on each warning the first time that it comes. */
export function onceEach(listener: (warning: Warning) => void): (warning: Warning) => void {
  const told = new Set<string>();
  return (warning) => {
    if (told.has(warning.message)) return;
    told.add(warning.message);
    listener(warning);
  };
}
