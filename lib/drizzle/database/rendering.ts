/** Drizzle is turning a query into text, and not to send it at once. */
export interface Rendering {
  readonly purpose: 'prepare' | 'toSQL';
  /** The tenant of each table at the first time. A query is prepared again for each transaction, by any caller. */
  readonly tenants: Map<object, unknown>;
}

let current: Rendering | undefined;

/** Only a query on `Database` tells it. */
export function currentRendering(): Rendering | undefined {
  return current;
}

export function renderingFor<Query, T>(
  purpose: Rendering['purpose'],
  render: (query: Query) => T,
): (query: Query) => T {
  const rendering: Rendering = { purpose, tenants: new Map() };
  return (query) => {
    const outer = current;
    current = rendering;
    try {
      return render(query);
    } finally {
      current = outer;
    }
  };
}
