import { type Order, ORDERS, ROWS } from './orders.js';

/** What each subject implements, in the way that is usual for it. */
export interface Store {
  findById(id: number): Promise<Order | undefined>;
  findByTwo(customer: number, status: string): Promise<Order[]>;
  /** Runs `work` as one request of a tenant. */
  asShop<T>(shop: string, work: () => Promise<T>): Promise<T>;
  findByIdInShop(id: number): Promise<Order | undefined>;
  findByTwoInShop(customer: number, status: string): Promise<Order[]>;
  insert(order: Order): Promise<Order | undefined>;
  update(id: number, changes: Pick<Order, 'total'>): Promise<Order | undefined>;
  deleteById(id: number): Promise<boolean>;
  /** `findById`, in a transaction. */
  readOne(id: number): Promise<Order | undefined>;
  /** `findById`, `findByTwo` and the number of the customer's orders, in one transaction. */
  readThree(order: Order): Promise<[Order | undefined, Order[], number]>;
}

export interface Workload {
  /** The most that our processor time may be, as a multiple of these subjects'. */
  readonly atMost: { readonly drizzle: number; readonly kysely?: number };
  /** How many statements one call sends, BEGIN and COMMIT among them. */
  readonly statements: number;
  readonly writes?: boolean;
  readonly call: (store: Store, order: Order) => Promise<unknown>;
  readonly expected: (order: Order) => unknown;
}

const READ = { atMost: { drizzle: 0.6, kysely: 1 }, statements: 1 };
const WRITE = { atMost: { drizzle: 1.15 }, statements: 1, writes: true };
const TRANSACTION = { atMost: { drizzle: 1.15 } };

const findById: Workload = {
  ...READ,
  call: (store, { id }) => store.findById(id),
  expected: (order) => order,
};

/** One request in ten is of another tenant, which must not see the row. */
const shopFor = ({ id, shop }: Order): string => (id % 10 ? shop : 'west');

/**
 * The order matters. Once an AsyncLocalStorage is in use, every promise of the process costs more: for us from the
 * first transaction on, and for the others from the first tenant on.
 */
export const workloads: Record<string, Workload> = {
  findById,
  'read by two columns': {
    ...READ,
    call: (store, { customer, status }) => store.findByTwo(customer, status),
    expected: (order) => [order],
  },
  insert: {
    ...WRITE,
    call: (store, order) => store.insert({ ...order, id: order.id + ROWS }),
    expected: (order) => ({ ...order, id: order.id + ROWS }),
  },
  update: {
    ...WRITE,
    call: (store, { id, total }) => store.update(id, { total: total + 1 }),
    expected: (order) => ({ ...order, total: order.total + 1 }),
  },
  deleteById: { ...WRITE, call: (store, { id }) => store.deleteById(id), expected: () => true },
  'transaction: one read': {
    ...TRANSACTION,
    statements: 3,
    call: (store, { id }) => store.readOne(id),
    expected: (order) => order,
  },
  'transaction: three different reads': {
    ...TRANSACTION,
    statements: 5,
    call: (store, order) => store.readThree(order),
    expected: (order) => [order, [order], 2],
  },
  'findById, once a transaction has run': findById,
  'tenant: findById': {
    ...READ,
    call: (store, order) => store.asShop(shopFor(order), () => store.findByIdInShop(order.id)),
    expected: (order) => (shopFor(order) === order.shop ? order : undefined),
  },
  'tenant: read by two columns': {
    ...READ,
    call: (store, order) =>
      store.asShop(shopFor(order), () => store.findByTwoInShop(order.customer, order.status)),
    expected: (order) => (shopFor(order) === order.shop ? [order] : []),
  },
};

export const CONCURRENCY = 8;

/** The results of a call for each order, with `CONCURRENCY` of them under way at a time. */
export async function callEach(call: (order: Order) => Promise<unknown>): Promise<unknown[]> {
  const results: unknown[] = [];
  let next = 0;
  const work = async (): Promise<void> => {
    for (let id = next++; id < ROWS; id = next++) results[id] = await call(ORDERS[id] as Order);
  };
  await Promise.all(Array.from({ length: CONCURRENCY }, work));
  return results;
}
