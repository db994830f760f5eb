// Stryker has no runner for AVA, and a process for each mutant would take hours. This lets Mocha's runner,
// which stays loaded and picks the tests that reach a mutant, run the same specs.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

// `npm test` holds the real snapshots. These are taken from the run without mutants.
const SNAPSHOTS = '.cache/mutation/snapshots.json';
const snapshots = existsSync(SNAPSHOTS) ? JSON.parse(readFileSync(SNAPSHOTS, 'utf8')) : {};

function like(actual, expected) {
  if (![Object, Array].includes(expected?.constructor)) return assert.deepEqual(actual, expected);
  for (const key of Object.keys(expected)) like(actual[key], expected[key]);
}

function checked(error, { is = error, instanceOf = Error, message = /^/, ...rest } = {}) {
  if (message instanceof RegExp) assert.match(error.message, message);
  else assert.equal(error.message, message);
  assert.equal(error, is);
  assert.ok(error instanceof instanceOf);
  like(error, rest);
  return error;
}

const started = (work) => (typeof work === 'function' ? work() : work);

function contextFor(title, failures) {
  const assertions = {
    is: assert.equal,
    not: assert.notEqual,
    true: (value) => assert.equal(value, true),
    false: (value) => assert.equal(value, false),
    truthy: assert.ok,
    deepEqual: assert.deepEqual,
    regex: assert.match,
    notRegex: assert.doesNotMatch,
    fail: assert.fail,
    plan: () => undefined,
    like,
    notThrows: (work) => work(),
    notThrowsAsync: started,
    throwsAsync: (work, expected) => started(work).then(assert.fail, (error) => checked(error, expected)),
    throws(work, expected) {
      let thrown;
      assert.throws(work, (error) => !!(thrown = error));
      return checked(thrown, expected);
    },
    snapshot(value) {
      if (!(title in snapshots))
        writeFileSync(SNAPSHOTS, JSON.stringify(Object.assign(snapshots, { [title]: value })));
      assert.equal(value, snapshots[title]);
    },
  };
  // As in AVA, a failed assertion fails the test even if the code under test catches it.
  const noting =
    (assertion) =>
    (...args) => {
      try {
        return assertion(...args);
      } catch (error) {
        failures.push(error);
        throw error;
      }
    };
  return Object.fromEntries(Object.entries(assertions).map(([name, assertion]) => [name, noting(assertion)]));
}

export default function test(title, body) {
  it(title, async () => {
    const failures = [];
    const teardowns = [];
    try {
      await body({ ...contextFor(title, failures), teardown: (undo) => teardowns.unshift(undo) });
    } finally {
      for (const undo of teardowns) await undo();
    }
    assert.deepEqual(failures, []);
  }).timeout(20_000);
}
test.serial = test;
