import test, { type ExecutionContext } from 'ava';

type Declare = (title: string, body: (t: ExecutionContext) => Promise<void>) => void;

/** Declares tests that need something of the machine. Without it they are skipped, and in CI they fail. */
export function needing(what: string, isPresent: boolean): Declare {
  return (title, body) => {
    if (isPresent) test.serial(title, body);
    else if (!process.env.CI) test.serial.skip(`${title} (needs ${what})`, body);
    else {
      test.serial(title, (t) => {
        t.fail(`This needs ${what}.`);
      });
    }
  };
}
