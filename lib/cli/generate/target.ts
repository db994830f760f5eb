/** What to write, and how fragments are named. Paths are absolute. */
export interface Target {
  readonly out: string;
  readonly identifiers: string | undefined;
  readonly suffix: string;
}

export function outputsOf({ out, identifiers }: Target): string[] {
  return identifiers ? [identifiers, out] : [out];
}
