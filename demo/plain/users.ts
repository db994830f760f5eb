export interface User {
  readonly id: number;
  readonly name: string;
}

export interface Find<T> {
  findById(id: number): T | undefined;
  findAll(): T[];
}

export interface Save<T> {
  save(entity: T): T;
}

export interface Rename {
  rename(id: number, name: string): User | undefined;
}

/** @CompositeService */
export interface UserService extends Find<User>, Save<User>, Rename {}
