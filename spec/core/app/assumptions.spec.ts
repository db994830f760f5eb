import test from 'ava';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** Each makes Inversify work in another way, as a later version might. */
const changes = {
  'resolves the requests of a binding in order': `
    const syntax = Object.getPrototypeOf(new Container().bind('any'));
    const { toResolvedValue } = syntax;
    syntax.toResolvedValue = function (build, requests = []) {
      return toResolvedValue.call(this, (...values) => build(...values.reverse()), requests.toReversed());
    };`,
  'counts undecorated parameters': `
    const { getOwnMetadata } = Reflect;
    Reflect.getOwnMetadata = (key, ...rest) => getOwnMetadata(String(key).replace('pending', 'open'), ...rest);`,
  'reads the options of isBound': `
    const { isBound } = Container.prototype;
    Container.prototype.isBound = function (id, options) {
      return isBound.call(this, id, { ...options });
    };`,
};

async function startAfter(change: string) {
  const program = `
    import { Container } from 'inversify';
    import { bootstrap, compositeModule, EnableCompositeServices } from 'inversify-composite';
    ${change}
    class App {}
    EnableCompositeServices([])(App);
    for (const start of [() => bootstrap(App), async () => new Container().load(compositeModule([]))]) {
      console.log(await start().then(() => 'started', (error) => error.code + ' ' + error.message.replace('\\n', ' ')));
    }`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program]);
  return stdout.trim().split('\n');
}

test('the installed Inversify works as the library assumes', async (t) => {
  t.deepEqual(await startAfter(''), ['started', 'started']);
});

for (const [claim, change] of Object.entries(changes)) {
  test(`an Inversify is refused unless it ${claim}`, async (t) => {
    const lines = await startAfter(change);
    t.deepEqual(
      lines.map((line) => line.startsWith('START_FAILED') && line.includes(claim)),
      [true, true],
      lines.join('\n'),
    );
  });
}
