import { Contract } from 'inversify-composite';

@Contract('findById')
export abstract class Find<T> {
  abstract findById(id: number): Promise<T | undefined>;
}

@Contract('save')
export abstract class Save<T> {
  /** Stores a new entity, and returns it with its id. */
  abstract save(draft: Omit<T, 'id'>): Promise<T>;
}

@Contract('delete')
export abstract class Delete {
  /** Tells whether there was anything to delete. */
  abstract delete(id: number): Promise<boolean>;
}
