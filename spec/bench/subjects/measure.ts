import { runInThisContext } from 'node:vm';
import { measure } from 'mitata';

export type Figures = Record<string, number>;

/** Runs the subject that the command line names, and prints its figures as JSON. */
export async function main(subjects: Record<string, (size: number) => Promise<Figures>>): Promise<void> {
  const [name = '', size] = process.argv.slice(2);
  const subject = subjects[name];
  if (!subject) throw new Error(`Unknown subject: ${name}`);
  console.log(JSON.stringify(await subject(Number(size))));
}

/** The median time of one operation. `batch` does `count` of them, so the harness's own cost vanishes. */
export async function timePerOperation(count: number, batch: () => unknown): Promise<Figures> {
  const options = { min_cpu_time: 200e6 };
  await measure(batch, options);
  return { ns: (await measure(batch, options)).p50 / count };
}

/** Compiles source anew, so that it shares no type feedback with its likes, as hand-written code would not. */
export function compile<T>(source: string): T {
  return runInThisContext(`(${source}) // ${Math.random()}`) as T;
}

export function heapUsed(): number {
  globalThis.gc?.();
  globalThis.gc?.();
  return process.memoryUsage().heapUsed;
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}
