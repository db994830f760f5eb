type ResultOf<Method> = Method extends (...args: never) => Promise<infer Result> ? Result : never;
type Gives<Repository, Names> = ResultOf<Repository[keyof Repository & Names]>;
type Or<Found, Otherwise> = [Found] extends [never] ? Otherwise : Found;

/** A finder does not know its own name. `findOne` has the same rows, and a `Pick` without that has only finders. */
type FinderRows<Repository> = 'findOne' extends keyof Repository
  ? NonNullable<Gives<Repository, 'findOne'>>[]
  : Extract<Gives<Repository, `findBy${string}`>, unknown[]>;

/**
 * What a list method gives when it is called on a union of repositories. It is exported for declaration files.
 * An override, which has `any` for the union, may give anything.
 */
export type ResultIn<Union, Name extends 'findAll' | 'findPage' | 'findBy'> = 0 extends 1 & Union
  ? unknown
  : Or<
      Union extends unknown ? (Name extends 'findBy' ? FinderRows<Union> : Gives<Union, Name>) : never,
      Name extends 'findPage' ? { rows: unknown[]; total: number } : unknown[]
    >;
