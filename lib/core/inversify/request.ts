import type {
  GetOptions,
  MetadataName,
  ResolutionContext,
  ResolvedValueInjectOptions,
  ServiceIdentifier,
} from 'inversify';

export type Id<T = unknown> = ServiceIdentifier<T>;

/** What is asked of a container. */
export interface Request {
  readonly id: Id;
  readonly name?: MetadataName | undefined;
  readonly tags?: ReadonlyMap<MetadataName, unknown> | undefined;
  readonly optional?: boolean | undefined;
  /** Asks for every binding; `'chained'` adds those of parent containers. */
  readonly multiple?: boolean | 'chained' | undefined;
}

/** The container that was asked: the application's own, or a child. Each has one, which can be kept and compared. */
export type Resolver = Pick<ResolutionContext, 'get'>;

/** A request, as `toResolvedValue` takes it. */
export function injectOptionsOf(request: Request): ResolvedValueInjectOptions<unknown> {
  const { id, name, tags, optional, multiple } = request;
  if (name === undefined && !tags && !optional && !multiple) return id;
  return {
    serviceIdentifier: id,
    name,
    tags: [...(tags ?? [])].map(([key, value]) => ({ key, value })),
    optional,
    isMultiple: !!multiple,
    chained: multiple === 'chained',
  } as ResolvedValueInjectOptions<unknown>;
}

/** A request, as `get` and `isBound` take it. They have room for one tag. */
export function getOptionsOf({ name, tags }: Request): GetOptions | undefined {
  if (!tags) return name === undefined ? undefined : { name };
  const [tag] = tags;
  return { name, tag: tag && { key: tag[0], value: tag[1] } };
}
