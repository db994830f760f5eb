import { readFile } from 'node:fs/promises';
import test, { type ExecutionContext } from 'ava';
import { QUICK_WASM } from '../folder.js';
import { freshEnvironment } from './support/environment.js';
import { Program } from './support/program.js';

async function run(t: ExecutionContext, args: string[], env?: NodeJS.ProcessEnv): Promise<Program> {
  const program = new Program([QUICK_WASM, ...args], env);
  t.teardown(() => program.stop());
  t.is(await program.exited, 0, program.stderr);
  return program;
}

/** The output of a program that has drawn no warning, and of a command that has left nothing unchecked. */
async function outputOf(t: ExecutionContext, args: string[], env?: NodeJS.ProcessEnv): Promise<string> {
  const { stdout, stderr } = await run(t, args, env);
  // On a busy machine, a scan may say that an import is slow.
  t.notRegex(stderr, /[Ww]arning(:| [A-Z_]+:)(?! Still importing)|not checked/);
  return stdout;
}

function command(t: ExecutionContext, name: string): Promise<string> {
  const args = ['dist/cli/main.js', name, 'demo/shop/app.ts', '--config', 'demo/shop/application.yaml'];
  return outputOf(t, args, { ...process.env, DATABASE_URL: '' });
}

test('the tour prints each request with the fragments that served it, and exits', async (t) => {
  const { env, discard } = await freshEnvironment();
  t.teardown(discard);
  const output = await outputOf(t, ['demo/shop/tour.ts'], env);

  const statuses = [...output.matchAll(/^ {2}(\d{3}) /gm)].map(([, status]) => Number(status));
  t.deepEqual(statuses, [201, 201, 201, 402, 200, 200, 400, 409]);
  t.regex(
    output,
    /"method":"card"}\n {2}served by .*DrizzleRepository\(orders\)\.insert, CardPayment\.pay\n/,
  );
  t.regex(
    output,
    /"method":"wallet"}\n {2}served by .*DrizzleRepository\(orders\)\.insert, WalletPayment\.pay\n/,
  );
  t.regex(output, /GET \/orders\n {2}served by .*SqlOrderHistory\.placedBy\n/);
  t.regex(output, /derived from its name: DrizzleRepository\(orders\)\.findByCustomerIdOrderByIdAsc\n/);
  t.regex(
    output,
    /\/orders\n {2}served by .*DrizzleRepository\(orders\)\.findAll\n[^]*"Corner Cafe",[^]*"orders": \[[^]*"card"[^]*"wallet"/,
  );
  t.regex(output, /countByCustomerIdAndMethod\(\d+, 'card'\) is 1\n/);
});

test('each tenant in the directory gets a repository, and unregistering one closes it', async (t) => {
  t.deepEqual((await outputOf(t, ['demo/tenants.ts'])).trimEnd().split('\n'), [
    'opened memory://north',
    'opened memory://south',
    'north: order more tea',
    'south: descale the kettle',
    'closed memory://north',
    'south: descale the kettle',
    'closed memory://south',
  ]);
});

test('the check command finds no problem in the shop', async (t) => {
  t.regex(await command(t, 'check'), /^ShopApp: .*no problems/);
});

test('the routes command lists each payment method', async (t) => {
  t.regex(await command(t, 'routes'), /OrderService +pay +Pay +CardPayment.*\n.*WalletPayment/);
});

test('the diagram in docs/demo.md is what the graph command prints', async (t) => {
  const page = await readFile(new URL('../../docs/demo.md', import.meta.url), 'utf8');
  t.is(/```mermaid\n(.*?)```/s.exec(page.replaceAll('\r\n', '\n'))?.[1], await command(t, 'graph'));
});
