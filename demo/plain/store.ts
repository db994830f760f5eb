import type { Find, Save, User } from './users.js';

/**
 * The tag makes this a fragment of both interfaces, with one instance for the two.
 *
 * @Fragment
 */
export class MemoryStore implements Find<User>, Save<User> {
  readonly #users = new Map<number, User>();

  findById(id: number): User | undefined {
    return this.#users.get(id);
  }

  findAll(): User[] {
    return [...this.#users.values()];
  }

  save(user: User): User {
    this.#users.set(user.id, user);
    return user;
  }
}
