import { inject } from 'inversify';
import { Find, Save } from './composites.generated.js';
import type { Rename, User } from './users.js';

/** Its name makes this the fragment of `Rename`. It injects its siblings by their generated identifiers. */
export class RenameImpl implements Rename {
  constructor(
    @inject(Find) private readonly finder: Find<User>,
    @inject(Save) private readonly saver: Save<User>,
  ) {}

  rename(id: number, name: string): User | undefined {
    const user = this.finder.findById(id);
    return user && this.saver.save({ ...user, name });
  }
}
