/** Why Drizzle is turning a query into text, if that is not to send it at once. */
export type Purpose = 'prepare' | 'toSQL';

let current: Purpose | undefined;

/** Only a query on `Database` tells it. */
export function purposeOfRendering(): Purpose | undefined {
  return current;
}

export function renderingFor<T>(purpose: Purpose, render: () => T): T {
  const outer = current;
  current = purpose;
  try {
    return render();
  } finally {
    current = outer;
  }
}
