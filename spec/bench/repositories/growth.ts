import assert from 'node:assert/strict';
import pg from 'pg';
import { heapUsed } from '../subjects/measure.js';
import { startApp } from './app.js';
import { ORDERS, resetOrders, ROWS } from './orders.js';
import { poolOptions } from './subject.js';
import { callEach, workloads } from './workloads.js';

// Prints by how many megabytes the heap grows in 100,000 calls, which all workloads share equally.

const pool = new pg.Pool(poolOptions);
const store = await startApp(pool);

async function callMany(count: number): Promise<void> {
  for (let done = 0; done < count;) {
    for (const { call, expected, writes } of Object.values(workloads)) {
      assert.deepEqual(await callEach((order) => call(store, order)), ORDERS.map(expected));
      if (writes) await resetOrders(pool);
      done += ROWS;
    }
  }
}

await callMany(20_000);
const before = heapUsed();
await callMany(100_000);
console.log((heapUsed() - before) / 1e6);
// The application is still in use, so that what it holds has been counted.
await store.findById(0);
await pool.end();
