import { Cluster, findBinaries } from '../../compat/postgres/cluster.js';

/** Runs `work` with the URL of a throwaway PostgreSQL. */
export async function withPostgres(work: (url: string) => Promise<void>): Promise<void> {
  const binaries = findBinaries();
  if (!binaries) {
    throw new Error('This benchmark needs the server programs of PostgreSQL: initdb and postgres.');
  }
  const cluster = new Cluster(binaries);
  try {
    await cluster.create();
    await work(cluster.url);
  } finally {
    await cluster.remove();
  }
}
