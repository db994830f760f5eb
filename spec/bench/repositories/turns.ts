import { type ChildProcess, fork } from 'node:child_process';
import path from 'node:path';
import { bundle, outdir } from '../bundle.js';

export const ROUNDS = Number(process.env.ROUNDS ?? 7);
const WARM_UP_ROUNDS = 7;

export interface Program {
  /** Its path from `spec/bench`. */
  readonly file: string;
  readonly databaseUrl: string;
  readonly args?: readonly string[];
  readonly execArgv?: string[];
}

interface Schedule {
  readonly rounds?: number;
  readonly warmUpRounds?: number;
  readonly afterTurn?: (() => Promise<void>) | undefined;
}

function answerOf(child: ChildProcess): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const fail = (): void => reject(new Error(`This has ended early: ${child.spawnargs.join(' ')}`));
    child.once('exit', fail).once('message', (message) => {
      child.off('exit', fail);
      resolve(message);
    });
  });
}

/** A process for each subject. They take turns, so that a slow minute hits all of them alike. */
export class Turns<Subject extends string, Round> {
  readonly #children = new Map<Subject, ChildProcess>();

  async start(programs: Record<Subject, Program>): Promise<void> {
    for (const [subject, { file, databaseUrl, args, execArgv = [] }] of Object.entries<Program>(programs)) {
      await bundle([file]);
      const options = { env: { ...process.env, DATABASE_URL: databaseUrl }, execArgv };
      const child = fork(path.join(outdir, `${path.parse(file).name}.js`), args, options);
      this.#children.set(subject as Subject, child);
      await answerOf(child);
    }
  }

  /** Each subject's figures for a workload, from the rounds that follow the warm-up. */
  async measure(
    workload: string,
    { rounds = ROUNDS, warmUpRounds = WARM_UP_ROUNDS, afterTurn }: Schedule = {},
  ): Promise<Record<Subject, Round[]>> {
    const figures: Partial<Record<Subject, Round[]>> = {};
    for (let round = -warmUpRounds; round < rounds; round++) {
      for (const [subject, child] of this.#children) {
        child.send(workload);
        const answer = (await answerOf(child)) as Round;
        if (round >= 0) (figures[subject] ??= []).push(answer);
        await afterTurn?.();
      }
    }
    return figures as Record<Subject, Round[]>;
  }

  stop(): void {
    for (const child of this.#children.values()) child.kill();
  }
}

/** The best of a time's rounds: a busy neighbour only ever adds to it. */
export function least<Figure extends string>(
  rounds: readonly Record<Figure, number>[],
  figure: Figure,
): number {
  return Math.min(...rounds.map((round) => round[figure]));
}
