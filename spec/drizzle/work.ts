import { Component } from 'inversify-composite';
import { Database, Transactional } from 'inversify-composite/drizzle';
import type { Bench } from './engines.js';
import { Follows, Notes, type schema, Users, users } from './tables.js';

/** Runs any function in each kind of transactional call. */
@Component()
export class Work {
  @Transactional()
  plain<T>(work: () => T) {
    return work();
  }

  @Transactional({ savepoint: true })
  async apart<T>(work: () => Promise<T>) {
    return work();
  }

  @Transactional({ isolation: 'serializable', retries: 20 })
  async serializable<T>(work: () => Promise<T>) {
    return work();
  }

  @Transactional({ readOnly: true })
  async reading<T>(work: () => Promise<T>) {
    return work();
  }
}

export async function open({ launch, raw }: Bench) {
  const app = await launch(Work, Users, Follows, Notes);
  return {
    app,
    work: app.get(Work),
    people: app.get(Users),
    db: app.get(Database) as unknown as Database<typeof schema>,
    add: (name: string) => app.get(Users).insert({ name }),
    /** The names that are committed. */
    stored: async () => (await raw.select().from(users).orderBy(users.name)).map(({ name }) => name),
  };
}

export const failure = new Error('It fails.');
export const failing = (): never => {
  throw failure;
};
export const ignore = () => undefined;
